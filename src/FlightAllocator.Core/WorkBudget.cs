namespace FlightAllocator.Core;

/// <summary>
/// What is left of a cycle's work. A unit is about one line-of-sight calculation, 0.1 µs on a desktop core.
/// Work is counted rather than timed, so that a run repeats exactly.
/// </summary>
internal struct WorkBudget(long units)
{
    public static WorkBudget Unlimited => new(long.MaxValue);

    public long Remaining { get; private set; } = units;

    public readonly bool IsSpent => Remaining <= 0;

    public void Spend(long units) => Remaining -= units;
}
