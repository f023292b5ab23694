using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Tests.Flight;

/// <summary>For tests that fly through revisions, where a task's number changes and only its place tells what was observed.</summary>
internal static class Revisions
{
    public const double StartUnixSeconds = Equator.StartUnixMilliseconds / 1000;

    public static Plan Allocated(this Plan plan, FirstAllocation where) => where == FirstAllocation.Ground ? RandomMissions.AllocatedByGround(plan) : plan;

    /// <summary>The next revision, with other tasks if they are given. The ground allocates it anew if it allocated the plan.</summary>
    public static Plan Revised(this Plan plan, IEnumerable<PlanTask>? tasks = null, Func<PlanHeader, PlanHeader>? change = null)
    {
        PlanHeader header = plan.Header with { Revision = plan.Header.Revision + 1 };
        PlanTask[] unallocated = [.. (tasks ?? plan.Tasks.ToArray()).Select(task => task with { FirstOwner = PlanTask.NoOwner, FirstStartSeconds = 0 })];
        header = (change?.Invoke(header) ?? header) with { FirstAllocation = FirstAllocation.Onboard };
        return new Plan(header, plan.Satellites, unallocated).Allocated(plan.Header.FirstAllocation);
    }

    public static Plan Tomorrow(this Plan plan) =>
        plan.Revised(change: header => header with { Revision = 0, StartUnixMilliseconds = header.StartUnixMilliseconds + (long)(1000 * header.DurationSeconds) });

    public static Plan WithSatellites(this Plan plan, Func<PlanSatellite, PlanSatellite> change) => new(plan.Header, [.. plan.Satellites.ToArray().Select(change)], plan.Tasks);

    /// <summary>Has every payload note the longitude of each observation that it makes.</summary>
    public static List<float> WatchPlaces(this SimulatedCluster cluster)
    {
        var places = new List<float>();
        foreach (SimulatedPayload payload in cluster.Payloads)
        {
            payload.Behave = booking =>
            {
                places.Add(booking.LongitudeDegrees);
                return ObservationState.Done;
            };
        }

        return places;
    }

    public static float[] Places(this Plan plan) => [.. plan.Tasks.ToArray().Select(task => (float)task.LongitudeDegrees)];

    public static ObservationOutcome[] Recorded(this SimulatedCluster cluster, int satellite)
    {
        var logbook = cluster.Satellites[satellite].Node!.Logbook;
        return [.. Enumerable.Range(0, (int)logbook.End).Select(number => logbook.OutcomeAt(number)).OfType<ObservationOutcome>()];
    }
}
