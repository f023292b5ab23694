using FlightAllocator.Client;
using FlightAllocator.Onboard;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

/// <summary>Satellite 1 has agreed with satellite 2, in whose name the frames here are sent.</summary>
internal sealed class BadInputTests
{
    private const long Fresh = 100L << 32;

    private static readonly uint PlanId = PlanOffer.IdOf(PlanCodec.Encode(Clusters.Planar(2, 30)));
    private static readonly CspHeader Header = new(2, Wire.Broadcast, CspPorts.Cluster, CspPorts.Cluster);

    private SimulatedCluster _cluster;

    private Node Node => _cluster.Satellites[0].Node!;

    [SetUp]
    public void Agree() => _cluster = Clusters.Agreed(Clusters.Planar(2, 30));

    [TestCaseSource(nameof(BadFrames))]
    public void IsCountedByCauseAndDroppedAndTheNextGoodFrameIsRead(byte[] bad, DropCause cause)
    {
        uint digest = Node.View.Digest;

        Node.Receive(0, bad, _cluster.NowMilliseconds);
        Assert.That(Node.View.Digest, Is.EqualTo(digest));
        Node.Receive(0, Withdrawal(Fresh + 1), _cluster.NowMilliseconds);

        Assert.That(Node.CountersOf(0).Drops(), Is.EqualTo(new Dictionary<DropCause, long> { [cause] = 1 }));
        Assert.That(Node.View.WinningBids.ToArray().Select(claim => claim.Owner), Has.None.EqualTo(1), "the good frame withdraws all claims");
    }

    [Test]
    public void TrailingFieldsOfALaterReleaseAreSkipped()
    {
        Node.Receive(0, Withdrawal(Fresh, trailing: [0x81, 0x01, 0x92, 0xc3, 0xd4, 0x05, 0x00]), _cluster.NowMilliseconds);

        Assert.That(Node.CountersOf(0).Drops(), Is.Empty);
        Assert.That(Node.State, Is.EqualTo(NodeState.Bidding));
    }

    [Test]
    public void ABeaconOfALaterReleaseCarriesAnEmptyRangeBeforeItsNewFields()
    {
        byte[] beacon = Wire.Signed(2, new(PayloadKind.Consensus, Fresh, ConsensusFrame.Fields + 1), (ref writer) =>
        {
            ConsensusFrame.WriteOpening(ref writer, PlanId, default, new LogState(99, 5, 0));
            writer.WriteRaw([0xc0, 0xc0, 0, 0, 0xc4, 0, 0xc3]);
        });

        Node.Receive(0, beacon, _cluster.NowMilliseconds);

        Assert.That(Node.CountersOf(0).Drops(), Is.Empty);
        Assert.That(Node.Mirrors[0].Missing.ToArray(), Is.EqualTo([new ChangeRange(0, 5)]));
    }

    [Test]
    public void MoreStationsThanTheTableHoldsAreAllServedAndNoneCanBeReplayed()
    {
        var commands = new List<byte[]>();
        _cluster.GroundLink.Carried += frame => commands.AddRange(Wire.Open(frame).Header.Destination == 1 ? [frame] : []);
        for (int address = 100; address < 160; address++)
        {
            Assert.That(new Station(_cluster.GroundLink, _cluster.StationSettings with { Address = address }).Ask(1, Opcode.NoOp).Outcome, Is.EqualTo(Outcome.Accepted));
        }

        _cluster.PowerOn(_cluster.Satellites[0]);
        commands.ForEach(frame => Node.Receive(SimulatedSatellite.GroundLink, frame, _cluster.NowMilliseconds));

        Assert.That(Node.CountersOf(SimulatedSatellite.GroundLink)[DropCause.Replay], Is.EqualTo(commands.Count));
        _cluster.Agree();
    }

    [Test]
    public void ARecordedFrameIsRefusedEvenAfterTheReceiverReboots([Values] bool reboot)
    {
        var recorded = new List<byte[]>();
        _cluster.Transmitted += (sender, frame) => recorded.AddRange(sender.Index == 1 ? [frame] : []);
        _cluster.RunFor(Clusters.Minute);
        _cluster.Satellites[1].PowerOff();
        _cluster.RunFor(Clusters.Minute);
        if (reboot)
        {
            _cluster.PowerOn(_cluster.Satellites[0]);
        }

        recorded.ForEach(frame => Node.Receive(0, frame, _cluster.NowMilliseconds));

        Assert.That(recorded, Is.Not.Empty);
        Assert.That(Node.CountersOf(0)[DropCause.Replay], Is.EqualTo(recorded.Count));
    }

