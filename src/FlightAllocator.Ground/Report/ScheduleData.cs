using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Report;

/// <summary>All that the page of a schedule shows. Assets/types.js describes the same shape to its script.</summary>
internal sealed class ScheduleData
{
    private readonly ClusterResult _result;

    /// <summary>Null unless the result is from the satellites' logbooks.</summary>
    private readonly LoggedFlight? _logged;
    private readonly NamedPlan _named;
    private readonly Plan _plan;
    private readonly ILookup<int, Observation> _schedules;

    /// <summary>The tasks that are in no schedule.</summary>
    private readonly int[] _open;

    private ScheduleData(ClusterResult result, LoggedFlight? logged = null)
    {
        _logged = logged;
        (_result, _named) = (result, result.Plan ?? throw new ArgumentException("A report needs the plan.", nameof(result)));
        _plan = _named.Plan;
        _schedules = result.Observations.ToLookup(flown => flown.Satellite.Address, flown => flown.Observation);
        _open = [.. Enumerable.Range(0, _plan.Tasks.Length).Except(result.HeldTasks)];
    }

    private bool IsPlanar => _plan.Header.Model == RouteModel.Planar;

    public static object Of(ClusterResult result, ReportProgress report, CancellationToken cancellation) => new ScheduleData(result).Build(report, cancellation);

    public static object Of(LoggedFlight flight, ReportProgress report, CancellationToken cancellation) => new ScheduleData(flight.Result, flight).Build(report, cancellation);

    private static string StateOf(SatelliteResult? read) => read switch
    {
        null => "not read",
        { Failed: true } => "failed",
        _ => StateText.Of(read.Schedule.Heading.State),
    };

    private object Build(ReportProgress report, CancellationToken cancellation)
    {
        var satellites = new object[_plan.Satellites.Length];
        var hindrances = new Hindrance[satellites.Length][];
        int done = 0;
        Parallel.For(0, satellites.Length, new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            int address = _plan.Satellites[index].Address;
            SatelliteResult? read = _result.Satellites.FirstOrDefault(satellite => satellite.Address == address);
            var replay = new RouteReplay(_plan, index, read, _open);
            (satellites[index], hindrances[index]) = (DescribeSatellite(index, read, replay), replay.FindHindrances(_open, read));
            report((double)Interlocked.Increment(ref done) / satellites.Length);
        });

