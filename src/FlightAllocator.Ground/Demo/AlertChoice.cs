using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;
using FlightAllocator.Simulation.Judging;

namespace FlightAllocator.Ground.Demo;

/// <summary>An alert that is worth less to the satellite that raises it than to another. Who takes it is left to the satellites.</summary>
/// <param name="Raiser">By its position in the plan.</param>
internal sealed record AlertChoice(PlanTask Task, int Raiser)
{
    private const double ExposureSeconds = 10;
    private const double LongestHalfLifeSeconds = 3600;

    /// <summary>A satellite that is ahead by less has no better pass to speak of.</summary>
    private const double LeastLeadSeconds = 1;

    /// <summary>Times the plan's highest value, so that a full schedule makes room for it.</summary>
    private const double Urgency = 10;

    /// <summary>When to look beneath each satellite, as shares of the plan. The later ones serve if blackouts cover the first.</summary>
    private static readonly double[] Moments = [0.02, 0.35, 0.7];

    /// <summary>Null if no place beneath a satellite is reached sooner by one than by another.</summary>
    public static AlertChoice? For(Plan plan)
    {
        var survey = new Plan(plan.Header, plan.Satellites, [.. PlacesBeneath(plan).Select(place => Decaying(place, LongestHalfLifeSeconds))], plan.Blackouts);
        double[][] startsBySatellite = [.. Enumerable.Range(0, plan.Satellites.Length).Select(satellite => FirstStarts(survey, satellite))];
        AlertChoice? best = null;
        double bestLeadSeconds = 0;
        for (int place = 0; place < survey.Tasks.Length; place++)
        {
            double[] starts = [.. startsBySatellite.Select(ofSatellite => ofSatellite[place])];
            double earliest = starts.Min();
            double leadSeconds = Math.Min(starts.Max() - earliest, LongestHalfLifeSeconds);
            if (double.IsFinite(earliest) && leadSeconds >= LeastLeadSeconds && leadSeconds > bestLeadSeconds)
            {
                // By the time that the last satellite could start, it has lost at least half of its value.
                PlanTask task = Decaying(survey.Tasks[place], leadSeconds) with { Value = Urgency * HighestValue(plan), ReleaseSeconds = Math.Floor(earliest) };
                best = new AlertChoice(task, Array.IndexOf(starts, starts.Max()));
                bestLeadSeconds = leadSeconds;
            }
        }

        return best;
    }

    private static PlanTask Decaying(PlanTask task, double halfLifeSeconds) => task with { DecayPerSecond = Math.Pow(0.5, 1 / halfLifeSeconds) };

    private static double HighestValue(Plan plan) => plan.Tasks.ToArray().Select(task => task.Value).Where(value => value > 0).DefaultIfEmpty(1).Max();

    private static IEnumerable<PlanTask> PlacesBeneath(Plan plan)
    {
        PlanSatellite[] satellites = plan.Satellites.ToArray();
        if (plan.Header.Model == RouteModel.Planar)
        {
            return satellites.Select(satellite => new PlanTask { XKm = satellite.XKm, YKm = satellite.YKm });
        }

        return
            from share in Moments
            from satellite in satellites
            let seconds = share * plan.Header.DurationSeconds
            let sky = new ReferenceSky(plan.Header, satellite)
            where sky.TrySatellite(seconds) is not null
            select sky.Beneath(seconds) with { DurationSeconds = ExposureSeconds };
    }

    /// <summary>When the satellite could start on each task if it had no other; infinity for never.</summary>
    private static double[] FirstStarts(Plan survey, int satellite)
    {
        Limits limits = survey.SmallestLimits();
        var knowledge = new MutableKnowledge(limits);
        knowledge.Load(survey, satellite);
        IRoute route = survey.Header.Model == RouteModel.Planar ? new PlanarRoute(limits) : new OrbitalRoute(limits);
        WorkBudget budget = WorkBudget.Unlimited;
        route.Begin(knowledge);
        Invariant.Require(route.Prepare(ref budget));
        return
        [
            .. Enumerable.Range(0, survey.Tasks.Length)
                .Select(task => route.TryFindInsertion(task, ref budget, out Insertion insertion) ? insertion.StartSeconds : double.PositiveInfinity),
        ];
    }
}