    [Test]
    public void ARecordedUplinkCannotBringAPlanToARebootedNode()
    {
        var cluster = new SimulatedCluster(Clusters.Planar(1), new());
        var recorded = new List<byte[]>();
        SimulatedSatellite satellite = cluster.Satellites[0];
        cluster.Station.Ask(1, Opcode.NoOp);
        SimulatedDisk withoutPlan = satellite.Disk.Clone();
        cluster.GroundLink.Carried += recorded.Add;
        cluster.UplinkAndAgree();
        satellite.Disk = withoutPlan;
        cluster.PowerOn(satellite);

        foreach (byte[] frame in recorded.ToArray())
        {
            cluster.Deliver(satellite, SimulatedSatellite.GroundLink, frame);
            cluster.RunFor(100);
        }

        Assert.That(satellite.State, Is.EqualTo(NodeState.NoPlan));
        Assert.That(satellite.Node!.CountersOf(SimulatedSatellite.GroundLink).Drops().Keys, Is.EqualTo([DropCause.Replay]));
        cluster.UplinkAndAgree();
    }

    [Test]
    public void AMirrorThatFailsItsDigestIsFetchedAgain()
    {
        _cluster.Deliver(_cluster.Satellites[0], 0, Consensus(Fresh, [2, 1, 8], check: 12_345));
        _cluster.RunFor(10 * Clusters.Minute);

        Assert.That(Node.CountersOf(0)[DropCause.MirrorMismatch], Is.EqualTo(1));
        Assert.That(Node.Mirrors[0].IsWhole, Is.True);
        _cluster.AssertSequentialGreedy();
    }

    [Test]
    public void NoAuthenticPayloadHoweverMangledMakesANodeThrow()
    {
        var payloads = new List<(CspHeader Header, byte[] Payload)>();
        var cluster = new SimulatedCluster(Clusters.Planar(3), new() { Keys = null, Channel = new() { Loss = 0.2 } });
        cluster.Transmitted += (_, frame) => payloads.Add(Wire.Open(frame));
        cluster.GroundLink.Carried += frame => payloads.Add(Wire.Open(frame));
        cluster.UplinkAndAgree();
        cluster.Station.ReadStatus(1);
        (CspHeader Header, byte[] Payload)[] samples = [.. payloads];
        long counter = 1000L << 32;

        Seeds.Check(20_000, random =>
        {
            (CspHeader header, byte[] payload) = random.Pick<(CspHeader, byte[])>(samples);
            var reader = new PackReader(payload);
            var writer = new PackWriter(new byte[PacketCodec.MaxPayloadBytes]);
            (Envelope.Read(ref reader, out _) with { Counter = counter++ }).Write(ref writer, signed: false);
            byte[] fields = payload[reader.Position..];
            fields[random.Below(fields.Length)] = random.Pick([(byte)0, (byte)0x7f, (byte)0xff, (byte)random.NextWord()]);
            writer.WriteRaw(fields);
            cluster.Deliver(cluster.Satellites[0], 0, Wire.Frame(header, writer.Written));
            cluster.RunFor(random.Below(100));
        });

        Assert.That(cluster.Satellites[0].Node!.CountersOf(0).Drops().Keys, Is.SupersetOf([DropCause.Malformed, DropCause.OutOfRange, DropCause.OtherPlan]));
    }

