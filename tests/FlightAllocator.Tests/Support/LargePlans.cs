using FlightAllocator.Core;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Tests.Support;

/// <summary>A large plan, and the ways in which users change one.</summary>
internal static class LargePlans
{
    public const long Start = 1_782_000_000_000;
    public const long Day = 24 * Clusters.Hour;

    /// <summary>The targets lie within 60° of the equator, to four decimals, and a third of them have deadlines.</summary>
    public static Plan Orbital(int satellites, int tasks, ulong seed = 1)
    {
        var random = new SeededRandom(seed);
        return new Plan(
            new PlanHeader { StartUnixMilliseconds = Start, DurationSeconds = 3600, AddedTasksPerSatellite = 1 },
            [.. Enumerable.Range(1, satellites).Select(address => WithFreshOrbit(new PlanSatellite { Address = address, BundleLimit = 4 }, random))],
            [.. Enumerable.Range(0, tasks).Select(_ => Target(random))]);
    }

    public static PlanTask Target(SeededRandom random) => new()
    {
        LatitudeDegrees = Math.Round(random.Between(-60, 60), 4),
        LongitudeDegrees = Math.Round(random.Between(-180, 180), 4),
        Value = 1 + random.Below(5),
        DurationSeconds = 10,
        DeadlineSeconds = random.Chance(1 / 3.0) ? 100_000 + random.Below(100_000) : double.PositiveInfinity,
    };

    /// <summary>The next revision, with these tasks.</summary>
    public static Plan With(this Plan plan, Func<List<PlanTask>, IEnumerable<PlanTask>> change) =>
        new(plan.Header with { Revision = plan.Header.Revision + 1 }, plan.Satellites, [.. change([.. plan.Tasks])], plan.Blackouts);

    public static Plan WithTargetAt(this Plan plan, int row, PlanTask? target = null) =>
        plan.With(tasks => [.. tasks[..row], target ?? Target(new SeededRandom(99)), .. tasks[row..]]);

    /// <summary>The same targets, with the same deadlines by the clock, and fresh orbits.</summary>
    public static Plan ADayLater(this Plan plan)
    {
        var random = new SeededRandom(7);
        return new Plan(
            plan.Header with { StartUnixMilliseconds = plan.Header.StartUnixMilliseconds + Day },
            Array.ConvertAll(plan.Satellites.ToArray(), satellite => WithFreshOrbit(satellite, random)),
            Array.ConvertAll(plan.Tasks.ToArray(), task => task with { DeadlineSeconds = task.DeadlineSeconds - (Day / 1000) }));
    }

    private static PlanSatellite WithFreshOrbit(PlanSatellite satellite, SeededRandom random) => satellite with
    {
        Orbit = new()
        {
            EpochUnixMicroseconds = (Start * 1000) - random.Below(int.MaxValue),
            RevolutionsPerDay = Math.Round(random.Between(14.8, 15.3), 8),
            Eccentricity = Math.Round(random.Between(0, 0.002), 7),
            InclinationDegrees = Math.Round(random.Between(97, 98), 4),
            AscendingNodeDegrees = Math.Round(random.Between(0, 360), 4),
            PerigeeArgumentDegrees = Math.Round(random.Between(0, 360), 4),
            MeanAnomalyDegrees = Math.Round(random.Between(0, 360), 4),
        },
    };
}
