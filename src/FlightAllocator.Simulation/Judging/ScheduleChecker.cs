using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Simulation.Judging;

/// <summary>Judges one satellite's orbital schedule by sampling, with none of the route's code and none of its margins.</summary>
internal static class ScheduleChecker
{
    /// <summary>One line for each broken rule. The observations must be in flying order.</summary>
    /// <param name="locked">How many are past or committed. They count for what follows, but stay whatever the satellite has learnt since.</param>
    /// <param name="sky">One for this satellite's orbit, to be used again.</param>
    public static List<string> FindFaults(Knowledge knowledge, IReadOnlyList<Observation> observations, int locked = 0, ReferenceSky? sky = null)
    {
        PlanSatellite satellite = knowledge.Satellite;
        sky ??= new ReferenceSky(knowledge.Header, satellite);
        var faults = new List<string>();
        var loads = new List<Load>();
        Observation? previous = null;
        foreach ((int position, Observation observation) in observations.Index())
        {
            double start = observation.StartSeconds;
            loads.Add(new(start, observation.EndSeconds, satellite.Power.ImagingWatts));
            if (observation.Task < 0)
            {
                previous = observation;
                continue;
            }

            PlanTask task = knowledge.Tasks[observation.Task];
            faults.AddRange((position < locked ? [] : FaultsOf(observation, task, knowledge, sky)).Select(fault => $"task {observation.Task} {fault}"));
            if (sky.TrySatellite(start) is null || sky.TrySatellite(observation.EndSeconds) is null)
            {
                return faults;
            }

            Vector3D from = previous is not { } last ? -1 * sky.Satellite(start) : last.Task < 0 ? sky.Sight(task, start) : sky.Sight(knowledge.Tasks[last.Task], last.EndSeconds);
            double slew = SlewSeconds(satellite, ReferenceSky.DegreesBetween(from, sky.Sight(task, start)));
            double gap = start - (previous?.EndSeconds ?? 0);
            if (gap < slew && position >= locked)
            {
                faults.Add($"task {observation.Task} needs {slew:F3} s to slew and has {gap:F3} s");
            }

            loads.Add(new(start - Math.Min(slew, gap), start, satellite.Power.SlewWatts));
            previous = observation;
        }

        faults.AddRange(FaultsOfWhole(knowledge, [.. observations.Where(o => o.Task >= 0)], [.. observations.Skip(locked)], locked > 0 || knowledge.BatteryWattHours is not null, sky, loads));
        return faults;
    }

    public static double SlewSeconds(in PlanSatellite satellite, double degrees)
    {
        double acceleration = satellite.SlewAccelerationDegreesPerSecondSquared;
        double peakRate = Math.Min(satellite.SlewRateDegreesPerSecond, Math.Sqrt(degrees * acceleration));
        return satellite.SettleSeconds + (degrees > 0 ? (degrees / peakRate) + (peakRate / acceleration) : 0);
    }

    private static IEnumerable<string> FaultsOf(Observation observation, PlanTask task, Knowledge knowledge, ReferenceSky sky)
    {
        (_, double start, double end, double score) = observation;
        double steps = start / knowledge.Header.TimeStepSeconds;
        double worth = task.Value * Math.Pow(task.DecayPerSecond, start - task.ReleaseSeconds);
        int samples = 1 + (int)Math.Abs(end - start);
        (bool IsBroken, string Fault)[] rules =
        [
            (Math.Abs(steps - Math.Round(steps)) > 1e-6, "starts off the time grid"),
            (Math.Abs(end - start - task.DurationSeconds) > 1e-6, "has the wrong duration"),
            (start < task.ReleaseSeconds, "starts before its release"),
            (end > Math.Min(task.DeadlineSeconds, knowledge.Header.DurationSeconds), "ends too late"),
            (task.Sensors != 0 && (task.Sensors & knowledge.Satellite.Sensors) == 0, "needs another sensor"),
            (knowledge.Blackouts.ToArray().Any(b => b.StartSeconds < b.EndSeconds && start < b.EndSeconds && end > b.StartSeconds), "is in a blackout"),
            (Enumerable.Range(0, samples + 1).Any(i => !sky.IsInView(task, start + ((end - start) * i / samples))), "is out of view"),
            (Math.Abs(score - worth) > 1e-9 * worth, "has the wrong score"),
        ];
        return rules.Where(rule => rule.IsBroken).Select(rule => rule.Fault);
    }

    private static IEnumerable<string> FaultsOfWhole(Knowledge knowledge, Observation[] observations, Observation[] planned, bool hasPast, ReferenceSky sky, List<Load> loads)
    {
        if (observations.DistinctBy(o => o.Task).Count() < observations.Length)
        {
            yield return "a task is observed twice";
        }

        // The route adds the same volumes in another order.
        Reading free = knowledge.FreeMegabytes ?? new(-1, knowledge.Satellite.StorageMegabytes);
        double VolumeOf(Observation[] some) => some.Where(o => o.StartSeconds > free.AtSeconds).Sum(o => knowledge.Tasks[o.Task].DataMegabytes);
        if (VolumeOf(planned) > 0 && knowledge.Spent.Megabytes + VolumeOf(observations) > free.Amount * (1 + 1e-12))
        {
            yield return "storage overflows";
        }

        PowerSystem power = knowledge.Satellite.Power;
        if (power.IsModelled && planned.Length > 0 && LowestCharge(knowledge, sky, loads, hasPast ? planned[0].StartSeconds : 0) is var lowest
            && lowest < power.ReserveWattHours)
        {
            yield return $"battery falls to {lowest:F3} Wh";
        }
    }

    /// <param name="judgedFromSeconds">What is already committed may have run the battery down, and no choice can now undo that.</param>
    private static double LowestCharge(Knowledge knowledge, ReferenceSky sky, List<Load> loads, double judgedFromSeconds)
    {
        (PowerSystem power, double planSeconds) = (knowledge.Satellite.Power, knowledge.Header.DurationSeconds);
        double[] drawnJoules = new double[(int)Math.Ceiling(planSeconds)];
        foreach (Load load in loads)
        {
            for (int second = Math.Max(0, (int)load.From); second < Math.Min(load.To, drawnJoules.Length); second++)
            {
                drawnJoules[second] += load.Watts * (Math.Min(load.To, second + 1) - Math.Max(load.From, second));
            }
        }

        (double fromSeconds, double charge) = knowledge.BatteryWattHours ?? new(0, power.InitialWattHours);
        double lowest = judgedFromSeconds > 0 ? double.MaxValue : charge;
        for (int second = (int)Math.Ceiling(fromSeconds); second < drawnJoules.Length && sky.SunlitSeconds[second] is bool sunlit; second++)
        {
            double netWatts = (sunlit ? power.ChargeWatts : 0) - power.IdleWatts;
            charge = Math.Min(power.CapacityWattHours, charge + (((netWatts * Math.Min(1, planSeconds - second)) - drawnJoules[second]) / 3600));
            lowest = second + 1 >= judgedFromSeconds ? Math.Min(lowest, charge) : lowest;
        }

        return lowest;
    }

    private readonly record struct Load(double From, double To, double Watts);
}
