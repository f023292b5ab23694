using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Simulation;

internal sealed class NetworkTests
{
    private static readonly Plan Standard = Clusters.Planar(15, 200, 10);

    [TestCaseSource(nameof(HardChannels))]
    public void TheClusterReachesTheSequentialGreedyAllocation(ChannelSettings channel)
    {
        SimulatedCluster cluster = Clusters.Agreed(Standard, new() { Channel = channel, Topology = Topology.Tree(15, new SeededRandom(1)) });

        cluster.AssertSequentialGreedy();
    }

    [TestCase("tree", 0.1, 50_000)]
    [TestCase("tree", 0.3, 90_000)]
    [TestCase("full", 0.1, 30_000)]
    public void AgreementTakesFewBytes(string topology, double loss, int mostBytes)
    {
        double mean = Enumerable.Range(1, 5).Average(seed =>
        {
            Topology network = topology == "tree" ? Topology.Tree(15, new SeededRandom((ulong)seed)) : Topology.Full(15);
            SimulatedCluster cluster = Clusters.Agreed(Standard, new() { Seed = (ulong)seed, Channel = new() { Loss = loss }, Topology = network });
            return cluster.BytesOnAir;
        });

        Assert.That(mean, Is.InRange(150 * 3, mostBytes));
    }

    [Test]
    public void APlanCrossesALinkWhoseWayBackIsOpenForHalfAMinuteInTen()
    {
        double minutesForEachHop = Enumerable.Range(1, 10).Average(seed =>
        {
            Plan plan = Clusters.Planar(6, 5, 2);
            SimulatedCluster cluster = Clusters.Agreed(plan, new() { Seed = (ulong)seed, Channel = new() { Loss = 0.1, Shared = true } });
            var oneWay = Topology.OfLinks(6, [], Enumerable.Range(0, 5).Select(from => (from, from + 1)));
            cluster.Channel.Topology = oneWay.Alternating(Topology.Line(6), periodMilliseconds: 600_000, share: 0.05);
            long start = cluster.NowMilliseconds;

            cluster.Uplink(new Plan(plan.Header with { Revision = 1 }, plan.Satellites, plan.Tasks), [cluster.Satellites[0]]);
            cluster.RunUntil(() => cluster.Satellites[5].Node!.PlanId == cluster.Satellites[0].Node!.PlanId, 24 * Clusters.Hour);

            return (cluster.NowMilliseconds - start) / (5.0 * Clusters.Minute);
        });

        Assert.That(minutesForEachHop, Is.LessThan(20));
    }

    [Test]
    public void OnceAgreedASatelliteUsesUnderOnePercentOfItsLink()
    {
        SimulatedCluster cluster = Clusters.Agreed(Standard, new() { Channel = new() { Loss = 0.1 }, Topology = Topology.Line(15) });
        long[] before = [.. cluster.Satellites.Select(satellite => satellite.SentBytes)];

        cluster.RunFor(Clusters.Hour);

        Assert.That(cluster.IsAgreed, Is.True);
        Assert.That(cluster.Satellites.Select(satellite => (satellite.SentBytes - before[satellite.Index]) * 8 / 3600.0 / 9600), Is.All.InRange(1e-4, 0.01));
    }

    [Test]
    public void NoSatelliteSendsFasterThanTheAirOrMoreThanItsPacketSize()
    {
        var channel = new ChannelSettings { AirBitsPerSecond = 1200, MaxPayloadBytes = 64 };
        var cluster = new SimulatedCluster(Clusters.Planar(3, 200, 60), new() { Channel = channel });
        double[] freeAt = new double[3];
        cluster.Transmitted += (sender, frame) =>
        {
            Assert.That(cluster.NowMilliseconds, Is.AtLeast(freeAt[sender.Index]));
            Assert.That(Wire.Open(frame).Payload, Has.Length.AtMost(64));
            freeAt[sender.Index] = cluster.NowMilliseconds + channel.AirtimeMilliseconds(frame.Length);
        };

        cluster.UplinkAndAgree();
    }

