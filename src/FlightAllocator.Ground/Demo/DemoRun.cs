using System.Diagnostics;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Transport.Serial;

namespace FlightAllocator.Ground.Demo;

/// <summary>A whole pass against real services. All that it knows of them it learns over the ground link, as an operator would.</summary>
internal sealed class DemoRun(NamedPlan named, int airBitsPerSecond, double loss, TimeSpan timeout, Terminal terminal)
{
    private const int SweepMilliseconds = 500;
    private const int DelayMilliseconds = 10;

    private readonly int[] _addresses = [.. named.Plan.Satellites.ToArray().Select(satellite => satellite.Address)];

    public async Task<ClusterResult> RunAsync(CancellationToken cancellation)
    {
        IReadOnlyList<(int, int)> links = Topology.TreeLinks(_addresses.Length, new SeededRandom(1));
        var settings = new BenchSettings
        {
            Addresses = _addresses,
            Keys = KeyOptions.Generate(),
            Limits = named.Plan.SmallestLimits(),

            // Whatever the date, the auction runs before the plan's start.
            MissionStart = named.Plan.Header.Model == RouteModel.Planar ? null : UtcTime.At(named.Plan.Header, 0).AddMilliseconds(-new ClusterSettings().LeadMilliseconds),
            Topology = RadioTopologies.Pairs(links),
            Crosslink = new() { AirBitsPerSecond = airBitsPerSecond, Loss = loss, DelayMilliseconds = DelayMilliseconds },
        };
        terminal.Note($"Starting {_addresses.Length} flightallocd processes, joined by {PlainText.Count(links.Count, "link")} of {airBitsPerSecond:N0} bit/s that lose {100 * loss:0.#}% of frames.");
        try
        {
            using BenchCluster cluster = await BenchCluster.StartAsync(settings, cancellation);
            var station = new StationSettings { Keys = settings.Keys, AirBitsPerSecond = settings.Ground.AirBitsPerSecond, PatienceMilliseconds = 60_000 };
            using var contact = new Contact(cluster.GroundLink, SerialLinkDevice.DefaultBaud, station, cancellation);
            return Run(cluster, contact.Station, cancellation);
        }
        catch (BenchException failure)
        {
            throw new CommandFailedException(failure.Message);
        }
    }

    private ClusterResult Run(BenchCluster cluster, Station station, CancellationToken cancellation)
    {
        try
        {
            // The auction starts when the first satellite has the plan, which is before the uplink has been confirmed.
            var auction = new Stopwatch();
            cluster.Crosslink.Tap = (_, _, _) => auction.Start();
            Uplink(station);
            List<ProgressSample> progress = terminal.WithProgress("Bidding", report => Watch(cluster, station, auction, report));
            terminal.Note("Fetching each satellite's schedule.");
            SatelliteResult[] satellites =
            [
                .. _addresses.Select((address, port) =>
                    new SatelliteResult(address, station.ReadSchedule(address)) { SentBytes = cluster.Crosslink.CountsOf(port).BytesSent }),
            ];
            var result = new ClusterResult(named, satellites) { Progress = progress };
            return result with { Alert = new AlertRun(named, result, station, timeout, terminal).Run() };
        }
        catch (Exception failure) when (failure is NodeException or CommandFailedException)
        {
            cancellation.ThrowIfCancellationRequested();
            cluster.ThrowIfAnyDied();
            throw;
        }
    }

    private void Uplink(Station station)
    {
        byte[] plan = PlanFile.FlightBytes(named.Plan);
        terminal.Note($"Uplinking '{named.Name}': {PlainText.Count(named.TaskNames.Count, "task")} in {plan.Length:N0} bytes.");
        IReadOnlyList<UplinkResult> results = terminal.WithProgress("Uplinking", report => new PlanUplink(station, plan).Run(_addresses, done => report(done)));
        if (results.FirstOrDefault(result => result.Problem is not null) is { Problem: { } problem })
        {
            throw new CommandFailedException(problem);
        }
    }

    private List<ProgressSample> Watch(BenchCluster cluster, Station station, Stopwatch auction, ReportProgress report)
    {
        var samples = new List<ProgressSample>();
        while (true)
        {
            long sweepStart = station.Link.NowMilliseconds;
            NodeStatus[] states = [.. _addresses.Select(address => station.ReadStatus(address).Summary)];
            int views = states.DistinctBy(status => status.ViewDigest).Count();
            var sample = new ProgressSample(Math.Round(auction.Elapsed.TotalSeconds, 1), cluster.Crosslink.BytesOnAir, views, states.Count(status => status.State == NodeState.Agreed));
            samples.Add(sample);
            report(
                sample.Fraction(states.Length),
                $"{states.Max(status => status.AssignedTasks):N0} tasks won, {PlainText.Count(views, "view")}, {sample.AgreedSatellites} of {states.Length} agreed");
            if ((views == 1 && sample.AgreedSatellites == states.Length) || auction.Elapsed > timeout)
            {
                return samples;
            }

            station.WaitUntil(sweepStart + SweepMilliseconds);
        }
    }
}
