using FlightAllocator.Core;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation;

/// <summary>The paper's setting. It gives no decay, speed or value: these are 0.95 a second, a low orbit's ground speed, and 1.</summary>
internal static class PlanarMissions
{
    public const double SideKm = 200;
    public const double DecayPerSecond = 0.95;
    public const double SpeedKmPerSecond = 7;

    /// <summary>Satellites and targets spread uniformly over the square, for the auction alone.</summary>
    public static Plan Uniform(int satellites, int tasks, int bundleLimit, SeededRandom random) => new(
        new PlanHeader { Model = RouteModel.Planar, Refine = false, AddedTasksPerSatellite = 2 },
        [
            .. Enumerable.Range(1, satellites).Select(address => new PlanSatellite
            {
                Address = address,
                BundleLimit = bundleLimit,
                XKm = Coordinate(random),
                YKm = Coordinate(random),
                SpeedKmPerSecond = SpeedKmPerSecond,
            }),
        ],
        [.. Enumerable.Range(0, tasks).Select(_ => new PlanTask { XKm = Coordinate(random), YKm = Coordinate(random), DecayPerSecond = DecayPerSecond })]);

    private static double Coordinate(SeededRandom random) => Math.Round(random.Between(0, SideKm), 3);
}