        var reasons = new List<Reason>();
        object[] unassigned = [.. Explain(hindrances, reasons, cancellation)];
        return new
        {
            Name = PlainText.Of(_named.Name),
            Planar = IsPlanar,
            _plan.Header.StartUnixMilliseconds,
            _plan.Header.DurationSeconds,
            FlightProfile.TrackStepSeconds,
            TrackedSeconds = FlightProfile.TrackedSeconds(_plan),
            Verdict = _logged?.Verdict() ?? ResultPrinter.Verdict(_result),
            _result.Agreed,
            _result.Conflicts,
            _result.Score,
            Differences = _logged is null ? _result.Differences().Select(PlainText.Of) : [],
            _result.Progress,
            _result.Auction,
            Record = _result.Flight is { } flight ? FlightData.Of(flight, cancellation) : _logged?.Data(),
            Satellites = satellites,
            Tasks = _plan.Tasks.ToArray().Select(DescribeTask),
            Added = ResultPrinter.AddedTasks(_result).Select(each => new { each.Place.Task, Name = _result.NameOfTask(each.Place.Task), X = each.Place.East, Y = each.Place.North }),
            Reasons = reasons,
            Unassigned = unassigned,
            Land = IsPlanar ? null : ReportPage.Asset("land.txt").Split('\n').Where(line => line.StartsWith('M')),
        };
    }

    private object DescribeTask(PlanTask task, int index) => new
    {
        Name = PlainText.Of(_result.NameOfTask(index)),
        X = IsPlanar ? task.XKm : Math.IEEERemainder(task.LongitudeDegrees, 360),
        Y = IsPlanar ? task.YKm : task.LatitudeDegrees,
        task.Value,
    };

    private object DescribeSatellite(int index, SatelliteResult? read, RouteReplay replay)
    {
        PlanSatellite satellite = _plan.Satellites[index];
        return new
        {
            Name = PlainText.Of(_named.SatelliteNames[index]),
            State = _logged?.StateOf(satellite.Address) ?? StateOf(read),
            View = read is null ? null : $"{read.Schedule.Heading.ViewDigest:x8}",
            read?.SentBytes,
            Loss = read is { Failed: true } ? new { Abandoned = read.Abandoned.Count, TakenOver = _result.TakenOverFrom(read) } : null,
            satellite.BundleLimit,
            X = satellite.XKm,
            Y = satellite.YKm,
            satellite.Power.CapacityWattHours,
            satellite.Power.ReserveWattHours,
            replay.StoredMegabytes,
            StorageMegabytes = double.IsFinite(satellite.StorageMegabytes) ? satellite.StorageMegabytes : (double?)null,
            Blackouts = _plan.Blackouts.ToArray().Where(blackout => blackout.Satellite == index)
                .Select(blackout => new[] { blackout.StartSeconds, Math.Min(blackout.EndSeconds, _plan.Header.DurationSeconds) }),
            Observations = _schedules[satellite.Address].Select(observation => new
            {
                observation.Task,
                Name = PlainText.Of(_result.NameOfTask(observation.Task)),
                Start = observation.StartSeconds,
                End = observation.EndSeconds,
                observation.Score,
                State = StateText.Of(read!.StateOf(observation)),
                Cause = _logged?.CauseOf(index, observation),
            }),
            Flight = read is null && replay.Flight is { } idle ? idle with { Battery = [] } : replay.Flight,
        };
    }

    /// <summary>For each open task, its reasons with the satellites that each holds for; the nearest to success comes first.</summary>
    private IEnumerable<object> Explain(Hindrance[][] hindrances, List<Reason> reasons, CancellationToken cancellation)
    {
        int Number(Reason reason)
        {
            if (!reasons.Contains(reason))
            {
                reasons.Add(reason);
            }

            return reasons.IndexOf(reason);
        }

        int[] unreached = [.. _open.Where((_, index) => hindrances.All(own => own[index] == Hindrance.OutOfReach))];
        var rest = new Plan(_plan.Header, _plan.Satellites, [.. unreached.Select(task => _plan.Tasks[task])], _plan.Blackouts);
        Dictionary<int, Obstacle> obstacles = unreached.Zip(TaskReach.FindObstacles(rest, cancellation: cancellation)).ToDictionary();
        Dictionary<int, Reason> sharedReasons = obstacles.ToDictionary(each => each.Key, each => Reason.Of(each.Value));
        foreach (int task in UnraisedAlerts())
        {
            sharedReasons[task] = Reason.NotRaised;
        }

        // Where it was also attempted, that is the nearer miss.
        foreach (int task in _logged?.DroppedTasks.Except(_result.Observations.Select(flown => flown.Observation.Task)) ?? [])
        {
            sharedReasons[task] = Reason.Dropped;
        }

        return _open.Select((task, index) => new
        {
            Task = task,
            Causes = sharedReasons.TryGetValue(task, out Reason? shared)
                ? [new Cause(Number(shared), [])]
                : Enumerable.Range(0, hindrances.Length).GroupBy(satellite => hindrances[satellite][index])
                    .Where(group => group.Key != Hindrance.OutOfReach).OrderByDescending(group => group.Key)
                    .Select(group => new Cause(Number(ReasonOf(group.Key)), [.. group])).ToArray(),
        });
    }

    private Reason ReasonOf(Hindrance hindrance) => _logged is null ? Reason.Of(hindrance, isFlown: _result.Flight is not null) : Reason.OfLogged(hindrance);

    private IEnumerable<int> UnraisedAlerts() =>
        _result.Flight is { } flight ? flight.Record.Alerts.Where(alert => flight.IsAsPlanned || alert.Refusal is not null).Select(alert => alert.Task) : [];

    private sealed record Cause(int Reason, int[] Satellites);
}
