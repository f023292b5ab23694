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

    private static readonly Network[] Lines = [new("line 0-1-2", [(0, 1), (1, 2)]), new("line 1-0-2", [(1, 0), (0, 2)]), new("line 0-2-1", [(0, 2), (2, 1)])];
    private static readonly Network[] Triangle = [new("triangle", [(0, 1), (1, 2), (0, 2)])];
    private static readonly Func<int, Case>[] Views = [Auction, SingleBids];

    /// <summary>The bounds are as wide as ends within a minute or so for each case.</summary>
    public static IEnumerable<Case> All =>
    [
        .. Combine(Views, Lines, bundleLimits: [1, 2], commitments: 2, reboots: 0),
        .. Combine(Views, Lines, bundleLimits: [1], commitments: 1, reboots: 1),
        .. Combine(Views, Triangle, bundleLimits: [1], commitments: 0, reboots: 0),
        .. Combine([News], Lines, bundleLimits: [1, 2], commitments: 2, reboots: 1),
        .. Combine([News], Triangle, bundleLimits: [1], commitments: 2, reboots: 0),
    ];

    private static IEnumerable<Case> Combine(Func<int, Case>[] ways, Network[] networks, int[] bundleLimits, int commitments, int reboots) =>
        from way in ways
        from network in networks
        from bundleLimit in bundleLimits
        let bare = way(bundleLimit)
        select bare with
        {
            Name = $"{bare.Name}, {network.Name}, bundle {bundleLimit}, commitments {commitments}, reboots {reboots}",
            Links = network.Links,
            Commitments = commitments,
            Reboots = reboots,
        };

    private static Case Auction(int bundleLimit)
    {
        Plan plan = Planar(bundleLimit);
        return new("auction", self => new ViewMember(plan, self, Stage.Auction)) { Greedy = SequentialGreedy.Allocate(plan) };
    }

    private static Case SingleBids(int bundleLimit)
    {
        Plan plan = Planar(bundleLimit);
        return new("single bids", self => new ViewMember(plan, self, Stage.Firm));
    }

    private static Case News(int bundleLimit)
    {
        Plan plan = Orbital(bundleLimit);
        return new("news", self => new NewsMember(plan, self));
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

    private sealed record Network(string Name, (int, int)[] Links);
}
