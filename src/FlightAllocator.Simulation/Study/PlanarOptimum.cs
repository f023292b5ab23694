using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Study;

/// <summary>The exact best score of a small planar plan, by a dynamic programme over sets of tasks.</summary>
internal static class PlanarOptimum
{
    private const int MaxTasks = 20;

    public static double Of(Plan plan)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(plan.Tasks.Length, MaxTasks);
        int all = (1 << plan.Tasks.Length) - 1;

        // best[set] is the most that the satellites so far can score from that set.
        double[] best = new double[all + 1];
        double[] routes = new double[all + 1];
        foreach (PlanSatellite satellite in plan.Satellites)
        {
            Array.Clear(routes);
            Extend(plan, satellite, routes, new Leg(satellite.XKm, satellite.YKm, 0, 0), visited: 0);
            double[] before = [.. best];
            for (int own = 1; own <= all; own++)
            {
                for (int others = all & ~own; routes[own] > 0; others = (others - 1) & ~own)
                {
                    double score = before[others] + routes[own];
                    best[others | own] = score > best[others | own] ? score : best[others | own];
                    if (others == 0)
                    {
                        break;
                    }
                }
            }
        }

        return best[all];
    }

    /// <summary>What a satellite scores by flying these tasks in this order, at their true positions.</summary>
    public static double ScoreOf(Plan plan, int satellite, IEnumerable<int> route)
    {
        PlanSatellite flyer = plan.Satellites[satellite];
        return route.Aggregate(new Leg(flyer.XKm, flyer.YKm, 0, 0), (leg, task) => leg.To(plan.Tasks[task], flyer)).Score;
    }

    private static void Extend(Plan plan, in PlanSatellite satellite, double[] routes, Leg leg, int visited)
    {
        routes[visited] = Math.Max(routes[visited], leg.Score);
        for (int task = 0; task < plan.Tasks.Length && int.PopCount(visited) < satellite.BundleLimit; task++)
        {
            if ((visited & (1 << task)) == 0)
            {
                Extend(plan, satellite, routes, leg.To(plan.Tasks[task], satellite), visited | (1 << task));
            }
        }
    }

    private readonly record struct Leg(double XKm, double YKm, double Seconds, double Score)
    {
        public Leg To(in PlanTask task, in PlanSatellite satellite)
        {
            double seconds = Seconds + (double.Hypot(task.XKm - XKm, task.YKm - YKm) / satellite.SpeedKmPerSecond);
            return new Leg(task.XKm, task.YKm, seconds, Score + task.ValueAt(seconds));
        }
    }
}
