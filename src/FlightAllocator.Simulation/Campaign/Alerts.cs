using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Judging;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>Has payloads add tasks that some satellite is about to pass over. Checks that none is refused without cause, and that none vanishes.</summary>
internal sealed class Alerts(SimulatedCluster cluster, DailyMission mission, PlanDesk desk, SeededRandom random, Action<string> trace)
{
    private const double Value = 50;
    private const double DurationSeconds = 10;

    /// <summary>From its deadline, for its slot to be free again.</summary>
    private const long ClearingMilliseconds = 10 * DailyMission.Minute;

    private readonly Dictionary<Place, Alert> _open = [];

    public int Accepted { get; private set; }

    public int Imaged { get; private set; }

    public void Raise(SimulatedSatellite satellite)
    {
        int day = Math.Clamp(mission.DayOf(cluster.UnixMilliseconds), 0, mission.Days - 1);
        long pass = cluster.UnixMilliseconds + (long)(DailyMission.Minute * random.Between(8, 45));
        Plan plan = desk.LatestFor(day)!.Plan;
        var sky = new ReferenceSky(plan.Header, plan.Satellites[random.Below(plan.Satellites.Length)]);
        var place = Place.Of(sky.Beneath((pass - plan.Header.StartUnixMilliseconds) / 1000.0));
        var alert = new Alert(satellite.Index, place, (pass + (10 * DailyMission.Minute)) / 1000 * 1000);
        SimulatedPayload payload = cluster.Payloads[satellite.Index];
        if (payload.IsSilent || !_open.TryAdd(place, alert))
        {
            return;
        }

        double[] arguments = [.. CommandDictionary.Find(Opcode.AddTask)!.Arguments.Select(argument => argument.Name switch
        {
            "lat_deg" => place.LatitudeDegrees,
            "lon_deg" => place.LongitudeDegrees,
            "value" => Value,
            "duration_s" => DurationSeconds,
            "deadline" => alert.DeadlineUnixMilliseconds / 1000,
            "data_mb" => PlanDesk.ImageMegabytes,
            _ => argument.Default.GetValueOrDefault(),
        })];
        payload.Commander.Ask(Opcode.AddTask, arguments, answer => TakeAnswer(satellite, alert, answer));
    }

    public void NoteImage(Place place)
    {
        if (_open.TryGetValue(place, out Alert? alert) && !alert.IsImaged)
        {
            alert.IsImaged = true;
            Imaged++;
        }
    }

    public void NoteEntry(in ObservationOutcome entry)
    {
        if (_open.TryGetValue(Place.At(entry.LatitudeDegrees, entry.LongitudeDegrees), out Alert? alert))
        {
            alert.IsRecorded = true;
        }
    }

    /// <summary>Judges, and then forgets, the alerts that were over by a time.</summary>
    public string? Settle(long overByUnixMilliseconds)
    {
        foreach (Alert alert in _open.Values.Where(alert => alert.DeadlineUnixMilliseconds <= overByUnixMilliseconds).ToArray())
        {
            _open.Remove(alert.Place);
            if (alert is { Under: { } plan, IsRecorded: false })
            {
                return $"the task at {alert.Place} that satellite {alert.Satellite} accepted under {plan} is in no record";
            }
        }

        return null;
    }

    private void TakeAnswer(SimulatedSatellite satellite, Alert alert, CommandResult answer)
    {
        trace($"satellite {satellite.Index} is alerted to {alert.Place}, for {(alert.DeadlineUnixMilliseconds - cluster.UnixMilliseconds) / 1000} s: {answer}");
        if (answer.Outcome == Outcome.Accepted && satellite.Node?.PlanId is { } planId)
        {
            alert.Under = desk[planId];
            Accepted++;
        }
        else
        {
            string fault = $"satellite {satellite.Index} refused a task at {alert.Place}: {answer.Outcome.Describe()}; its slots hold {string.Join(", ", PlacesInOwnSlots(satellite))}";
            BrokenPromiseException.ThrowIf(MayRefuse(satellite, alert, answer.Outcome) ? null : fault);
        }
    }

    private bool MayRefuse(SimulatedSatellite satellite, Alert alert, Outcome outcome)
    {
        if (outcome == Outcome.NoRoom)
        {
            // At a takeover it has put the tasks that it held into its own slots, whoever they came through.
            Place[] inSlots = [.. PlacesInOwnSlots(satellite)];
            int held = _open.Values.Count(other =>
                other != alert && (other.Satellite == satellite.Index || inSlots.Contains(other.Place))
                && other.DeadlineUnixMilliseconds + ClearingMilliseconds > cluster.UnixMilliseconds);

            // Wrong clocks can outvote a right one, and without the time no task can be closed as expired.
            if (satellite.Node is { TrustsClock: false } || held + CountStuckSlots(satellite) >= DailyMission.AddedTasksPerSatellite)
            {
                return true;
            }
        }

        // A clock that was fast has left it on a plan that is still far off, or one that was slow on a plan that is over.
        int today = mission.DayOf(cluster.UnixMilliseconds);
        int flown = satellite.Node?.PlanId is { } planId ? desk[planId].Day : -1;
        bool isOnTime = flown == today || flown == mission.DayOf(cluster.UnixMilliseconds + DailyMission.LongestTakeoverMilliseconds);
        return satellite.ClockErrorMilliseconds != 0 || !isOnTime;
    }

    private IEnumerable<int> OwnSlots(SimulatedSatellite satellite) => satellite.Node is not { PlanId: { } planId } ? [] :
        Enumerable.Range(desk[planId].Plan.Tasks.Length + (satellite.Index * DailyMission.AddedTasksPerSatellite), DailyMission.AddedTasksPerSatellite);

    private IEnumerable<Place> PlacesInOwnSlots(SimulatedSatellite satellite) =>
        OwnSlots(satellite).Select(task => satellite.Node!.FindTask(satellite.Node.NumberOf(task))).OfType<PlanTask>().Select(task => Place.Of(task));

    /// <summary>A holder that does not know the time cannot end its observation.</summary>
    private int CountStuckSlots(SimulatedSatellite satellite) => OwnSlots(satellite).Select(task => satellite.Node!.View.WinningBids[task])
        .Count(claim => claim is { IsNone: false, IsFinished: false } && cluster.Satellites[claim.Owner].Node is { TrustsClock: false });

    private sealed class Alert(int satellite, Place place, long deadlineUnixMilliseconds)
    {
        public int Satellite => satellite;

        public Place Place => place;

        public long DeadlineUnixMilliseconds => deadlineUnixMilliseconds;

        /// <summary>The plan that ran when it was accepted.</summary>
        public IssuedPlan? Under { get; set; }

        public bool IsImaged { get; set; }

        public bool IsRecorded { get; set; }
    }
}
