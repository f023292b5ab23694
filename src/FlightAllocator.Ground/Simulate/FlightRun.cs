using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Flies a plan through a scenario, and puts what was flown in the form of any other result.</summary>
/// <param name="TaskNames">The plan's, then the alerts'.</param>
internal sealed record FlightRun(NamedPlan Named, ClusterSettings Settings, Scenario Scenario, IReadOnlyList<string> TaskNames)
{
    public Perception Perception { get; init; } = new();

    public ClusterResult Run(ReportProgress report, CancellationToken cancellation)
    {
        var flight = new SimulatedFlight(Named.Plan, Settings, Scenario);
        SimulatedCluster cluster = flight.Cluster;
        Perception.Give(cluster);
        List<ProgressSample> progress = [];
        FlightRecord record = flight.Run(share =>
        {
            cancellation.ThrowIfCancellationRequested();
            progress.Add(SimulationRun.Sample(cluster));
            report(share, $"{progress[^1].Seconds / 3600:N1} h, {PlainText.Count(cluster.Executions.Count, "observation")}, {cluster.BytesOnAir:N0} bytes");
        });

        SatelliteResult Describe(SimulatedSatellite satellite) => Flown(record, satellite.Index, satellite.State, satellite.Node?.PlanId ?? 0, satellite.Node?.AgreementDigest ?? 0) with
        {
            Failed = satellite.Node is null,
            Abandoned = flight.AbandonedBy(satellite.Index),
            SentBytes = satellite.SentBytes,
        };

        return new ClusterResult(WithTasksOf(record), [.. cluster.Satellites.Select(Describe)])
        {
            Progress = progress,
            Flight = new FlightResult(Named.Plan, Settings, Scenario, record)
            {
                Baseline = PlannedFlight.IsPossible(Named.Plan) ? PlannedFlight.Of(Named.Plan, Scenario) : null,
            },
        };
    }

    /// <summary>The ground's allocation, unchanged. No node runs.</summary>
    public ClusterResult RunAsPlanned()
    {
        if (!PlannedFlight.IsPossible(Named.Plan))
        {
            throw new BadInputException("--as-planned flies the ground's allocation, and this plan has none; its mission needs 'crosslink' or 'first_allocation: ground'");
        }

        FlightRecord record = PlannedFlight.Of(Named.Plan, Scenario);
        var conditions = new Conditions(Scenario);
        double endSeconds = Named.Plan.Header.DurationSeconds;

        SatelliteResult Describe(int satellite) => Flown(record, satellite, NodeState.Agreed, planId: 0, view: 0) with
        {
            Failed = !conditions.HasPower(satellite, endSeconds, endSeconds),
            Abandoned = [.. record.Attempts.Where(attempt => attempt.Satellite == satellite && attempt.State == ObservationState.Missed).Select(attempt => attempt.Task)],
            SentBytes = 0,
        };

        return new ClusterResult(WithTasksOf(record), [.. Enumerable.Range(0, Named.SatelliteNames.Count).Select(Describe)])
        {
            Flight = new FlightResult(Named.Plan, Settings, Scenario, record) { IsAsPlanned = true },
        };
    }

    private SatelliteResult Flown(FlightRecord record, int satellite, NodeState state, uint planId, uint view) => SatelliteResult.Flown(
        Named.Plan.Satellites[satellite].Address,
        new ScheduleHeading(state, planId, view, Named.Plan.Header.StartUnixMilliseconds),
        record.Attempts.Where(attempt => attempt.Satellite == satellite));

    /// <summary>The plan with the tasks that were added in flight, so that they too have a name and a place.</summary>
    private NamedPlan WithTasksOf(FlightRecord record) => Named with
    {
        Plan = new Plan(Named.Plan.Header, Named.Plan.Satellites, [.. record.Tasks], Named.Plan.Blackouts),
        TaskNames = [.. TaskNames, .. record.AddedNumbers.OrderBy(added => added.Key).Select(added => $"task {added.Value}")],
    };
}
