using FlightAllocator.Client;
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

    public ClusterResult Run(ReportProgress report, CancellationToken cancellation)
    {
        using var cluster = new SimulatedCluster(Named.Plan, Settings);
        foreach (SimulatedSatellite satellite in Perception == new Perception() ? [] : cluster.Satellites)
        {
            satellite.Perceive = knowledge => Perception.Apply(knowledge, Settings.Seed);
        }

        if (cluster.Uplink().FirstOrDefault(result => result.Problem is not null) is { Problem: { } problem })
        {
            throw new CommandFailedException(problem);
        }

        List<ProgressSample> progress = Watch(cluster, report, cancellation);

        // Nothing may change while the schedules are fetched, or they would not be of one moment.
        cluster.Channel.Settings = cluster.Channel.Settings with { Loss = 1 };
        long[] sent = [.. cluster.Satellites.Select(satellite => satellite.SentBytes)];
        SatelliteResult[] satellites =
        [
            .. cluster.Satellites.Select(satellite => new SatelliteResult(satellite.Address, cluster.Station.ReadSchedule(satellite.Address)) { SentBytes = sent[satellite.Index] }),
        ];
        return new ClusterResult(Named, satellites) { Progress = progress };
    }

    private static ProgressSample Sample(SimulatedCluster cluster) => new(
        (cluster.NowMilliseconds - cluster.AuctionStartMilliseconds.GetValueOrDefault()) / 1000.0,
        cluster.BytesOnAir,
        cluster.Satellites.Select(satellite => satellite.Node?.Bidder.View.Digest).OfType<uint>().Distinct().Count(),
        cluster.Satellites.Count(satellite => satellite.State == NodeState.Agreed));

    private List<ProgressSample> Watch(SimulatedCluster cluster, ReportProgress report, CancellationToken cancellation)
    {
        List<ProgressSample> samples = [Sample(cluster)];
        for (bool over = false; !over;)
        {
            cancellation.ThrowIfCancellationRequested();

            // Steps grow with the run, so that a long one has a few hundred samples too.
            long step = Math.Min(Math.Max(250, cluster.NowMilliseconds / 100), TimeoutMilliseconds - cluster.NowMilliseconds);
            over = cluster.RunUntilAgreed(step) || cluster.NowMilliseconds >= TimeoutMilliseconds;
            samples.Add(Sample(cluster));
            report(samples[^1].Fraction(cluster.Satellites.Count), $"{samples[^1].Seconds:N0} s, {samples[^1].BytesOnAir:N0} bytes, {PlainText.Count(samples[^1].Views, "view")}");
        }

        return samples;
    }
}
