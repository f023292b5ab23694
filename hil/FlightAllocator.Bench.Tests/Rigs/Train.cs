using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Judging;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>A plan that the ground has allocated: satellites eight minutes apart in one orbit, each in range only of those next to it.</summary>
internal static class Train
{
    private const long MinuteMilliseconds = 60_000;
    private const double SpacingDegrees = 30;

    /// <summary>Nothing comes due while a scenario runs, however slow the bench.</summary>
    private const long LeadMilliseconds = 60 * MinuteMilliseconds;

    public static bool HaveOneTime(this Rig rig, int[] nodes)
    {
        NodeStatus[] states = [.. nodes.Select(node => rig.StatusOf(node).Summary)];
        long spread = states.Max(status => status.UnixMilliseconds) - states.Min(status => status.UnixMilliseconds);
        return spread < MinuteMilliseconds && !states.Any(status => status.Alerts.HasFlag(NodeAlerts.ClockUntrusted));
    }

    /// <summary>It starts by the nodes' clocks, which on boards need not be this computer's.</summary>
    /// <param name="nodes">From the hindmost to the leader.</param>
    public static Plan NewTrainPlan(this Rig rig, int[] nodes)
    {
        var header = new PlanHeader
        {
            StartUnixMilliseconds = (rig.StatusOf(nodes[0]).Summary.UnixMilliseconds + LeadMilliseconds) / 1000 * 1000,
            DurationSeconds = 3600,
            AddedTasksPerSatellite = 1,
            CrosslinkRangeKm = 5000,
            FirstAllocation = FirstAllocation.Ground,
        };
        PlanSatellite[] satellites =
        [
            .. nodes.Select((node, place) => new PlanSatellite
            {
                Address = rig.AddressOf(node),
                BundleLimit = Missions.BundleLimit,
                Orbit = new MeanElements { EpochUnixMicroseconds = header.StartUnixMilliseconds * 1000, RevolutionsPerDay = 15, MeanAnomalyDegrees = SpacingDegrees * place },
            }),
        ];
        var plan = new Plan(header, satellites, [.. satellites.Select(satellite => OnlyFor(header, satellite, seconds: 1800))]);
        GroundAllocator.Allocate(plan);
        return plan;
    }

    public static PlanTask AlertForLeader(Plan plan) => OnlyFor(plan.Header, plan.Satellites[^1], seconds: 600);

    /// <summary>It opens after the satellite ahead has passed, and closes before the one behind arrives.</summary>
    private static PlanTask OnlyFor(PlanHeader header, PlanSatellite satellite, double seconds) =>
        new ReferenceSky(header, satellite).Beneath(seconds) with { DurationSeconds = 10, ReleaseSeconds = seconds - 120, DeadlineSeconds = seconds + 120 };
}
