using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Report;

/// <summary>What the logbooks say of one plan and its other revisions, in the form of any other result.</summary>
internal sealed class LoggedFlight
{
    private static readonly ObservationState[] Attempted = [ObservationState.Done, ObservationState.Failed, ObservationState.Missed];

    private readonly NamedPlan _named;
    private readonly LogResult _log;
    private readonly Flown[] _flown;

    /// <summary>The plan over all the time that was flown, with every satellite and task that took part.</summary>
    private readonly NamedPlan _whole;
    private readonly FlightRecord _record;
    private readonly Dictionary<(int Satellite, int Task, double StartSeconds), string> _causes = [];

    private LoggedFlight(NamedPlan named, LogResult log, Func<string, NamedPlan?> findPlan)
    {
        _named = named;
        _log = log;
        var tasks = new FlownTasks(named);
        _flown =
        [
            .. from observation in log.Observations
               where IsNear(observation, named.Plan.Header)
               let booked = findPlan(observation.Plan)
               where Belongs(observation, booked)
               select new Flown(observation, booked, tasks.Find(observation, booked)),
        ];
        _whole = Widen(tasks);
        _record = new FlightRecord(named.Plan, [.. _whole.Plan.Tasks], Attempts());
        LoggedNode[] read = [.. log.Nodes.Where(node => node.ReadUnixMilliseconds is not null && IndexOf(node.Address) >= 0)];
        Result = new ClusterResult(_whole, [.. read.Select(node => SatelliteOf(node.Address))]);
    }

    /// <summary>Its observations are the attempts. Those that were dropped took no time, and are listed apart.</summary>
    public ClusterResult Result { get; }

    public IEnumerable<int> DroppedTasks => Dropped.Select(flown => flown.Task);

    private IEnumerable<Flown> Dropped => _flown.Where(flown => flown.State is null);

    private long StartUnixMilliseconds => _whole.Plan.Header.StartUnixMilliseconds;

    private long EndUnixMilliseconds => EndOf(_whole.Plan.Header);

    /// <param name="findPlan">Gives a plan by its id. For the id of <paramref name="named"/> it gives that very object.</param>
    public static LoggedFlight Of(NamedPlan named, LogResult log, Func<string, NamedPlan?> findPlan) => new(named, log, findPlan);

    public string Verdict()
    {
        int others = _record.Attempts.Where(attempt => attempt.State == ObservationState.Done).DistinctBy(attempt => attempt.Task).Count() - _record.RoutineTasksDone;
        return $"Flown: {PlainText.Count(Result.Satellites.Count, "satellite")}, {_record.RoutineTasksDone:N0} of {PlainText.Count(_named.Plan.Tasks.Length, "task")}"
            + $"{(others > 0 ? $" and {PlainText.Count(others, "other")}" : "")}, value {ResultPrinter.Figure(_record.Value)}, {PlainText.Count(_record.Repeats, "repeat")}.";
    }

    public string StateOf(int address) => _log.Nodes.FirstOrDefault(node => node.Address == address)?.ReadUnixMilliseconds is { } time ? $"read {NodeTime.Text(time)}" : "not read";

    public string CauseOf(int satellite, Observation observation) => _causes[(satellite, observation.Task, observation.StartSeconds)];

    /// <summary>`FlightRecord` in Assets/types.js. The ground knows nothing of the links, the commands or when an alert was raised.</summary>
    public object Data() => new
    {
        AsPlanned = false,
        PlannedTasks = _named.Plan.Tasks.Length,
        _record.Repeats,
        Alerts = Array.Empty<object>(),
        Commands = Array.Empty<object>(),
        Outages = Array.Empty<object>(),
        Logbook = new
        {
            Plans = _flown.Select(flown => flown.Observation.Plan).Append($"{PlanOption.IdOf(_named):x8}").Distinct().Select(PlainText.Of),
            Losses = Losses().Select(PlainText.Of),
            Dropped = Dropped.Select(flown => new
            {
                flown.Task,
                Satellite = IndexOf(flown.Observation.Address),
                At = SecondsOf(flown.Observation.StartUnixMilliseconds),
                Cause = Words(flown.Observation.Cause),
            }),
            Events = _log.Events.Where(raised => IndexOf(raised.Address) >= 0 && Overlaps(raised.UnixMilliseconds, raised.UnixMilliseconds))
                .OrderBy(raised => raised.UnixMilliseconds)
                .Select(raised => new { Satellite = IndexOf(raised.Address), At = SecondsOf(raised.UnixMilliseconds), Severity = Words(raised.Severity), Text = PlainText.Of(raised.Text) }),
        },
    };

    private static long EndOf(in PlanHeader header) => header.StartUnixMilliseconds + (long)Math.Ceiling(1000 * header.DurationSeconds);

    private static string Words(string key) => PlainText.Of(key.Replace('_', ' '));

    /// <summary>Within one length of the plan on either side. That spares loading a year of plans, and keeps the page's time bounded.</summary>
    private static bool IsNear(LoggedObservation observation, in PlanHeader header)
    {
        long margin = Math.Max(86_400_000, EndOf(header) - header.StartUnixMilliseconds);
        return observation.StartUnixMilliseconds >= header.StartUnixMilliseconds - margin && observation.StartUnixMilliseconds <= EndOf(header) + margin;
    }

