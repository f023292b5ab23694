using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;

namespace FlightAllocator.Simulation.Flights;

/// <summary>Ties the numbers that added tasks are given on board to the tasks of a flight's record.</summary>
internal sealed class FlightTasks(Plan plan, Scenario scenario)
{
    private readonly int _planned = plan.Tasks.Length;
    private readonly List<PlanTask> _tasks = [.. plan.Tasks, .. scenario.Alerts.Select(alert => alert.Task)];
    private readonly int?[] _alertNumbers = new int?[scenario.Alerts.Count];
    private readonly Dictionary<int, int> _byNumber = [];
    private readonly Dictionary<int, int> _addedNumbers = [];

    public IReadOnlyList<PlanTask> All => _tasks;

    /// <inheritdoc cref="FlightRecord.AddedNumbers"/>
    public IReadOnlyDictionary<int, int> AddedNumbers => _addedNumbers;

    public int? NumberOfAlert(int alert) => _alertNumbers[alert];

    /// <summary>Alerts that are alike in every number are one task on board, which is the earlier one's.</summary>
    public int TaskOfAlert(int alert) => _alertNumbers[alert] is { } number ? _byNumber[number] : _planned + alert;

    public void NoteRaised(int alert, int number)
    {
        _alertNumbers[alert] = number;
        _byNumber.TryAdd(number, _planned + alert);
    }

    /// <summary>The task that a node means by a number that it has booked.</summary>
    public int Find(int number, Node node)
    {
        if (number < _planned)
        {
            return number;
        }

        if (_byNumber.TryAdd(number, _tasks.Count))
        {
            _addedNumbers[_tasks.Count] = number;
            _tasks.Add(node.FindTask(number) ?? throw new InvalidOperationException($"Task {number} is booked by a node that does not know it."));
        }

        return _byNumber[number];
    }
}
