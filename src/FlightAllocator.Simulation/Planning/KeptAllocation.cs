using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Planning;

/// <summary>Allocates a revision around the plan before it: shared tasks stay where they were, as far as they still fit, and the rest are fitted in.</summary>
internal static class KeptAllocation
{
    private const int MostDisplaced = 3;

    /// <summary>For one task. The cheapest runs are tried first.</summary>
    private const int MostTrials = 100;

    /// <summary>No slew takes so long that an observation further from a window is in its way.</summary>
    private const double NearSeconds = 600;

    /// <summary>False, with the routes left empty, if less than half would be as before. A whole new allocation is then the better.</summary>
    public static bool TryRun(Plan plan, Plan old, PlannedSatellite[] satellites, CancellationToken cancellation)
    {
        var shared = new SharedTasks(old, plan);
        AdoptOld(plan, shared, satellites);
        int kept = HeldBy(satellites).Count;
        CentralAuction.Run(plan, satellites, cancellation);
        HashSet<int> held = HeldBy(satellites);
        if (2 * kept < held.Count)
        {
            Array.ForEach(satellites, satellite => satellite.Adopt([]));
            return false;
        }

        IEnumerable<int> wanting = Enumerable.Range(0, plan.Tasks.Length).Where(task => !held.Contains(task) && !WasLeftOut(plan.Tasks[task], shared.Before(task)));
        foreach (int task in wanting.OrderByDescending(task => plan.Tasks[task].Value))
        {
            cancellation.ThrowIfCancellationRequested();
            MakeRoomFor(task, satellites);
        }

        // What has given way may fit elsewhere.
        CentralAuction.Run(plan, satellites, cancellation);
        return true;
    }

    private static HashSet<int> HeldBy(PlannedSatellite[] satellites) => [.. satellites.SelectMany(satellite => satellite.Schedule).Select(observation => observation.Task)];

    /// <summary>The old allocation has already weighed it, at no less than its present value.</summary>
    private static bool WasLeftOut(in PlanTask task, PlanTask? before) => before is { FirstOwner: PlanTask.NoOwner } old && old.Value >= task.Value;

    private static void AdoptOld(Plan plan, SharedTasks shared, PlannedSatellite[] satellites)
    {
        ILookup<int, Observation> byOwner = Enumerable.Range(0, plan.Tasks.Length).Select(shared.WithOldAllocation).Index().ToLookup(
            row => row.Item.FirstOwner,
            row => new Observation(row.Index, row.Item.FirstStartSeconds, row.Item.FirstStartSeconds + row.Item.DurationSeconds, row.Item.ValueAt(row.Item.FirstStartSeconds)));
        foreach (PlannedSatellite satellite in satellites)
        {
            IEnumerable<Observation> best = byOwner[satellite.Index].OrderByDescending(observation => observation.Score).Take(plan.Satellites[satellite.Index].BundleLimit);
            satellite.Adopt([.. best.OrderBy(observation => observation.StartSeconds)]);
        }
    }

    /// <summary>Gives the task the place of the cheapest few neighbouring observations that are in its way, if it is worth more.</summary>
    private static void MakeRoomFor(int task, PlannedSatellite[] satellites)
    {
        IEnumerable<Run> runs = satellites.SelectMany(satellite => RunsInTheWay(task, satellite));
        foreach (Run run in runs.OrderBy(run => run.Loss).Take(MostTrials))
        {
            if (TryInPlaceOf(run, task))
            {
                return;
            }
        }
    }

    private static IEnumerable<Run> RunsInTheWay(int task, PlannedSatellite satellite)
    {
        double ceiling = satellite.Route.GainCeiling(task);
        Observation[] schedule = ceiling > 0 ? satellite.Schedule : [];

        // What it lacks may be room, charge or storage rather than time, and then any observation can give way.
        Observation cheapest = schedule.DefaultIfEmpty().MinBy(observation => observation.Score);
        return
            from first in Enumerable.Range(0, schedule.Length)
            from count in Enumerable.Range(1, Math.Min(MostDisplaced, schedule.Length - first))
            let run = schedule[first..(first + count)]
            where IsNearAWindow(run, task, satellite.Route) || (count == 1 && run[0] == cheapest)
            let loss = run.Sum(observation => observation.Score)
            where loss < ceiling
            select new Run(satellite, first, count, loss);
    }

    private static bool IsNearAWindow(Observation[] run, int task, IRoute route) =>
        route.WindowsOf(task).ToArray().Any(window => run[0].StartSeconds < window.EndSeconds + NearSeconds && run[^1].EndSeconds > window.StartSeconds - NearSeconds);

    private static bool TryInPlaceOf(Run run, int task)
    {
        PlannedSatellite satellite = run.Satellite;
        Observation[] before = satellite.Schedule;
        satellite.Adopt([.. before[..run.First], .. before[(run.First + run.Count)..]]);
        bool othersStay = satellite.Route.Count == before.Length - run.Count;
        if (othersStay && satellite.TryFindInsertion(task, out Insertion insertion) && insertion.Gain > run.Loss)
        {
            satellite.Insert(insertion);
            return true;
        }

        satellite.Adopt(before);
        return false;
    }

    /// <summary>Neighbouring observations of one satellite, with what they score.</summary>
    private readonly record struct Run(PlannedSatellite Satellite, int First, int Count, double Loss);
}
