using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Exhaustive.Members;
using FlightAllocator.Exhaustive.Search;
using FlightAllocator.Simulation;

namespace FlightAllocator.Exhaustive;

/// <summary>Three satellites that all want the same two tasks, in each of the three ways in which claims are settled.</summary>
internal static class Cases
{
    private const long StartUnixMilliseconds = 1_893_456_000_000;

    private static readonly (string Name, (int, int)[] Links)[] Networks =
    [
        ("line 0-1-2", [(0, 1), (1, 2)]), ("line 1-0-2", [(1, 0), (0, 2)]), ("line 0-2-1", [(0, 2), (2, 1)]), ("triangle", [(0, 1), (1, 2), (0, 2)]),
    ];

    public static IEnumerable<Case> All =>
        from network in Networks
        from bundleLimit in (int[])[1, 2]
        from way in Ways(bundleLimit)
        select way with { Name = $"{way.Name}, {network.Name}, bundles of {bundleLimit}", Links = network.Links };

    private static Case[] Ways(int bundleLimit)
    {
        (Plan planar, Plan orbital) = (Planar(bundleLimit), Orbital(bundleLimit));
        int c = int.Parse(Environment.GetEnvironmentVariable("C")!), r = int.Parse(Environment.GetEnvironmentVariable("RB")!);
        return
        [
            new("auction", self => new ViewMember(planar, self, Stage.Auction), [], Commitments: c, Reboots: r, SequentialGreedy.Allocate(planar)),
            new("single bids", self => new ViewMember(planar, self, Stage.Firm), [], Commitments: c, Reboots: r),
            new("news", self => new NewsMember(orbital, self), [], Commitments: c, Reboots: r),
        ];
    }

    /// <summary>The first two satellites tie for the nearer task, and the third bids most for the farther.</summary>
    private static Plan Planar(int bundleLimit) => new(
        new PlanHeader { Model = RouteModel.Planar, Refine = false },
        [.. ((double[])[-70, 70, 0]).Select((x, index) => new PlanSatellite { Address = index + 1, BundleLimit = bundleLimit, XKm = x, YKm = index == 2 ? 110 : 0 })],
        [new PlanTask { Value = 2, DecayPerSecond = 0.99 }, new PlanTask { YKm = 70, DecayPerSecond = 0.99 }]);

    /// <summary>The ground has given the tasks to nobody, as if they were alerts. The satellites pass them one after another.</summary>
    private static Plan Orbital(int bundleLimit)
    {
        double beneath = -double.RadiansToDegrees(Earth.SiderealRadians(StartUnixMilliseconds));
        return new Plan(
            new PlanHeader { StartUnixMilliseconds = StartUnixMilliseconds, DurationSeconds = 600, CrosslinkRangeKm = 5000, FirstAllocation = FirstAllocation.Ground, AddedTasksPerSatellite = 0 },
            [.. Enumerable.Range(0, Case.Members).Select(index => new PlanSatellite { Address = index + 1, BundleLimit = bundleLimit, Orbit = OrbitBehind(degrees: 3 * index) })],
            [.. Enumerable.Range(0, 2).Select(task => new PlanTask { LongitudeDegrees = beneath + 8 + (8 * task), Value = 2 - task, DurationSeconds = 10 })]);
    }

    private static MeanElements OrbitBehind(double degrees) => new() { EpochUnixMicroseconds = 1000 * StartUnixMilliseconds, RevolutionsPerDay = 15, MeanAnomalyDegrees = -degrees };
}