    /// <summary>Under a plan that the ground does not have, all that this plan's satellites did in its time is taken to belong.</summary>
    private bool Belongs(LoggedObservation observation, NamedPlan? booked)
    {
        PlanHeader header = _named.Plan.Header;
        if (booked is null)
        {
            bool isInTime = observation.StartUnixMilliseconds >= header.StartUnixMilliseconds && observation.StartUnixMilliseconds < EndOf(header);
            return isInTime && _named.Plan.IndexOfAddress(observation.Address) >= 0;
        }

        // When either was signed is not known here.
        bool isKin = PlanKinship.Revises(header, long.MaxValue, booked.Plan.Header) || PlanKinship.Revises(booked.Plan.Header, long.MaxValue, header);
        return isKin && booked.Plan.IndexOfAddress(observation.Address) >= 0;
    }

    private NamedPlan Widen(FlownTasks tasks)
    {
        Plan plan = _named.Plan;
        Flown[] attempts = [.. _flown.Where(flown => flown.State is not null)];
        long start = attempts.Select(flown => flown.Booked?.Plan.Header.StartUnixMilliseconds ?? long.MaxValue).Append(plan.Header.StartUnixMilliseconds).Min();
        start = attempts.Select(flown => flown.Observation.StartUnixMilliseconds).Append(start).Min();
        long end = attempts.Select(flown => flown.EndUnixMilliseconds).Append(EndOf(plan.Header)).Max();
        double delay = (plan.Header.StartUnixMilliseconds - start) / 1000.0;
        (PlanSatellite Satellite, string Name)[] leftOut =
        [
            .. from flown in _flown.DistinctBy(flown => flown.Observation.Address)
               where plan.IndexOfAddress(flown.Observation.Address) < 0
               let index = flown.Booked!.Plan.IndexOfAddress(flown.Observation.Address)
               select (flown.Booked!.Plan.Satellites[index], flown.Booked.SatelliteNames[index]),
        ];
        var whole = new Plan(
            plan.Header with { StartUnixMilliseconds = start, DurationSeconds = (end - start) / 1000.0 },
            [.. plan.Satellites, .. leftOut.Select(each => each.Satellite)],
            [.. tasks.Tasks.Select(task => FlownTasks.Delayed(task, delay))],
            [.. plan.Blackouts.ToArray().Select(blackout => blackout with { StartSeconds = blackout.StartSeconds + delay, EndSeconds = blackout.EndSeconds + delay })]);
        return _named with { Plan = whole, TaskNames = tasks.Names, SatelliteNames = [.. _named.SatelliteNames, .. leftOut.Select(each => each.Name)] };
    }

    /// <summary>One attempt may be logged under two revisions, and the later entry stands.</summary>
    private IEnumerable<Attempt> Attempts()
    {
        foreach (Flown flown in _flown.Reverse())
        {
            int satellite = IndexOf(flown.Observation.Address);
            double start = SecondsOf(flown.Observation.StartUnixMilliseconds);
            if (flown.State is { } state && _causes.TryAdd((satellite, flown.Task, start), Words(flown.Observation.Cause)))
            {
                yield return new Attempt(satellite, flown.Task, start, SecondsOf(flown.EndUnixMilliseconds), state);
            }
        }
    }

    private SatelliteResult SatelliteOf(int address) =>
        SatelliteResult.Flown(address, new ScheduleHeading(NodeState.Agreed, 0, 0, StartUnixMilliseconds), _record.Attempts.Where(attempt => attempt.Satellite == IndexOf(address)));

    private string[] Losses()
    {
        LogResult own = _log.Of([.. _whole.Plan.Satellites.ToArray().Select(satellite => satellite.Address)]);
        IEnumerable<LoggedGap> gaps = own.Gaps.Where(gap => Overlaps(gap.AfterUnixMilliseconds ?? long.MinValue, gap.BeforeUnixMilliseconds ?? long.MaxValue));
        string[] readEarly = [.. own.Nodes.Where(node => node.ReadUnixMilliseconds < EndUnixMilliseconds).Select(node => node.Label)];
        string[] early = readEarly.Length > 0 ? [$"Last read before the plan's end: {string.Join(", ", readEarly)}."] : [];
        return [.. gaps.Select(own.Describe), .. own.Nodes.SelectMany(node => node.Shortfalls()), .. early];
    }

    private bool Overlaps(long fromUnixMilliseconds, long toUnixMilliseconds) => fromUnixMilliseconds <= EndUnixMilliseconds && toUnixMilliseconds >= StartUnixMilliseconds;

    private int IndexOf(int address) => _whole.Plan.IndexOfAddress(address);

    private double SecondsOf(long unixMilliseconds) => (unixMilliseconds - StartUnixMilliseconds) / 1000.0;

    /// <param name="Booked">Null if the ground does not have that plan.</param>
    /// <param name="Task">In the whole plan.</param>
    private sealed record Flown(LoggedObservation Observation, NamedPlan? Booked, int Task)
    {
        private const long LongestMilliseconds = 86_400_000;

        /// <summary>Null if it was never attempted.</summary>
        public ObservationState? State { get; } = Attempted.Where(Observation.Is).Cast<ObservationState?>().FirstOrDefault();

        public long EndUnixMilliseconds => Math.Clamp(Observation.EndUnixMilliseconds, Observation.StartUnixMilliseconds, Observation.StartUnixMilliseconds + LongestMilliseconds);
    }
}
