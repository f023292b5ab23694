using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// A satellite's schedule, always whole and feasible, with how strongly each observation is held. The committed ones, past
/// or to come, stand first. Of the planned ones after them, the kept ones outlast a rebuild of the bundle.
/// Only <see cref="MutableHoldings"/> can change it.
/// </summary>
internal abstract class Holdings(Limits limits)
{
    public ReadOnlySpan<Observation> All => Table.AsSpan(0, Count);

    public ReadOnlySpan<Observation> Planned => All[CommittedCount..];

    public int CommittedCount { get; protected set; }

    public int Capacity => Table.Length;

    /// <summary>How many observations have <see cref="Observation.NoTask"/>, and so do not count against the bundle limit.</summary>
    public int WithoutTask => Count - Scheduled.Count;

    public int FinishedCount => Finished.Count;

    /// <summary>Rises with every change to the schedule.</summary>
    public long Revision { get; protected set; }

    protected Observation[] Table { get; } = new Observation[limits.Bundle];

    protected int Count { get; set; }

    /// <summary>The tasks of <see cref="All"/>. The kept ones are among them.</summary>
    protected BitSet Scheduled { get; } = new(limits.Tasks);

    protected BitSet Kept { get; } = new(limits.Tasks);

    protected BitSet Finished { get; } = new(limits.Tasks);

    protected BitSet EverScheduled { get; } = new(limits.Tasks);

    public bool Contains(int task) => task != Observation.NoTask && Scheduled.Contains(task);

    /// <summary>Others may have heard of that, and not that it has been given up since.</summary>
    public bool HasEverHeld(int task) => EverScheduled.Contains(task);

    public bool IsKept(int task) => Kept.Contains(task);

    /// <summary>Known to be done or cancelled, by anyone. That outlasts the claim that told of it.</summary>
    public bool IsFinished(int task) => Finished.Contains(task);

    /// <summary>How many observations at the start of a schedule are locked: committed, or too near to be moved.</summary>
    public int LockedAmong(ReadOnlySpan<Observation> schedule, double notBeforeSeconds)
    {
        int count = CommittedCount;
        while (count < schedule.Length && schedule[count].StartSeconds < notBeforeSeconds)
        {
            count++;
        }

        return count;
    }
}