    [Test]
    public void EachSideOfAPartitionGoesOnAloneSaysWhomItLacksAndTheDuplicatesGoWhenTheyMeet()
    {
        Topology network = Topology.Line(4).Partitioned(new HashSet<int> { 0, 1 }, 0, 10 * Clusters.Minute);
        var cluster = new SimulatedCluster(Clusters.Planar(4, 6, 5), new() { Topology = network });
        cluster.Uplink();
        cluster.RunFor(5 * Clusters.Minute);

        (StatusReport near, StatusReport far) = (cluster.Station.ReadStatus(1), cluster.Station.ReadStatus(4));

        Assert.That((near.Summary.State, far.Summary.State), Is.EqualTo((NodeState.Waiting, NodeState.Waiting)));
        Assert.That(near.Lacking.Concat(far.Lacking), Is.EqualTo(new long[] { 3, 4, 1, 2 }));
        Assert.That(cluster.Satellites.Sum(satellite => satellite.Node!.Schedule.Length), Is.EqualTo(12));
        cluster.Agree();
        cluster.AssertSequentialGreedy();
    }

    [Test]
    public void ARingOfOneWayLinksAgrees()
    {
        Topology ring = Topology.OfLinks(4, [], [(0, 1), (1, 2), (2, 3), (3, 0)]);

        SimulatedCluster cluster = Clusters.Agreed(Clusters.Planar(), new() { Topology = ring, Channel = new() { Loss = 0.1 } });

        cluster.AssertSequentialGreedy();
    }

    [Test]
    public void OnASharedChannelGoodClocksNeverCollideAndBadOnesStillAgree([Values] bool goodClocks)
    {
        var cluster = new SimulatedCluster(Clusters.Planar(6, 60), new() { Channel = new() { Shared = true } });
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            satellite.ClockErrorMilliseconds = satellite.Index * (goodClocks ? 1 : 170);
        }

        cluster.UplinkAndAgree();

        Assert.That(cluster.Channel.Collisions, goodClocks ? Is.Zero : Is.Positive);
    }

    [TestCase(16705, Description = "Storage for observations that were carried over")]
    [TestCase(17780, Description = "The same, with an earlier plan that returns")]
    [TestCase(54234, Description = "A late report, after a revision and a clock that was set")]
    [TestCase(67964, Description = "A battery reading between a takeover and a carried observation")]
    [TestCase(74545, Description = "An edition that was written twice")]
    [TestCase(74754, Description = "The storage of an observation that only the logbook has")]
    [TestCase(75104, Description = "An observation that was planned again, and dropped, after the clock went back")]
    [TestCase(81299, Description = "The same, missed")]
    [TestCase(84425, Description = "An edition written twice, whose writer's neighbours all had the second")]
    public void ASeedThatFoundAFaultPasses(long seed) => Assert.That(FaultCampaign.Replay(seed, _ => { }), Is.Null);

    [Test]
    public void TheQuickFaultCampaignPasses()
    {
        (int ran, IReadOnlyList<CampaignFailure> failures) = FaultCampaign.Run(1, 200);

        Assert.That(failures.Select(failure => $"{failure.Fault}; replay with `{failure.Replay}`"), Is.Empty);
        Assert.That(ran, Is.EqualTo(200));
    }

    private static IEnumerable<TestCaseData> HardChannels()
    {
        static TestCaseData Case(string name, ChannelSettings channel) => new TestCaseData(channel).SetArgDisplayNames(name);

        yield return Case("60% loss", new() { Loss = 0.6 });
        yield return Case("smallest packets", new() { Loss = 0.1, MaxPayloadBytes = PacketCodec.MinPayloadBytes });
        yield return Case("largest packets", new() { Loss = 0.1, MaxPayloadBytes = PacketCodec.MaxPayloadBytes });
        yield return Case("shared channel", new() { Loss = 0.1, Shared = true });
        yield return Case("fades and bit errors", new() { BurstLoss = 0.3, BitErrorRate = 2e-4 });
        yield return Case("duplication and reordering", new() { Duplication = 0.3, Reordering = 0.3 });
        yield return Case("long delay", new() { Loss = 0.1, DelayMilliseconds = 5000 });
    }
}
