using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Report;

/// <summary>
/// Gives logged observations their tasks in one plan, whichever revision each was booked under. A task that the plan lacks,
/// because it was added in flight or left out of this revision, goes after the plan's own.
/// </summary>
internal sealed class FlownTasks(NamedPlan named)
{
    private readonly List<PlanTask> _tasks = [.. named.Plan.Tasks];
    private readonly List<string> _names = [.. named.TaskNames];
    private readonly Dictionary<(string Plan, int Task), int> _known = [];
    private readonly Dictionary<string, int[]> _matches = [];
    private readonly HashSet<int> _done = [];

    public IReadOnlyList<PlanTask> Tasks => _tasks;

    public IReadOnlyList<string> Names => _names;

    /// <summary>Ask in the order of the starts.</summary>
    /// <param name="booked">The plan that it was booked under, if the ground has it.</param>
    public int Find(LoggedObservation observation, NamedPlan? booked)
    {
        if (!_known.TryGetValue((observation.Plan, observation.TaskNumber), out int task))
        {
            bool isPlanned = booked is not null && (uint)observation.TaskNumber < booked.Plan.Tasks.Length;
            task = isPlanned ? FindPlanned(observation, booked!) : FindByPlace(observation, booked);
            _known[(observation.Plan, observation.TaskNumber)] = task;
        }

        if (observation.Is(ObservationState.Done))
        {
            _done.Add(task);
        }

        return task;
    }

    /// <summary>The same task, for a plan that starts so much earlier.</summary>
    public static PlanTask Delayed(PlanTask task, double seconds) => task with { ReleaseSeconds = task.ReleaseSeconds + seconds, DeadlineSeconds = task.DeadlineSeconds + seconds };

    /// <summary>The satellites have only 32-bit floats.</summary>
    private static bool IsAt(in PlanTask task, double? latitude, double? longitude) => (float)task.LatitudeDegrees == (float?)latitude && (float)task.LongitudeDegrees == (float?)longitude;

    private int FindPlanned(LoggedObservation observation, NamedPlan booked)
    {
        int match = ReferenceEquals(booked, named) ? observation.TaskNumber : MatchesOf(observation.Plan, booked.Plan)[observation.TaskNumber];
        if (match != TaskMatcher.NoMatch)
        {
            return match;
        }

        PlanTask task = Delayed(booked.Plan.Tasks[observation.TaskNumber], (booked.Plan.Header.StartUnixMilliseconds - named.Plan.Header.StartUnixMilliseconds) / 1000.0);
        return FindOpen(named.Plan.Tasks.Length, task.LatitudeDegrees, task.LongitudeDegrees) ?? Add(task, observation.Task);
    }

    /// <summary>What was added to this very plan is none of its tasks, whatever its place. The value of an added task stays on board.</summary>
    private int FindByPlace(LoggedObservation observation, NamedPlan? booked)
    {
        int first = ReferenceEquals(booked, named) ? named.Plan.Tasks.Length : 0;
        return FindOpen(first, observation.LatitudeDegrees, observation.LongitudeDegrees) ?? Add(
            new PlanTask
            {
                Value = 0,
                LatitudeDegrees = Math.Clamp(observation.LatitudeDegrees ?? 0, -90, 90),
                LongitudeDegrees = observation.LongitudeDegrees ?? 0,
            },
            observation.Task);
    }

    private int? FindOpen(int first, double? latitude, double? longitude)
    {
        for (int task = first; task < _tasks.Count; task++)
        {
            if (IsAt(_tasks[task], latitude, longitude) && !_done.Contains(task))
            {
                return task;
            }
        }

        return null;
    }

    private int Add(PlanTask task, string name)
    {
        _tasks.Add(task);
        _names.Add(name);
        return _tasks.Count - 1;
    }

    private int[] MatchesOf(string key, Plan booked)
    {
        if (!_matches.TryGetValue(key, out int[]? numbers))
        {
            numbers = _matches[key] = new int[booked.Tasks.Length];
            new TaskMatcher(named.Plan.Tasks.Length).Match(booked, named.Plan, numbers);
        }

        return numbers;
    }
}
