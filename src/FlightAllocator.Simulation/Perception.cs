using FlightAllocator.Core;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation;

/// <summary>How each satellite's knowledge differs from the plan, and so from every other satellite's.</summary>
/// <param name="PositionErrorKm">The standard deviation, on each axis, of where it thinks a target is.</param>
/// <param name="Cloud">The mean share of a target that it thinks is under cloud, which it takes off the value.</param>
internal sealed record Perception(double PositionErrorKm = 0, double Cloud = 0)
{
    private const double KmPerDegree = 111.195;

    public void Give(SimulatedCluster cluster)
    {
        foreach (SimulatedSatellite satellite in this == new Perception() ? [] : cluster.Satellites)
        {
            satellite.Perceive = knowledge => Apply(knowledge, cluster.Settings.Seed);
        }
    }

    /// <summary>The tasks as the satellite sees them. The same seed and satellite always perceive alike, so a reboot changes nothing.</summary>
    public PlanTask[] Apply(Knowledge knowledge, ulong seed)
    {
        var random = new SeededRandom(SeededRandom.Mix(seed) + (ulong)knowledge.Satellite.Address);
        PlanTask[] tasks = knowledge.Tasks.ToArray();
        foreach (ref PlanTask task in tasks.AsSpan())
        {
            // Box and Muller's transform gives both axes at once.
            double radiusKm = PositionErrorKm * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()));
            (double north, double east) = Math.SinCos(random.Between(0, Math.Tau));
            double spread = Math.Min(Cloud, 1 - Cloud);
            task = task with { Value = task.Value * (1 - random.Between(Cloud - spread, Cloud + spread)) };
            task = radiusKm == 0 ? task : Moved(task, knowledge.Header.Model, east * radiusKm, north * radiusKm);
        }

        return tasks;
    }

    private static PlanTask Moved(in PlanTask task, RouteModel model, double eastKm, double northKm) =>
        model == RouteModel.Planar
            ? task with { XKm = task.XKm + eastKm, YKm = task.YKm + northKm }
            : task with
            {
                LatitudeDegrees = Math.Clamp(task.LatitudeDegrees + (northKm / KmPerDegree), -90, 90),
                LongitudeDegrees = Math.IEEERemainder(
                    task.LongitudeDegrees + (eastKm / KmPerDegree / Math.Max(1e-3, Math.Cos(double.DegreesToRadians(task.LatitudeDegrees)))),
                    360),
            };
}
