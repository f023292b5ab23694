using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Finds what a scenario names. Each method returns null for an absent cell, and for an unknown name after noting that.</summary>
internal sealed class ScenarioNames(NamedPlan named, CellReader reader)
{
    /// <summary>A suggestion searches every name, and a scenario for another plan has thousands that are unknown.</summary>
    private const int MostSuggestions = 25;

    private readonly List<string> _taskNames = [.. named.TaskNames];
    private readonly Dictionary<string, int> _tasks = named.TaskNames.Index().DistinctBy(task => task.Item).ToDictionary(task => task.Item, task => task.Index);

    /// <summary>The plan's, then the alerts'.</summary>
    public IReadOnlyList<string> TaskNames => _taskNames;

    /// <summary>Adds the next alert's name, and returns false if it is taken.</summary>
    public bool AddAlert(string name)
    {
        _taskNames.Add(Accents.Compose(name));
        return _tasks.TryAdd(_taskNames[^1], _taskNames.Count - 1);
    }

    public int? Satellite(Cell? cell) => Find(cell, named.FindSatellite, "the plan has no satellite", named.SatelliteNames);

    public int? Task(Cell? cell) => Find(cell, FindTask, "there is no task or alert", _taskNames);

    public int? Sensor(Cell? cell) => Find(cell, FindSensor, "the plan has no sensor", named.SensorNames);

    public int? FindTask(string name) => _tasks.TryGetValue(Accents.Compose(name), out int task) ? task : null;

    public int? FindSensor(string name) => named.SensorNames.ToList().IndexOf(name.ToLowerInvariant()) is >= 0 and int sensor ? sensor : null;

    private int? Find(Cell? cell, Func<string, int?> find, string lack, IReadOnlyList<string> known)
    {
        if (cell is not Cell given || reader.Name(given) is not { } name)
        {
            return null;
        }

        int? found = find(name);
        if (found is null)
        {
            string suggestion = reader.Problems.ErrorCount < MostSuggestions ? Spelling.Suggest(name, known) : "";
            reader.Problems.Error(given, $"{lack} {given.Quoted}{suggestion}");
        }

        return found;
    }
}
