using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Planning;

/// <summary>The tasks that a plan shares with an older one, paired as the satellites pair them.</summary>
internal sealed class SharedTasks
{
    private readonly Plan _old;
    private readonly Plan _plan;

    /// <summary>For each task of the plan, its number in the old one, or <see cref="TaskMatcher.NoMatch"/>.</summary>
    private readonly int[] _oldNumbers;

    public SharedTasks(Plan old, Plan plan)
    {
        _old = old;
        _plan = plan;
        int[] numbers = new int[old.Tasks.Length];
        new TaskMatcher(plan.Tasks.Length).Match(old, plan, numbers);
        Gone = [.. Enumerable.Range(0, numbers.Length).Where(task => numbers[task] == TaskMatcher.NoMatch)];
        _oldNumbers = [.. Enumerable.Repeat(TaskMatcher.NoMatch, plan.Tasks.Length)];
        foreach ((int oldNumber, int number) in numbers.Index().Where(pair => pair.Item != TaskMatcher.NoMatch))
        {
            _oldNumbers[number] = oldNumber;
        }
    }

    /// <summary>By their numbers in the old plan.</summary>
    public IReadOnlyList<int> Gone { get; }

    public int Count => _old.Tasks.Length - Gone.Count;

    /// <summary>A task as the old plan had it, or null if it is new.</summary>
    public PlanTask? Before(int task) => _oldNumbers[task] == TaskMatcher.NoMatch ? null : _old.Tasks[_oldNumbers[task]];

    /// <summary>A task with the old plan's first owner and start, in this plan's terms. It has no owner if it had none, or if that satellite or time is not in this plan.</summary>
    public PlanTask WithOldAllocation(int task)
    {
        PlanTask unowned = _plan.Tasks[task] with { FirstOwner = PlanTask.NoOwner, FirstStartSeconds = 0 };
        if (Before(task) is not { FirstOwner: not PlanTask.NoOwner } before)
        {
            return unowned;
        }

        PlanHeader header = _plan.Header;
        double shiftSeconds = (_old.Header.StartUnixMilliseconds - header.StartUnixMilliseconds) / 1000.0;
        double start = header.StepsTo(before.FirstStartSeconds + shiftSeconds) * header.TimeStepSeconds;
        int owner = _plan.IndexOfAddress(_old.Satellites[before.FirstOwner].Address);
        bool applies = owner >= 0 && start >= 0 && start <= header.DurationSeconds;
        return applies ? unowned with { FirstOwner = owner, FirstStartSeconds = start } : unowned;
    }
}
