using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>Small missions that are hard on an auction: close quarters, exact ties, and values of every size.</summary>
internal static class RandomMissions
{
    public const double ImageMegabytes = 100;

    /// <summary>2030-01-01.</summary>
    private const long StartUnixMilliseconds = 1_893_456_000_000;

    public static Plan Any(SeededRandom random) => random.Chance(0.15) ? Orbital(random) : Planar(random);

    public static Plan Planar(SeededRandom random)
    {
        Plan plan = PlanarMissions.Uniform(2 + random.Below(8), 1 + random.Below(40), 1 + random.Below(8), random);
        double gridKm = random.Pick([0.001, 0.001, 50]);
        double shrink = random.Pick([1, 0.2]);
        double Snap(double km) => Math.Round(km / gridKm) * gridKm * shrink;
        foreach (ref PlanSatellite satellite in plan.Satellites)
        {
            satellite = satellite with { XKm = Snap(satellite.XKm), YKm = Snap(satellite.YKm), BundleLimit = satellite.BundleLimit - random.Pick([0, 0, 0, 1]) };
        }

        Func<PlanTask, PlanTask> worth = Worth(random, [1, 0.95, 0.95, 0.8]);
        foreach (ref PlanTask task in plan.Tasks)
        {
            task = worth(task with { XKm = Snap(task.XKm), YKm = Snap(task.YKm) });
        }

        return plan;
    }

    /// <summary>A string of satellites in one plane, over targets along its track.</summary>
    /// <param name="tracks">With 2, it lasts long enough for a second pass over them.</param>
    public static Plan Orbital(SeededRandom random, int tracks = 1)
    {
        var header = new PlanHeader { StartUnixMilliseconds = StartUnixMilliseconds, DurationSeconds = 2400 + (5700 * (tracks - 1)), TimeStepSeconds = random.Pick([1, 5]), Refine = false };
        PlanSatellite[] satellites = [.. Enumerable.Range(1, 2 + random.Below(5)).Select(address => Satellite(address, random))];
        double firstLongitude = -double.RadiansToDegrees(Earth.SiderealRadians(StartUnixMilliseconds));
        Func<PlanTask, PlanTask> worth = Worth(random, [1, 1, 0.999]);
        PlanTask[] tasks =
        [
            .. Enumerable.Range(0, 5 + random.Below(35)).Select(_ => worth(new PlanTask
            {
                LatitudeDegrees = Math.Round(random.Between(-2.5, 2.5), 3),
                LongitudeDegrees = Math.Round(Math.IEEERemainder(firstLongitude + random.Between(30, 90), 360), 3),
                DurationSeconds = random.Pick([5, 10, 30]),
                DataMegabytes = ImageMegabytes,
            })),
        ];
        return new Plan(header, satellites, tasks, [new Blackout(0, 900, 900 + random.Below(300))]);
    }

    /// <summary>The same plan with the ground's allocation, and a range at which the orbits keep neighbours in view.</summary>
    public static Plan AllocatedByGround(Plan plan)
    {
        plan.Header = plan.Header with { CrosslinkRangeKm = 5000, FirstAllocation = FirstAllocation.Ground };
        GroundAllocator.Allocate(plan);
        return plan;
    }

    private static PlanSatellite Satellite(int address, SeededRandom random) => new()
    {
        Address = address,
        BundleLimit = 2 + random.Below(12),
        Orbit = new MeanElements { EpochUnixMicroseconds = StartUnixMilliseconds * 1000, RevolutionsPerDay = 15, InclinationDegrees = 1, MeanAnomalyDegrees = -10 * address },
        SlewRateDegreesPerSecond = random.Pick([1, 3]),
        StorageMegabytes = random.Pick([double.PositiveInfinity, 600]),
        Power = random.Chance(0.5) ? default : new() { CapacityWattHours = 30, InitialWattHours = 25, IdleWatts = 5, ImagingWatts = 400, SlewWatts = 100, ChargeWatts = 20 },
    };

    private static Func<PlanTask, PlanTask> Worth(SeededRandom random, double[] decays)
    {
        (double unit, int kinds) = (random.Pick([1, 1, 1e-9, 1e12]), random.Pick([1, 3, 1000]));
        double[] used = random.Chance(0.7) ? [random.Pick(decays)] : decays;
        return task => task with { Value = unit * (1 + random.Below(kinds)), DecayPerSecond = random.Pick(used) };
    }
}
