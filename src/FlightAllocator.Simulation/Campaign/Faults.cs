using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>The things that a campaign does to a cluster, each drawn from its seed.</summary>
internal sealed class Faults(SimulatedCluster cluster, SeededRandom random, Action<string> trace)
{
    /// <summary>The way back is open for a twentieth of the time, and a satellite that has lost its flash can do nothing without it.</summary>
    private const int OneWayPatience = 5;

    private readonly List<byte[]> _recorded = [];

    /// <summary>The healed network is a one-way ring that loses frames.</summary>
    public bool IsLossyOneWay { get; private set; }

    private int Count => cluster.Satellites.Count;

    public static ClusterSettings AnyRadios(ulong seed, SeededRandom random) => new()
    {
        Seed = seed,
        Csp = random.Pick([CspVersion.V1, CspVersion.V2]),
        Channel = new() { MaxPayloadBytes = random.Pick([64, 200, 200]), Shared = random.Chance(0.1), DelayMilliseconds = random.Pick([1, 10, 400]) },
    };

    public SimulatedSatellite AnySatellite() => cluster.Satellites[random.Below(Count)];

    public void Record(byte[] frame)
    {
        if (random.Chance(0.1))
        {
            _recorded.Add(frame);
        }
    }

    /// <summary>Any network at all, connected or not, with any faults.</summary>
    public void WorsenNetwork()
    {
        (int, int)[] links = [.. Topology.TreeLinks(Count, random).Where(_ => random.Chance(0.9))];
        int oneWay = random.Chance(0.4) ? random.Below(links.Length + 1) : 0;
        Topology topology = random.Chance(0.25) ? Topology.Full(Count) : Topology.OfLinks(Count, links[oneWay..], links[..oneWay]);
        cluster.Channel.Topology = random.Chance(0.3) ? topology.Partitioned(Enumerable.Range(0, Count).Where(_ => random.Chance(0.5)).ToHashSet(), 0, long.MaxValue) : topology;
        cluster.Channel.Settings = cluster.Channel.Settings with
        {
            Loss = random.Pick([0, 0.1, 0.3, 0.6]),
            BurstLoss = random.Pick([0, 0, 0.3]),
            BitErrorRate = random.Pick([0, 0, 3e-4]),
            Duplication = random.Pick([0, 0.2]),
            Reordering = random.Pick([0, 0.3]),
        };
        trace($"network: {links.Length} links, {oneWay} of them one way; {cluster.Channel.Settings}");
    }

    /// <summary>A network on which every satellite can reach every other, though it need not be a good one.</summary>
    /// <returns>How many times as long as usual the cluster may take to agree on it.</returns>
    public int HealNetwork()
    {
        int kind = random.Below(10);
        cluster.Channel.Topology = kind switch
        {
            < 2 => Topology.Full(Count),
            < 4 => Topology.Line(Count),
            < 5 => Topology.Ring(Count),
            < 6 => Topology.OfLinks(Count, [], Enumerable.Range(0, Count).Select(from => (from, (from + 1) % Count))),
            _ => Topology.Tree(Count, random),
        };

        // Nothing can be asked for again over a one-way link, nor a counter corrected, so that network gets a way back now and then.
        if (kind == 5)
        {
            cluster.Channel.Topology = cluster.Channel.Topology.Alternating(Topology.Ring(Count), periodMilliseconds: 600_000, share: 0.05);
        }

        cluster.Channel.Settings = cluster.Settings.Channel with { Loss = random.Pick([0, 0.1, 0.3]) };
        IsLossyOneWay = kind == 5 && cluster.Channel.Settings.Loss > 0;
        trace($"healed: network of kind {kind}, loss {cluster.Channel.Settings.Loss}");
        return kind == 5 ? OneWayPatience : 1;
    }

    /// <summary>Reboots a satellite with counters that are about to grow a byte, wrap the log's id, or pass what is believed at once.</summary>
    public void AgeCounters(SimulatedSatellite satellite)
    {
        // A notice moves the counter as a neighbour's would, and the second one leaves its epoch nearly used up.
        long epoch = random.Pick([LogState.MaxId - 2, ushort.MaxValue - 2, Credence.FreeOf(Envelope.MaxEpoch) - 1]);
        long freshness = random.Pick([(1L << 19) - 4100, uint.MaxValue - 4100L, Credence.FreeOf(MemberRow.MaxFreshness) - 1_000_000]);
        satellite.Node?.AgeFreshness(freshness);
        TellCounterUsed(satellite, epoch << 32);
        cluster.RunFor(1);
        cluster.PowerOn(satellite);
        TellCounterUsed(satellite, ((epoch + 1) << 32) | (uint.MaxValue - (uint)random.Below(30)));
        trace($"satellite {satellite.Index} starts with epoch {epoch + 1} nearly used up, and freshness past {freshness}");
    }

    public void ChangeDiskSpeed(SimulatedSatellite satellite)
    {
        satellite.Disk.FlushMilliseconds = random.Pick([0, 30, 2000]);
        trace($"satellite {satellite.Index}'s disk now takes {satellite.Disk.FlushMilliseconds} ms to flush");
    }

    public static string DescribeDisagreement(SimulatedCluster cluster) => string.Join("\n  ", cluster.Satellites.Select(satellite => satellite.Node is not { } node ? "off" :
        $"{satellite.Index}: {node.State} in stage {node.Stage} of plan {node.PlanId:x8}, view {node.AgreementDigest:x8}, "
        + $"{node.WitnessCount} witnesses, {node.AddedTaskCount} added tasks, s = {string.Join(' ', node.View.Freshness.ToArray())}")
        .Prepend("no agreement on the healed network").Concat(DescribeDisputedTasks(cluster)));

    public void ReplayOldFrames()
    {
        SimulatedSatellite victim = AnySatellite();
        for (int left = Math.Min(_recorded.Count, 10); left > 0; left--)
        {
            cluster.Deliver(victim, SimulatedSatellite.Crosslink, _recorded[random.Below(_recorded.Count)]);
        }

        trace($"satellite {victim.Index} hears old frames again");
    }

    private static IEnumerable<string> DescribeDisputedTasks(SimulatedCluster cluster)
    {
        View[] views = [.. cluster.Satellites.Select(satellite => satellite.Node?.View).OfType<View>()];
        return Enumerable.Range(0, views.Min(view => view.TaskCount))
            .Where(task => views.DistinctBy(view => view.WinningBids[task].Owner).Count() > 1)
            .Select(task => $"task {task}: {string.Join(", ", views.Select(view => view.WinningBids[task]))}");
    }

    private void TellCounterUsed(SimulatedSatellite satellite, long counter)
    {
        var authenticator = new Authenticator(cluster.Settings.Keys);
        PackWriter writer = authenticator.Begin(new byte[PacketCodec.MinPayloadBytes], new Envelope(PayloadKind.CounterNotice, 0, 2));
        Envelope.WriteCounter(ref writer, counter);
        var header = new CspHeader(0, satellite.Address, CspPorts.Cluster, CspPorts.Cluster);
        authenticator.Seal(header, writer.Written);
        cluster.Deliver(satellite, SimulatedSatellite.Crosslink, new PacketCodec(LinkFraming.Kiss, cluster.Settings.Csp).Write(header, writer.Written));
    }
}
