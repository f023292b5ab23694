using FlightAllocator.Client;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;

namespace FlightAllocator.Ground.Simulate;

/// <summary>Uplinks a plan to a simulated cluster, waits for agreement, and fetches the schedules.</summary>
internal sealed record SimulationRun(NamedPlan Named, ClusterSettings Settings)
{
    public Perception Perception { get; init; } = new();

    public long TimeoutMilliseconds { get; init; } = Settings.LeadMilliseconds;

    /// <summary>The satellites that fall silent for good, and when.</summary>
    public IReadOnlyList<(int Satellite, long Milliseconds)> Failures { get; init; } = [];

    /// <summary>The run does not end before this, when the last partition begins or ends.</summary>
    public long EarliestEndMilliseconds { get; init; }

    public ClusterResult Run(ReportProgress report, CancellationToken cancellation)
    {
        var cluster = new SimulatedCluster(Named.Plan, Settings);
        Perception.Give(cluster);
        var failed = new Dictionary<int, SatelliteResult>();
        if (cluster.Uplink().FirstOrDefault(result => result.Problem is not null) is { Problem: { } problem })
        {
            throw new CommandFailedException(problem);
        }

        foreach ((int satellite, long milliseconds) in Failures)
        {
            cluster.At(cluster.AuctionStartMilliseconds.GetValueOrDefault() + milliseconds, () => Fail(cluster.Satellites[satellite], failed));
        }

        (List<ProgressSample> progress, Milestone? auction) = Watch(cluster, report, cancellation);

        string? unfinished = !cluster.IsAgreed || IsOver(cluster) ? null : DescribeUnfinished(cluster);

        // Nothing may change while the schedules are fetched, or they would not be of one moment.
        cluster.Channel.Settings = cluster.Channel.Settings with { Loss = 1 };
        long[] sent = [.. cluster.Satellites.Select(satellite => satellite.SentBytes)];
        SatelliteResult[] satellites =
        [
            .. cluster.Satellites.Select(satellite =>
                (failed.GetValueOrDefault(satellite.Index) ?? new SatelliteResult(satellite.Address, cluster.Station.ReadSchedule(satellite.Address))) with { SentBytes = sent[satellite.Index] }),
        ];
        return new ClusterResult(Named, satellites) { Progress = progress, Auction = auction, Unfinished = unfinished };
    }

    public static ProgressSample Sample(SimulatedCluster cluster) => new(
        (cluster.NowMilliseconds - cluster.AuctionStartMilliseconds.GetValueOrDefault()) / 1000.0,
        cluster.BytesOnAir,
        cluster.Satellites.Select(satellite => satellite.Node?.AgreementDigest).OfType<uint>().Distinct().Count(),
        cluster.Satellites.Count(satellite => satellite.State == NodeState.Agreed));

    /// <summary>What it had done stays in the result. What it had yet to do is for the survivors.</summary>
    private static void Fail(SimulatedSatellite satellite, Dictionary<int, SatelliteResult> failed)
    {
        if (satellite.Node is not { } node)
        {
            return;
        }

        Observation[] done = [.. node.Bookings.ToArray().Where(booking => booking.State == ObservationState.Done).Select(booking => booking.Observation)];
        var heading = new ScheduleHeading(node.State, node.PlanId ?? 0, node.AgreementDigest, node.StartUnixMilliseconds);
        failed[satellite.Index] = new SatelliteResult(satellite.Address, new ScheduleReport(heading, done) { States = done.ToDictionary(each => each.Task, _ => ObservationState.Done) })
        {
            Failed = true,
            Abandoned = [.. node.Schedule.ToArray().Select(each => each.Task).Where(task => task >= 0).Except(done.Select(each => each.Task))],
        };
        satellite.PowerOff();
    }

    /// <summary>Every satellite is agreed, and has released exactly those that failed.</summary>
    private bool IsOver(SimulatedCluster cluster) =>
        cluster.NowMilliseconds >= EarliestEndMilliseconds && cluster.IsAgreed && Failures.All(failure => cluster.Satellites[failure.Satellite].Node is null)
        && cluster.Satellites.First(satellite => satellite.Node is not null).Node!.View is var view
        && cluster.Satellites.All(satellite => view.IsReleased(satellite.Index) == satellite.Node is null);

    private string DescribeUnfinished(SimulatedCluster cluster) =>
        cluster.Satellites.Where(satellite => satellite.Node is null).Select(satellite => Named.SatelliteNames[satellite.Index]).ToArray() is [_, ..] silent
            ? $"the time ran out before the survivors had released {string.Join(", ", silent)}"
            : "the time ran out before the last failure or partition had run its course";

    private (List<ProgressSample> Samples, Milestone? Auction) Watch(SimulatedCluster cluster, ReportProgress report, CancellationToken cancellation)
    {
        List<ProgressSample> samples = [Sample(cluster)];
        Milestone? auction = null;
        cluster.Cycled += satellite =>
        {
            // The first satellite to learn that the auction is agreed starts refining, while every schedule is still the auction's.
            if (auction is null && satellite.Node is { State: NodeState.Refining, View.ReleasedDigest: 0 })
            {
                auction = new Milestone(Sample(cluster).Seconds, cluster.BytesOnAir, cluster.Satellites.Sum(each => each.Node?.Schedule.ToArray().Sum(observation => observation.Score) ?? 0));
            }
        };
        for (bool over = false; !over;)
        {
            cancellation.ThrowIfCancellationRequested();

            // Steps grow with the run, so that a long one has a few hundred samples too.
            long until = Math.Min(cluster.NowMilliseconds + Math.Max(250, cluster.NowMilliseconds / 100), TimeoutMilliseconds);
            over = cluster.RunUntil(() => IsOver(cluster), until) || cluster.NowMilliseconds >= TimeoutMilliseconds;
            samples.Add(Sample(cluster));
            report(samples[^1].Fraction(cluster.Satellites.Count), $"{samples[^1].Seconds:N0} s, {samples[^1].BytesOnAir:N0} bytes, {PlainText.Count(samples[^1].Views, "view")}");
        }

        return (samples, auction);
    }
}
