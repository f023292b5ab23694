namespace FlightAllocator.Core.Plans;

/// <summary>A quantity as it was measured, at a time in seconds from the plan's start.</summary>
internal readonly record struct Reading(double AtSeconds, double Amount);

/// <summary>What has been used by observations that the route does not hold as tasks: those that have left it, and those of an earlier plan.</summary>
/// <param name="Tasks">Of the bundle limit.</param>
/// <param name="Megabytes">Of the storage, since its reading if there is one.</param>
internal readonly record struct Spent(int Tasks, double Megabytes);

/// <summary>
/// What one satellite believes about itself and the targets. It starts as a copy of the plan, may then drift from it,
/// and never crosses the link: every score is worked out from here. Only a <see cref="MutableKnowledge"/> can change it.
/// </summary>
internal abstract class Knowledge(Limits limits)
{
    public PlanHeader Header { get; protected set; }

    public PlanSatellite Satellite { get; protected set; }

    public ReadOnlySpan<PlanTask> Tasks => TaskTable.AsSpan(0, TaskCount);

    /// <summary>This satellite's own, in no particular order; they may overlap.</summary>
    public ReadOnlySpan<Blackout> Blackouts => BlackoutTable.AsSpan(0, BlackoutCount);

    /// <summary>The charge, which replaces the plan's initial one.</summary>
    public Reading? BatteryWattHours { get; protected set; }

    /// <summary>The free storage, which replaces the plan's capacity. Observations that have started by then are in it.</summary>
    public Reading? FreeMegabytes { get; protected set; }

    public Spent Spent { get; protected set; }

    /// <summary>Another plan waits, so the battery must last beyond this one's end.</summary>
    public bool HasSuccessor { get; protected set; }

    /// <summary>How many tasks the route may hold.</summary>
    public int BundleRoom => Math.Max(0, Satellite.BundleLimit - Spent.Tasks);

    protected PlanTask[] TaskTable { get; } = new PlanTask[limits.Tasks];

    protected int TaskCount { get; set; }

    protected Blackout[] BlackoutTable { get; } = new Blackout[limits.Blackouts];

    protected int BlackoutCount { get; set; }
}
