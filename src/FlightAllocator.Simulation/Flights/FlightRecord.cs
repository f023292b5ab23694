using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Flights;

/// <summary>An observation that was committed to, and what became of it: done, failed or missed.</summary>
internal sealed record Attempt(int Satellite, int Task, double StartSeconds, double EndSeconds, ObservationState State)
{
    /// <summary>Only a task's first clear image has any.</summary>
    public double Value { get; init; }

    /// <summary>It is a clear image of a task that was done already.</summary>
    public bool IsRepeat { get; init; }
}

/// <param name="Refusal">Why the cluster never had the task; null if it had.</param>
/// <param name="Image">The first clear one.</param>
internal sealed record AlertOutcome(Alert Alert, int Task, string? Refusal, Attempt? Image)
{
    /// <summary>From the raising to the start of the image.</summary>
    public double? DelaySeconds => Image?.StartSeconds - Alert.AtSeconds;
}

/// <param name="Refusal">Why it had no effect; null if it was accepted.</param>
internal sealed record CommandOutcome(TimedCommand Command, string? Refusal);

/// <summary>What was really flown.</summary>
internal sealed class FlightRecord
{
    private readonly Dictionary<int, Attempt> _firstImages = [];
    private readonly int _plannedTasks;

    /// <param name="tasks">Those of the plan, then the alerts, then any that a command added.</param>
    public FlightRecord(Plan plan, IReadOnlyList<PlanTask> tasks, IEnumerable<Attempt> attempts)
    {
        _plannedTasks = plan.Tasks.Length;
        Tasks = tasks;
        Attempts = [.. attempts.OrderBy(attempt => attempt.StartSeconds).ThenBy(attempt => attempt.Satellite).Select(Appraise)];
    }

    public IReadOnlyList<PlanTask> Tasks { get; }

    /// <summary>In the order of their starts.</summary>
    public IReadOnlyList<Attempt> Attempts { get; }

    /// <summary>In the scenario's order.</summary>
    public IReadOnlyList<AlertOutcome> Alerts { get; set; } = [];

    /// <summary>In the scenario's order.</summary>
    public IReadOnlyList<CommandOutcome> Commands { get; init; } = [];

    /// <summary>The number on board of each task that a command added, by its place in <see cref="Tasks"/>.</summary>
    public IReadOnlyDictionary<int, int> AddedNumbers { get; init; } = new Dictionary<int, int>();

    /// <summary>On the crosslinks, from the uplink to the plan's end.</summary>
    public long BytesOnAir { get; init; }

    /// <summary>From the start of the auction until all first agreed. Null if they never did.</summary>
    public double? AgreementSeconds { get; init; }

    public int StalledEvents { get; init; }

    public int ReleaseEvents { get; init; }

    public double Value => Attempts.Sum(attempt => attempt.Value);

    /// <summary>Of the plan's own tasks.</summary>
    public double RoutineValue => Attempts.Where(attempt => attempt.Task < _plannedTasks).Sum(attempt => attempt.Value);

    /// <summary>Of the tasks added in flight.</summary>
    public double AlertValue => Attempts.Where(attempt => attempt.Task >= _plannedTasks).Sum(attempt => attempt.Value);

    public int RoutineTasksDone => _firstImages.Keys.Count(task => task < _plannedTasks);

    public int Repeats => Attempts.Count(attempt => attempt.IsRepeat);

    public int Count(ObservationState state) => Attempts.Count(attempt => attempt.State == state);

    public Attempt? FirstImageOf(int task) => _firstImages.GetValueOrDefault(task);

    private Attempt Appraise(Attempt attempt)
    {
        if (attempt.State != ObservationState.Done)
        {
            return attempt;
        }

        if (_firstImages.ContainsKey(attempt.Task))
        {
            return attempt with { IsRepeat = true };
        }

        return _firstImages[attempt.Task] = attempt with { Value = Tasks[attempt.Task].ValueAt(attempt.StartSeconds) };
    }
}
