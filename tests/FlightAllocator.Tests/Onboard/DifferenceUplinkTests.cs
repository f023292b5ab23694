using FlightAllocator.Client;
using FlightAllocator.Client.Differences;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Simulation.Planning;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class DifferenceUplinkTests
{
    private static readonly ClusterSettings Roomy = new() { Limits = new Limits { Satellites = 4, Tasks = 1000, AddedTasks = 64, Bundle = 8, Blackouts = 1 } };

    [Test]
    public void ADifferenceGivesEveryNodeThePlanAndAllocatesNothing([Values(64, 200)] int payloadBytes)
    {
        SimulatedCluster cluster = Flying(3, Roomy with { Channel = new() { MaxPayloadBytes = payloadBytes } });
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(7, new() { XKm = -1.5, YKm = 1e6 }));
        var uplink = new PlanUplink(cluster.Station, revision.Bytes);

        Assert.That(uplink.Run([1, 2, 3], null, _ => revision.Difference), Is.EqualTo(Enumerable.Range(1, 3).Select(node => new UplinkResult(node, null))));
        cluster.Agree();

        Assert.That(uplink.SentBytes, Is.EqualTo(revision.Difference.Bytes.Length), "one broadcast serves all");
        Assert.That(cluster.Satellites.Select(satellite => (satellite.Node!.PlanId, satellite.AllocatedBytes)), Is.All.EqualTo((uplink.PlanId, 0L)));
        cluster.PowerOn(cluster.Satellites[0]);
        Assert.That(cluster.Station.ReadStatus(1).Summary.PlanId, Is.EqualTo(uplink.PlanId), "it is stored whole");
    }

    [Test]
    public void TheBaseMayBeTheWaitingPlan()
    {
        var cluster = new SimulatedCluster(LargePlans.Orbital(1, 300), Roomy);
        Plan tomorrow = cluster.Plan.ADayLater();
        cluster.Uplink();
        cluster.Uplink(tomorrow);
        var revision = new Revision(tomorrow, tomorrow.WithTargetAt(0));

        UplinkResult result = revision.Send(cluster.Station);

        Assert.That(result, Is.EqualTo(new UplinkResult(1, null) { IsWaiting = true }));
        Assert.That(cluster.Station.ReadStatus(1).Summary.NextPlanId, Is.EqualTo(PlanOffer.IdOf(revision.Bytes)));
    }

    [Test]
    public void ADifferenceCutByARebootResumes()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.With(tasks => [.. tasks, .. Clusters.Planar(1, 300, seed: 2).Tasks]));
        long before = CutShort(cluster, revision, revision.Difference);
        var resumed = new PlanUplink(cluster.Station, revision.Bytes);

        Assert.That(resumed.Run([1], null, _ => revision.Difference), Is.EqualTo([new UplinkResult(1, null)]));
        Assert.That((before > 0, before + resumed.SentBytes), Is.EqualTo((true, (long)revision.Difference.Bytes.Length)));
    }

    [Test]
    public void ADamagedDifferenceIsFollowedByTheWholePlan() => Seeds.Check(4, random =>
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(7, new() { XKm = 1 }));
        byte[] bytes = revision.Difference.Bytes;
        Difference damaged = revision.Difference with { Bytes = random.Chance(0.5) ? random.Bytes(1 + random.Below(400)) : bytes[..(1 + random.Below(bytes.Length - 1))] };

        UplinkResult result = revision.Send(cluster.Station, damaged);

        Assert.That((result.Problem, cluster.Satellites[0].Node!.PlanId, cluster.Satellites[0].AllocatedBytes), Is.EqualTo(((string?)null, PlanOffer.IdOf(revision.Bytes), 0L)));
        Assert.That(result.DifferenceProblem, Does.Contain("could not be rebuilt"));
    });

    [Test]
    public void AFailedDifferenceDoesNotUndoWhatHasComeOfTheWholePlan()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(7, new() { XKm = 1 }));
        Difference damaged = revision.Difference with { Bytes = revision.Difference.Bytes[..^1] };
        long before = CutShort(cluster, revision, damaged);
        var resumed = new PlanUplink(cluster.Station, revision.Bytes);

        Assert.That(resumed.Run([1], null, _ => damaged).Single().Problem, Is.Null);
        Assert.That((before > damaged.Bytes.Length, before + resumed.SentBytes), Is.EqualTo((true, (long)damaged.Bytes.Length + revision.Bytes.Length)));
    }

    [Test]
    public void ANodeWithoutTheBaseIsSentNothingOfTheDifference()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        Plan unsent = cluster.Plan.WithTargetAt(0, new());
        var revision = new Revision(unsent, unsent.WithTargetAt(0, new()));
        var uplink = new PlanUplink(cluster.Station, revision.Bytes);

        Assert.That(uplink.Run([1], null, _ => revision.Difference).Single().Problem, Is.Null);
        Assert.That(uplink.SentBytes, Is.EqualTo(revision.Bytes.Length));
    }

    [Test]
    public void ANodeThatDoesNotKnowTheCommandGetsTheWholePlan()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(0, new()));

        UplinkResult result = revision.Send(new Station(new LinkWithoutDifferences(cluster.GroundLink), cluster.StationSettings));

        Assert.That(result, Is.EqualTo(new UplinkResult(1, null) { DifferenceProblem = "node 1 did not understand the offer of a difference" }));
    }

    [Test]
    public void APlanThatIsRebuiltAndRefusedIsNotSentAgainWhole()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(7, new() { Value = -1 }));
        var uplink = new PlanUplink(cluster.Station, revision.Bytes);

        Assert.That(uplink.Run([1], null, _ => revision.Difference).Single().Verdict, Is.EqualTo(new PlanVerdict(PlanFault.BadTask, 7)));
        Assert.That(uplink.SentBytes, Is.EqualTo(revision.Difference.Bytes.Length));
    }

    [Test]
    public void ARebuiltPlanNeedsTheGroundsSignature()
    {
        SimulatedCluster cluster = Flying(1, Roomy);
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(0, new()));
        var offer = new PlanOffer(PlanOffer.IdOf(revision.Bytes), revision.Difference.Bytes.Length, cluster.UnixMilliseconds) { BaseId = revision.Difference.BaseId };

        List<UplinkResult> results = new BlockSender(cluster.Station, offer, new byte[Authenticator.PlanSignatureBytes], revision.Difference.Bytes).Run([1], null);

        Assert.That((results[0].Verdict.Fault, cluster.Satellites[0].Node!.PlanId), Is.EqualTo((PlanFault.BadSignature, offer.BaseId)));
    }

    [TestCase(64, false)]
    [TestCase(200, true)]
    public void TheRelayPassesTheDifferenceOnAndTheWholePlanToWhoeverLacksTheBase(int payloadBytes, bool lastIsWiped)
    {
        SimulatedCluster cluster = Flying(4, Roomy with { Topology = Topology.Line(4), Channel = new() { MaxPayloadBytes = payloadBytes } });
        var revision = new Revision(cluster.Plan, cluster.Plan.WithTargetAt(7, new() { XKm = 1 }));
        long[] relayed = new long[4];
        cluster.Transmitted += (sender, frame) => relayed[sender.Index] += RelayedBytesIn(frame);
        SimulatedSatellite last = cluster.Satellites[^1];
        last.PowerOff();
        last.Disk = lastIsWiped ? new SimulatedDisk() : last.Disk;

        revision.Send(cluster.Station);
        cluster.RunFor(2 * Clusters.Minute);
        cluster.PowerOn(last);
        cluster.Agree();

        int difference = revision.Difference.Bytes.Length;
        Assert.That(cluster.Satellites.Select(satellite => (satellite.Node!.PlanId, satellite.AllocatedBytes)), Is.All.EqualTo((PlanOffer.IdOf(revision.Bytes), 0L)));
        Assert.That(relayed, Is.EqualTo(new long[] { difference, difference, lastIsWiped ? revision.Bytes.Length : difference, 0 }));
    }

    [Test]
    public void ATargetAddedInFlightIsFlownThoughTheGroundGaveItAPassThatIsOver()
    {
        Plan plan = Equator.Plan(tasks: 3);
        plan.Header = plan.Header with { CrosslinkRangeKm = 5000, FirstAllocation = FirstAllocation.Ground };
        GroundAllocator.Allocate(plan);
        SimulatedCluster cluster = Equator.Agreed(plan);
        Plan revised = plan.WithTargetAt(3, plan.Tasks[0] with { LongitudeDegrees = Equator.Longitude(50) });
        GroundAllocator.Revise(revised, plan);
        cluster.RunTo(revised.Tasks[3].FirstStartSeconds + 1800);

        Assert.That(new Revision(plan, revised).Send(cluster.Station), Is.EqualTo(new UplinkResult(1, null)));
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Does.Contain(3));
    }

    private static SimulatedCluster Flying(int satellites, ClusterSettings settings) => Clusters.Agreed(Clusters.Planar(satellites, 400, 2), settings);

    /// <summary>The pass ends halfway through the longest thing that is sent, and the node then reboots. Returns the bytes sent.</summary>
    private static long CutShort(SimulatedCluster cluster, Revision revision, Difference difference)
    {
        var cut = new PlanUplink(cluster.Station, revision.Bytes);
        Assert.Throws<OperationCanceledException>(() => cut.Run([1], done => new CancellationToken(done is > 0.5 and < 1 && cut.SentBytes > 400).ThrowIfCancellationRequested(), _ => difference));
        cluster.RunFor(Clusters.Minute);
        cluster.PowerOn(cluster.Satellites[0]);
        return cut.SentBytes;
    }

    private static int RelayedBytesIn(byte[] frame)
    {
        var reader = new PackReader(Wire.Open(frame).Payload);
        if (Envelope.Read(ref reader, out _).Kind != PayloadKind.RelayChunk)
        {
            return 0;
        }

        PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);
        return bytes.Length;
    }

    private sealed class Revision
    {
        public Revision(Plan old, Plan plan)
        {
            Bytes = PlanCodec.Encode(plan);
            Difference = new Difference(PlanOffer.IdOf(PlanCodec.Encode(old)), DifferenceMaker.Make(PlanCodec.Encode(old), Bytes)!);
        }

        public byte[] Bytes { get; }

        public Difference Difference { get; }

        public UplinkResult Send(Station station, Difference? other = null) => new PlanUplink(station, Bytes).Run([1], null, _ => other ?? Difference).Single();
    }

    /// <summary>Turns the offer of a difference into a command that no node knows, which is how the first release sees it.</summary>
    private sealed class LinkWithoutDifferences(IStationLink link) : IStationLink
    {
        public LinkFraming Framing => link.Framing;

        public long NowMilliseconds => link.NowMilliseconds;

        public long UnixMilliseconds => link.UnixMilliseconds;

        public ReadOnlySpan<byte> Receive(long untilMilliseconds) => link.Receive(untilMilliseconds);

        public void Send(ReadOnlySpan<byte> frame)
        {
            (CspHeader header, byte[] payload) = Wire.Open(frame);
            var reader = new PackReader(payload);
            var envelope = Envelope.Read(ref reader, out _);
            bool isOffer = envelope.Kind == PayloadKind.Command && reader.ReadInt32() == (int)Opcode.OfferDifference;
            var authenticator = new Authenticator(Wire.Keys);
            PackWriter unknown = authenticator.Begin(new byte[64], envelope with { Fields = 1 });
            unknown.Write(127);
            authenticator.Seal(header, unknown.Written);
            link.Send(isOffer ? Wire.Frame(header, unknown.Written) : frame);
        }
    }
}
