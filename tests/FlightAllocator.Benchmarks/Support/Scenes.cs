using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation;

namespace FlightAllocator.Benchmarks.Support;

internal static class Scenes
{
    public const int Seeds = 20;
    public const int PlanarSatellites = 15;

    /// <summary>2026-04-28T00:00Z, the day after the public orbits' epochs.</summary>
    private const long StartUnixMilliseconds = 1_777_334_400_000;

    public static Plan Planar(int seed) => PlanarMissions.Uniform(PlanarSatellites, tasks: 200, bundleLimit: 10, new SeededRandom((ulong)seed));

    /// <summary>A Sun-synchronous satellite about 500 km up, for a day.</summary>
    public static Plan OneSatellite(PlanTask[] tasks, double maxOffNadirDegrees = 30) => new(
        new PlanHeader { StartUnixMilliseconds = StartUnixMilliseconds, DurationSeconds = 86_400 },
        [
            new PlanSatellite
            {
                Address = 1,
                BundleLimit = Limits.Default.Bundle,
                MaxOffNadirDegrees = maxOffNadirDegrees,
                Orbit = new MeanElements { EpochUnixMicroseconds = 1000 * StartUnixMilliseconds, RevolutionsPerDay = 15.2, Eccentricity = 0.001, InclinationDegrees = 97.4 },
            },
        ],
        tasks);

    /// <summary>Spread evenly over the globe, each worth 1 to 10 and taking 10 s.</summary>
    public static PlanTask[] Places(int count, int seed)
    {
        var random = new SeededRandom((ulong)seed);
        return
        [
            .. Enumerable.Range(0, count).Select(_ => new PlanTask
            {
                LatitudeDegrees = Math.Round(double.RadiansToDegrees(Math.Asin(random.Between(-1, 1))), 4),
                LongitudeDegrees = Math.Round(random.Between(-180, 180), 4),
                Value = 1 + random.Below(10),
                DurationSeconds = 10,
            }),
        ];
    }
}
