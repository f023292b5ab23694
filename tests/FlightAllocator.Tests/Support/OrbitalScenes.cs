using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;

namespace FlightAllocator.Tests.Support;

/// <summary>Small one-satellite plans for tests of the orbital model.</summary>
internal static class OrbitalScenes
{
    /// <summary>2026-04-28T00:00Z.</summary>
    public const long StartUnixMilliseconds = 1_777_334_400_000;

    public static Limits Small { get; } = new() { Tasks = 256, Bundle = 128, Hours = 12, Blackouts = 16 };

    /// <summary>About 500 km up. It starts over the equator in daylight, going north, and is in eclipse from about 1,800 to 3,900 s.</summary>
    public static MeanElements Polar { get; } = new()
    {
        EpochUnixMicroseconds = StartUnixMilliseconds * 1000,
        RevolutionsPerDay = 15.2,
        Eccentricity = 0.001,
        InclinationDegrees = 90,
        AscendingNodeDegrees = 35,
    };

    /// <summary>Starts at apogee, and meets the ground before its perigee, 45 minutes on.</summary>
    public static MeanElements Falling { get; } = Polar with { RevolutionsPerDay = 16, Eccentricity = 0.05, MeanAnomalyDegrees = 180 };

    public static PlanHeader Header(double hours) => new() { StartUnixMilliseconds = StartUnixMilliseconds, DurationSeconds = hours * 3600 };

    public static Knowledge Know(PlanHeader header, PlanSatellite satellite, PlanTask[] tasks, params Blackout[] blackouts)
    {
        var plan = new Plan(header, [satellite], tasks, blackouts);
        Assert.That(PlanValidator.Validate(plan, Limits.Largest), Is.EqualTo(default(PlanVerdict)));
        var knowledge = new Knowledge(plan.SmallestLimits());
        knowledge.Load(plan, 0);
        return knowledge;
    }

    /// <summary>Any inclination, a perigee from 200 km up and a period of up to 225 minutes.</summary>
    public static MeanElements RandomOrbit(SeededRandom random)
    {
        double revolutionsPerDay = random.Chance(0.5) ? random.Between(14, 16) : random.Between(6.41, 14);
        double axisKm = 42_241 / Math.Pow(revolutionsPerDay, 2.0 / 3);
        return new MeanElements
        {
            EpochUnixMicroseconds = (StartUnixMilliseconds - random.Below(86_400_000)) * 1000,
            RevolutionsPerDay = revolutionsPerDay,
            Eccentricity = (1 - (6590 / axisKm)) * Math.Clamp(random.Between(-0.3, 1.3), 0, 1),
            InclinationDegrees = Math.Clamp(random.Between(-10, 190), 0, 180),
            AscendingNodeDegrees = random.Between(0, 360),
            PerigeeArgumentDegrees = random.Between(0, 360),
            MeanAnomalyDegrees = random.Between(0, 360),
            Drag = random.Between(0, 1e-4),
        };
    }

    public static PlanTask Scatter(this PlanTask task, SeededRandom random, double degrees) => task with
    {
        LatitudeDegrees = Math.Clamp(task.LatitudeDegrees + random.Between(-degrees, degrees), -90, 90),
        LongitudeDegrees = Math.IEEERemainder(task.LongitudeDegrees + random.Between(-degrees, degrees), 360),
        AltitudeMeters = random.Between(-400, 8000),
    };

    public static OrbitalRoute Prepared(Knowledge knowledge, Limits? limits = null)
    {
        var route = new OrbitalRoute(limits ?? Small);
        WorkBudget budget = WorkBudget.Unlimited;
        route.Begin(knowledge);
        Assert.That(route.Prepare(ref budget), Is.True);
        return route;
    }

    /// <summary>Inserts the task at its best place, if it has one.</summary>
    public static Insertion? TryAdd(this OrbitalRoute route, int task)
    {
        WorkBudget budget = WorkBudget.Unlimited;
        if (!route.TryFindInsertion(task, ref budget, out Insertion insertion))
        {
            return null;
        }

        route.Insert(insertion, ref budget);
        return insertion;
    }

    public static Observation[] Flown(this OrbitalRoute route) => [.. Enumerable.Range(0, route.Count).Select(position => route[position])];
}
