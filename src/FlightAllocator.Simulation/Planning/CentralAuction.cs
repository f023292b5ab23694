using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Planning;

/// <summary>The auction with every bidder in one place: the best bid of all wins, over and over. Of equal bids, the earlier wins.</summary>
internal static class CentralAuction
{
    /// <summary>Gives out every task that no route holds yet, as far as they fit.</summary>
    public static void Run(Plan plan, PlannedSatellite[] satellites, CancellationToken cancellation)
    {
        bool[] isTaken = new bool[plan.Tasks.Length];
        foreach (Observation observation in satellites.SelectMany(satellite => satellite.Schedule))
        {
            isTaken[observation.Task] = true;
        }

        // A bid seldom improves as its route fills, so one is worked out again only when it comes to the top.
        PriorityQueue<Bid, Bid> bids = new(
            from satellite in satellites
            from task in Enumerable.Range(0, isTaken.Length)
            where !isTaken[task] && satellite.Route.GainCeiling(task) > 0
            let bid = BestConceivable(plan, satellite, task)
            select (bid, bid));
        while (bids.TryDequeue(out Bid stale, out _))
        {
            cancellation.ThrowIfCancellationRequested();
            PlannedSatellite bidder = satellites[stale.Satellite];
            if (isTaken[stale.Task] || !bidder.TryFindInsertion(stale.Task, out Insertion insertion))
            {
                continue;
            }

            Bid fresh = stale with { Gain = insertion.Gain, StartSeconds = insertion.StartSeconds };
            if (fresh.CompareTo(stale) > 0)
            {
                bids.Enqueue(fresh, fresh);
                continue;
            }

            bidder.Insert(insertion);
            isTaken[stale.Task] = true;
        }
    }

    private static Bid BestConceivable(Plan plan, PlannedSatellite satellite, int task) =>
        new(satellite.Route.GainCeiling(task), plan.Tasks[task].DurationSeconds, satellite.Route.WindowsOf(task)[0].StartSeconds, satellite.Index, task);

    /// <summary>Sorts with the best first. As on board, a shorter observation goes before a longer one of equal gain.</summary>
    private readonly record struct Bid(double Gain, double DurationSeconds, double StartSeconds, int Satellite, int Task) : IComparable<Bid>
    {
        public int CompareTo(Bid other) =>
            (-Gain, DurationSeconds, StartSeconds, Satellite, Task).CompareTo((-other.Gain, other.DurationSeconds, other.StartSeconds, other.Satellite, other.Task));
    }
}
