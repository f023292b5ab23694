namespace FlightAllocator.Core.Allocation;

/// <summary>How far the cluster has come with a plan.</summary>
internal enum Stage
{
    /// <summary>Every claim is open to a better bid, and the schedule is the bundle.</summary>
    Auction,

    /// <summary>Satellites improve their routes and trade tasks, in rounds.</summary>
    Refinement,

    /// <summary>Schedules stand, and tasks are bid for one at a time.</summary>
    Firm,
}
