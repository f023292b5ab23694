using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Flights;

/// <summary>Flies an orbital plan to its end on a simulated cluster with payloads, through a scenario.</summary>
internal sealed class SimulatedFlight
{
    private const int ShortestStepMilliseconds = 250;

    private readonly Scenario _scenario;
    private readonly Conditions _conditions;
    private readonly FlightTasks _tasks;
    private readonly ScenarioSender _sender;
    private readonly Dictionary<(int Satellite, double StartSeconds), Attempt> _attempts = [];
    private readonly int[][] _abandoned;
    private double? _agreementSeconds;

    public SimulatedFlight(Plan plan, ClusterSettings settings, Scenario scenario)
    {
        Cluster = new SimulatedCluster(plan, settings with { HasPayloads = true });
        _scenario = scenario;
        _conditions = new Conditions(scenario);
        _tasks = new FlightTasks(plan, scenario);
        _sender = new ScenarioSender(Cluster, scenario, _tasks);
        _abandoned = [.. Cluster.Satellites.Select(_ => Array.Empty<int>())];
        foreach (SimulatedSatellite satellite in Cluster.Satellites)
        {
            Cluster.Payloads[satellite.Index].Behave = booking => Observe(satellite, booking.Observation);
        }

        Cluster.Cycled += WatchForAgreement;
    }

    public SimulatedCluster Cluster { get; }

    /// <summary>The tasks that a satellite had yet to fly when it last lost power.</summary>
    public IReadOnlyList<int> AbandonedBy(int satellite) => _abandoned[satellite];

    /// <param name="stepped">Called some hundreds of times, with the share of the flight that is over.</param>
    /// <exception cref="NodeException">A satellite did not take the plan.</exception>
    public FlightRecord Run(Action<double>? stepped = null)
    {
        if (Cluster.Uplink().FirstOrDefault(result => result.Problem is not null) is { Problem: { } problem })
        {
            throw new NodeException(problem);
        }

        ScheduleScenario();
        long end = MillisecondsAt(Cluster.Plan.Header.DurationSeconds);
        while (Cluster.NowMilliseconds < end)
        {
            // Steps grow with the run, so that the first seconds can be watched closely.
            long step = Math.Max(ShortestStepMilliseconds, Cluster.NowMilliseconds / 100);
            Cluster.RunFor(Math.Min(step, end - Cluster.NowMilliseconds));
            stepped?.Invoke((double)Cluster.NowMilliseconds / end);
        }

        return Record();
    }

    private long MillisecondsAt(double seconds) => Cluster.Settings.LeadMilliseconds + (long)Math.Round(1000 * seconds);

    private void At(double seconds, Action action)
    {
        if (seconds < Cluster.Plan.Header.DurationSeconds)
        {
            Cluster.At(MillisecondsAt(seconds), action);
        }
    }

    /// <summary>Of things that fall on one instant, the power comes first and the commands last.</summary>
    private void ScheduleScenario()
    {
        foreach (PowerFailure failure in _scenario.Failures)
        {
            At(failure.AtSeconds, () => CutPower(failure));
            At(failure.UntilSeconds, () => RestorePower(failure));
        }

        foreach ((int index, Alert alert) in _scenario.Alerts.Index())
        {
            At(alert.AtSeconds, () => _sender.RaiseAlert(index));
        }

        foreach ((int index, TimedCommand command) in _scenario.Commands.Index())
        {
            At(command.AtSeconds, () => _sender.SendCommand(index));
        }
    }

    private ObservationState Observe(SimulatedSatellite satellite, in Observation observation)
    {
        Attempt attempt = AttemptAt(satellite.Index, satellite.Node!, observation);
        _attempts[(satellite.Index, attempt.StartSeconds)] = attempt;
        return attempt.State;
    }

    private Attempt AttemptAt(int satellite, Node node, in Observation observation) =>
        _conditions.Attempt(satellite, _tasks.Find(observation.Task, node), observation.StartSeconds, observation.EndSeconds);

    private void CutPower(PowerFailure failure)
    {
        SimulatedSatellite satellite = Cluster.Satellites[failure.Satellite];
        if (satellite.Node is not { } node)
        {
            return;
        }

        // The payload will not be asked to make these, so nothing else would record them.
        foreach (Booking booking in node.Bookings)
        {
            if (booking.State == ObservationState.Committed && AttemptAt(satellite.Index, node, booking.Observation) is { State: ObservationState.Missed } missed)
            {
                _attempts[(satellite.Index, missed.StartSeconds)] = missed;
            }
        }

        IEnumerable<Observation> ahead = node.Schedule.ToArray().Where(observation => observation.Task >= 0 && observation.EndSeconds >= failure.AtSeconds);
        _abandoned[satellite.Index] = [.. ahead.Select(observation => _tasks.Find(node.NumberOf(observation.Task), node))];
        satellite.PowerOff();
    }

    private void RestorePower(PowerFailure failure)
    {
        SimulatedSatellite satellite = Cluster.Satellites[failure.Satellite];
        if (satellite.Node is null && _conditions.HasPower(failure.Satellite, failure.UntilSeconds, failure.UntilSeconds))
        {
            Cluster.PowerOn(satellite);
        }
    }

    private void WatchForAgreement(SimulatedSatellite satellite)
    {
        if (satellite.State == NodeState.Agreed && Cluster.IsAgreed)
        {
            _agreementSeconds = (Cluster.NowMilliseconds - Cluster.AuctionStartMilliseconds) / 1000.0;
            Cluster.Cycled -= WatchForAgreement;
        }
    }

    private int CountEvents(EventCode code) =>
        Cluster.Satellites.SelectMany(satellite => satellite.Events).Where(raised => raised.Code == code).Sum(raised => 1 + raised.Suppressed);

    private FlightRecord Record()
    {
        var record = new FlightRecord(Cluster.Plan, _tasks.All, _attempts.Values)
        {
            Commands = _sender.CommandOutcomes,
            AddedNumbers = _tasks.AddedNumbers,
            BytesOnAir = Cluster.BytesOnAir,
            AgreementSeconds = _agreementSeconds,
            StalledEvents = CountEvents(EventCode.Stalled),
            ReleaseEvents = CountEvents(EventCode.MemberReleased),
        };
        record.Alerts = [.. _scenario.Alerts.Select((alert, index) => OutcomeOf(alert, index, record))];
        return record;
    }

    private AlertOutcome OutcomeOf(Alert alert, int index, FlightRecord record)
    {
        string? refusal = _sender.RefusalOfAlert(index);
        Attempt? image = refusal is null ? record.FirstImageOf(_tasks.TaskOfAlert(index)) : null;
        return new AlertOutcome(alert, Cluster.Plan.Tasks.Length + index, refusal, image);
    }
}
