using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Planning;

/// <summary>Moves each task to the earliest pass of any satellite where it fits at no loss, which leaves the later passes for another try.</summary>
internal static class EarlierPasses
{
    /// <summary>Each move frees room for others, but after a few sweeps hardly any are left.</summary>
    private const int MostSweeps = 8;

    public static void Run(Plan plan, PlannedSatellite[] satellites, CancellationToken cancellation)
    {
        bool hasMoved = true;
        for (int sweep = 0; sweep < MostSweeps && hasMoved; sweep++)
        {
            hasMoved = false;
            var mostValuableFirst = satellites
                .SelectMany(holder => holder.Schedule.Select(observation => (Holder: holder, observation.Task, observation.StartSeconds)))
                .OrderByDescending(held => plan.Tasks[held.Task].Value)
                .ThenBy(held => held.StartSeconds)
                .ToList();
            foreach ((PlannedSatellite holder, int task, _) in mostValuableFirst)
            {
                cancellation.ThrowIfCancellationRequested();
                hasMoved |= TryMoveEarlier(task, holder, satellites);
            }
        }
    }

    private static bool TryMoveEarlier(int task, PlannedSatellite holder, PlannedSatellite[] satellites)
    {
        int position = PositionOf(task, holder.Route);
        double start = holder.Route[position].StartSeconds;
        List<(PlannedSatellite Taker, Insertion Insertion)> places = [];
        foreach (PlannedSatellite other in satellites)
        {
            if (other != holder && HasPassBefore(other, task, start) && other.TryFindInsertion(task, out Insertion insertion))
            {
                places.Add((other, insertion));
            }
        }

        bool holderHasEarlierPass = holder.Route.WindowsOf(task)[0].EndSeconds < start;
        places.RemoveAll(place => place.Insertion.StartSeconds >= start);
        if (places.Count == 0 && !holderHasEarlierPass)
        {
            return false;
        }

        holder.Route.MakeBase();
        Totals before = Totals.Of(holder.Route);
        bool canLeave = holder.TryRemove(position);
        if (canLeave && holderHasEarlierPass && holder.TryFindInsertion(task, out Insertion own) && own.StartSeconds < start)
        {
            places.Add((holder, own));
        }

        if (canLeave && places.Count > 0)
        {
            (PlannedSatellite taker, Insertion earliest) = places.MinBy(place => place.Insertion.StartSeconds);
            if (TryHandOver(holder, before, taker, earliest))
            {
                return true;
            }
        }

        holder.Route.ReturnToBase();
        return false;
    }

    /// <summary>Inserts the task that the holder has let go, and keeps it there if the two routes together are the better for it.</summary>
    private static bool TryHandOver(PlannedSatellite holder, Totals holderBefore, PlannedSatellite taker, in Insertion insertion)
    {
        if (taker == holder)
        {
            holder.Insert(insertion);
            return Totals.Of(holder.Route).ImprovesOn(holderBefore);
        }

        taker.Route.MakeBase();
        Totals before = holderBefore.Plus(Totals.Of(taker.Route));
        taker.Insert(insertion);
        if (Totals.Of(holder.Route).Plus(Totals.Of(taker.Route)).ImprovesOn(before))
        {
            return true;
        }

        taker.Route.ReturnToBase();
        return false;
    }

    private static bool HasPassBefore(PlannedSatellite satellite, int task, double seconds) =>
        satellite.Route.WindowsOf(task) is [var first, ..] && first.StartSeconds < seconds;

    private static int PositionOf(int task, IRoute route) => Enumerable.Range(0, route.Count).First(position => route[position].Task == task);

    private readonly record struct Totals(double Score, double StartSeconds)
    {
        /// <summary>Sums of the same scores in another order differ by less than this share.</summary>
        private const double Rounding = 1e-14;

        public static Totals Of(IRoute route)
        {
            Totals totals = default;
            for (int position = 0; position < route.Count; position++)
            {
                totals = totals.Plus(new(route[position].Score, route[position].StartSeconds));
            }

            return totals;
        }

        public Totals Plus(Totals other) => new(Score + other.Score, StartSeconds + other.StartSeconds);

        public bool ImprovesOn(Totals other) => Score >= other.Score * (1 - Rounding) && StartSeconds < other.StartSeconds;
    }
}