    private static IEnumerable<TestCaseData> BadFrames()
    {
        static TestCaseData Case(string name, byte[] frame, DropCause cause) => new TestCaseData(frame, cause).SetArgDisplayNames(name);
        byte[] good = Withdrawal(Fresh);
        byte[] payload = Wire.Open(good).Payload;

        yield return Case("noise", [0x13, 0x37, 0x42], DropCause.Noise);
        yield return Case("broken escape", [0xc0, 0, 0xdb, 0x01, 0xc0], DropCause.Noise);
        yield return Case("cut short", good[..^6], DropCause.BadCrc);
        yield return Case("cut within the header", good[..5], DropCause.TooShort);
        yield return Case("flipped bit", [.. good[..8], (byte)(good[8] ^ 1), .. good[9..]], DropCause.BadCrc);
        yield return Case("endless frame", [0xc0, .. new byte[100_000]], DropCause.TooLong);
        yield return Case("RDP", Wire.Frame(Header with { Flags = 2 }, payload), DropCause.Unsupported);
        yield return Case("other port", Wire.Frame(Header with { DestinationPort = 40 }, payload), DropCause.Unsupported);
        yield return Case("empty payload", Wire.Frame(Header, []), DropCause.Malformed);
        yield return Case("absurd array length", Wire.Frame(Header, [0xdd, 0xff, 0xff, 0xff, 0xff, 1]), DropCause.Malformed);
        yield return Case("absurd tag length", Wire.Frame(Header, [0x94, 1, 0xc6, 0x7f, 0xff, 0xff, 0xff, 0, 0]), DropCause.Malformed);
        yield return Case("absurd kind", Wire.Frame(Header, [0x91, 0xcf, .. Enumerable.Repeat((byte)0xff, 8)]), DropCause.Malformed);
        yield return Case("deep nesting", Wire.Frame(Header, [.. Enumerable.Repeat((byte)0x91, 1000)]), DropCause.Malformed);
        yield return Case("unknown kind", Wire.Frame(Header, [0x92, 127, 0xc0]), DropCause.UnknownKind);
        yield return Case("unsigned", Wire.Signed(2, new(PayloadKind.Consensus, Fresh, 0), (ref _) => { }, null), DropCause.Unsigned);
        yield return Case("ground key on consensus", Wire.Signed(2, new(PayloadKind.Consensus, Fresh, 0), (ref _) => { }, Wire.OtherKeys), DropCause.WrongKey);
        yield return Case("cluster key on a command", Wire.Signed(2, new(PayloadKind.Command, Fresh, 1), (ref writer) => writer.Write(0), Wire.OtherKeys), DropCause.WrongKey);
        yield return Case("changed source", Wire.Frame(Wire.Open(good).Header with { Source = 3 }, payload), DropCause.WrongKey);
        yield return Case("old counter", Withdrawal(1L << 32), DropCause.Replay);
        yield return Case("too few fields", Wire.Signed(2, new(PayloadKind.Consensus, Fresh, 1), (ref writer) => writer.Write(PlanId)), DropCause.Malformed);
        yield return Case("other plan", Consensus(Fresh, [], planId: PlanId + 1), DropCause.OtherPlan);
        yield return Case("not a member", Consensus(Fresh, [], source: 9), DropCause.Stranger);
        yield return Case("owner out of range", Consensus(Fresh, [3, 2, 1, 0, 9]), DropCause.OutOfRange);
        yield return Case("task out of range", Consensus(Fresh, [2, 2, 69, 0, 9]), DropCause.OutOfRange);
        yield return Case("rows cut short", Consensus(Fresh, [2, 4, 1, 0, 9]), DropCause.OutOfRange);
        yield return Case("endless number", Consensus(Fresh, [2, 1, .. Enumerable.Repeat((byte)0xff, 20)]), DropCause.OutOfRange);
    }

    /// <summary>A whole new log, whose one row is a fresher counter for its sender.</summary>
    private static byte[] Withdrawal(long counter, byte[]? trailing = null)
    {
        var rows = new FlightAllocator.Onboard.Consensus.PublishedRows(new());
        rows.Set(Row.OfMember(1, new MemberRow(60, false)));
        return Consensus(counter, [2, 1, 0xf0, 0x01], rows.Check, trailing: trailing);
    }

    private static byte[] Consensus(long counter, byte[] rows, int check = 0, uint? planId = null, int source = 2, byte[]? trailing = null) =>
        Wire.Signed(source, new(PayloadKind.Consensus, counter, ConsensusFrame.Fields + (trailing is null ? 0 : 1)), (ref writer) =>
        {
            ConsensusFrame.WriteOpening(ref writer, planId ?? PlanId, default, new LogState(99, 1, check));
            writer.WriteNil();
            writer.WriteNil();
            ConsensusFrame.WriteChanges(ref writer, 1, new ChangeRange(0, 1), rows);
            writer.WriteRaw(trailing);
        });
}
