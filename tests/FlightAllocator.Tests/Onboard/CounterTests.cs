using FlightAllocator.Client;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

/// <summary>Satellite 1 hears authentic frames, in the name of satellite 2, that push a counter to its end or to just what is believed.</summary>
internal sealed class CounterTests
{
    private const long Fresh = 100L << 32;

    private SimulatedCluster _cluster;

    private SimulatedSatellite First => _cluster.Satellites[0];

    private Node Node => First.Node!;

    [SetUp]
    public void Agree() => _cluster = Equator.Agreed(Equator.Plan(tasks: 4));

    [Test]
    public void ItsOwnCounter([Values] bool toTheEnd)
    {
        long epoch = Highest(Envelope.MaxEpoch, toTheEnd);

        Hear(PayloadKind.CounterNotice, 2, (ref writer) => Envelope.WriteCounter(ref writer, (epoch << 32) | uint.MaxValue));

        Assert.That(Node.Epoch, Is.EqualTo(toTheEnd ? 1 : epoch + 1));
        AssertAllComeBack(outOfRange: toTheEnd);
    }

    [Test]
    public void ItsNeighboursCounter([Values] bool toTheEnd)
    {
        Hear(PayloadKind.TimeNotice, TimeNotice.Fields, new TimeNotice(_cluster.UnixMilliseconds, 1, 0, false).Write, (Highest(Envelope.MaxEpoch, toTheEnd) << 32) | uint.MaxValue);

        AssertAllComeBack(outOfRange: toTheEnd);
    }

    [Test]
    public void TheGroundsCounter([Values] bool toTheEnd)
    {
        var envelope = new Envelope(PayloadKind.Command, (Highest(Envelope.MaxEpoch, toTheEnd) << 32) | uint.MaxValue, 1);

        _cluster.Deliver(First, SimulatedSatellite.Crosslink, Wire.Signed(Wire.Broadcast - 1, envelope, (ref writer) => writer.Write((int)Opcode.NoOp)));

        AssertAllComeBack(outOfRange: toTheEnd);
    }

    [Test]
    public void AnEntryOfS([Values(0, 2)] int member, [Values] bool toTheEnd)
    {
        _cluster.Accepted(0, Opcode.SetSensor, 0, 3);
        Row[] rows = [Row.OfMember(member, new(Highest(MemberRow.MaxFreshness, toTheEnd) - (toTheEnd ? 100 : 0), false)), Row.OfMember(1, new(1000, false))];
        Array.Sort(rows);
        var published = new PublishedRows(new());
        Array.ForEach(rows, row => published.Set(row));

        Hear(PayloadKind.Consensus, ConsensusFrame.Fields, (ref writer) =>
        {
            var packed = new VarintWriter(new byte[64]);
            RowCodec.Write(ref packed, rows);
            ConsensusFrame.WriteOpening(ref writer, Node.PlanId!.Value, default, new LogState(99, 2, published.Check));
            writer.WriteNil();
            writer.WriteNil();
            ConsensusFrame.WriteChanges(ref writer, 2, new ChangeRange(0, 2), packed.Written);
        });

        Assert.That(Node.View.Freshness[member] > uint.MaxValue, Is.EqualTo(!toTheEnd));
        AssertAllComeBack(outOfRange: toTheEnd);
        Assert.That(Node.FailedSensors, Is.EqualTo(8));
    }

    [Test]
    public void TheEditionOfItsLog([Values] bool toTheEnd)
    {
        _cluster = Equator.Agreed(NewsTraffic.AllocatedByGround(Equator.Plan(tasks: 4)));

        HearNews(member: 0, new LogPlace((int)Highest(LogPlace.MostEdition, toTheEnd), 0), new Notice(NoticeKind.Heartbeat, 0, 1));

        AssertAllComeBack(outOfRange: toTheEnd);
    }

    [Test]
    public void AReleaseAfterTheLastHeartbeatIsUndone()
    {
        _cluster = Equator.Agreed(NewsTraffic.AllocatedByGround(Equator.Plan(tasks: 4)));

        HearNews(member: 1, new LogPlace(50, 0), new Notice(NoticeKind.Release, 2, ushort.MaxValue));
        Assert.That(Node.View.IsReleased(2), Is.True);

        // The neighbour itself would pass it on, if its log said so.
        _cluster.Satellites[1].PowerOff();
        _cluster.Channel.Topology = FlightAllocator.Simulation.Network.Topology.Full(3);
        _cluster.RunFor(5 * Clusters.Minute);
        Assert.That(Node.View.IsReleased(2), Is.False);
    }

    [Test]
    public void TheGenerationOfASlot()
    {
        byte[] definition = new byte[AddedTask.Bytes];
        AddedTask.Write(new PlanTask(), RouteModel.Orbital, definition);

        Hear(PayloadKind.RenewedTask, 1, (ref writer) => new AddedTaskFrame(Node.PlanId!.Value, 0, AddedTasks.MostGeneration, definition).Write(ref writer));

        Assert.That((Node.AddedTaskCount, Node.CountersOf(0)[DropCause.OutOfRange]), Is.EqualTo((0, 1L)));
    }

    [Test]
    public void ALadderOfNoticesClimbsTooSlowlyToReachTheEnd()
    {
        long free = Credence.FreeOf(Envelope.MaxEpoch);
        for (int second = 0; second < 600; second++)
        {
            long used = Math.Max(free, Node.Epoch + 3) << 32;
            Hear(PayloadKind.CounterNotice, 2, (ref writer) => Envelope.WriteCounter(ref writer, used));
            _cluster.RunFor(999);
        }

        double yearsToTheEnd = (Envelope.MaxEpoch - free) / ((Node.Epoch - free) / 600.0) / (365 * 86_400);
        Assert.That(yearsToTheEnd, Is.InRange(20, 100));
    }

    [Test]
    public void WhatTheFirstReleaseLetBeSpoiltIsReadBackAndMendedFromTheGround()
    {
        _cluster.Accepted(0, Opcode.Hold);
        StoreCounters(First, own: Envelope.MaxEpoch, MemberRow.MaxFreshness + 3996, sender: Wire.Broadcast - 1, KeyRole.Ground);
        StoreCounters(_cluster.Satellites[1], own: 1, freshness: 9000, sender: 1, KeyRole.Cluster);
        _cluster.Satellites.ToList().ForEach(_cluster.PowerOn);
        Assert.That(_cluster.RunUntil(() => _cluster.Satellites[1].Node!.View.Freshness is [> 0, ..], _cluster.NowMilliseconds + Clusters.Minute), Is.False, "it is mute");
        Assert.That(_cluster.Station.ReadStatus(1).Summary.Alerts.HasFlag(NodeAlerts.Held), Is.True);

        _cluster.Accepted(0, Opcode.ResetPeers);
        _cluster.RunFor(Clusters.Minute);
        _cluster.Accepted(1, Opcode.ResetPeers);

        AssertAllComeBack(outOfRange: Node.CountersOf(0)[DropCause.OutOfRange] > 0);
    }

    [Test]
    public void TheGroundUndoesAWithdrawalThatIsDatedAheadAndAVoteThatNoClockCanMatch()
    {
        Plan next = Equator.After(_cluster.Plan);
        _cluster.Satellites[1].PowerOff();
        Hear(PayloadKind.PlanWithdrawal, PlanWithdrawal.Fields, new PlanWithdrawal(PlanOffer.IdOf(PlanCodec.Encode(next)), PlanValidator.MaxUnixMilliseconds).Write);
        Hear(PayloadKind.TimeNotice, TimeNotice.Fields, new TimeNotice(_cluster.UnixMilliseconds + Clusters.Hour, int.MaxValue, 0, false).Write, Fresh + 1);
        Assert.That(_cluster.Uplink(next, [First])[0].Verdict.Fault, Is.EqualTo(PlanFault.Withdrawn));
        Assert.That(_cluster.Station.ReadStatus(1).Summary.Alerts.HasFlag(NodeAlerts.ClockUntrusted), Is.True);

        _cluster.Accepted(0, Opcode.ResetPeers);

        Assert.That(_cluster.Uplink(next, [First])[0].Problem, Is.Null);
        Assert.That(_cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void AWithdrawalThatHasSpreadIsUndoneOneSatelliteAtATime()
    {
        Hear(PayloadKind.PlanWithdrawal, PlanWithdrawal.Fields, new PlanWithdrawal(_cluster.Plan.Id(), PlanValidator.MaxUnixMilliseconds).Write);
        _cluster.RunFor(Clusters.Minute);
        Assert.That(_cluster.Alerts(), Has.None.EqualTo(NodeAlerts.None));

        foreach (SimulatedSatellite satellite in _cluster.Satellites)
        {
            _cluster.Accepted(satellite.Index, Opcode.ResetPeers);
            _cluster.RunFor(4 * Clusters.Minute);
        }

        _cluster.RunToEnd();
        Assert.That(_cluster.Done(), Is.EqualTo(Enumerable.Range(0, 4)));
    }

    [Test]
    public void AResetUnderAClockThatBootedIn1970KeepsAWithdrawalOfThePresent()
    {
        Hear(PayloadKind.PlanWithdrawal, PlanWithdrawal.Fields, new PlanWithdrawal(_cluster.Plan.Id(), _cluster.UnixMilliseconds).Write);
        _cluster.RunFor(Clusters.Minute);
        NodeAlerts withdrawn = _cluster.Status(0).Alerts;
        _cluster.Channel.Topology = FlightAllocator.Simulation.Network.Topology.OfLinks(3, []);
        First.ClockErrorMilliseconds = -_cluster.UnixMilliseconds;
        _cluster.PowerOn(First);

        _cluster.Accepted(0, Opcode.ResetPeers);
        _cluster.RunFor(1000);

        Assert.That(_cluster.Status(0).Alerts & withdrawn, Is.EqualTo(withdrawn).And.Not.EqualTo(NodeAlerts.None));
    }

    [TestCase(1, false)]
    [TestCase(2, true)]
    public void OneTimeNoticeThatIsBehindMayBeARecordingAndYieldsToANeighbourThatGoesOnAgreeing(int notices, bool staysOutvoted)
    {
        for (int sent = 0; sent < notices; sent++)
        {
            var notice = new TimeNotice(_cluster.UnixMilliseconds - Clusters.Hour, Votes: 9, 0, false);
            _cluster.Deliver(First, SimulatedSatellite.Crosslink, Wire.Signed(3, new(PayloadKind.TimeNotice, Fresh + sent, TimeNotice.Fields), notice.Write));
            _cluster.RunFor(5000);
        }

        Assert.That(Node.TrustsClock, Is.False);
        _cluster.RunFor(30 * Clusters.Minute);
        Assert.That(Node.TrustsClock, Is.EqualTo(!staysOutvoted));
    }

    private static long Highest(long end, bool toTheEnd) => toTheEnd ? end : Credence.FreeOf(end);

    private static void StoreCounters(SimulatedSatellite satellite, long own, long freshness, int sender, KeyRole role)
    {
        var writer = new PackWriter(new byte[64]);
        writer.WriteArray(4);
        writer.Write(own);
        writer.Write(freshness);
        writer.WriteArray(1);
        writer.WriteIntegers([sender, (int)role, Envelope.MaxEpoch]);
        writer.WriteIntegers([-1, -1]);
        byte[] record = satellite.Disk.Files["state.0"];
        RecordFormat.Open(RecordKind.State, record, out PackReader reader, out _);
        int start = reader.Position;
        reader.Skip();
        record = [.. record[..start], .. writer.Written, .. record[reader.Position..]];
        SealedRecord.Seal(record, start);
        satellite.Disk.Files["state.0"] = satellite.Disk.Files["state.1"] = record;
    }

    private void Hear(PayloadKind kind, int fields, FieldWriter write, long counter = Fresh)
    {
        _cluster.Deliver(First, SimulatedSatellite.Crosslink, Wire.Signed(2, new(kind, counter, fields), write));
        _cluster.RunFor(1);
    }

    private void HearNews(int member, LogPlace place, Notice notice) => Hear(PayloadKind.News, NewsFrame.Fields, (ref writer) =>
    {
        var run = new VarintWriter(new byte[32]);
        run.Write(member);
        place.Write(ref run);
        run.Write(1);
        notice.Write(ref run);
        writer.Write(Node.PlanId!.Value);
        writer.WriteRaw([0, 0, 0, 0xc0, 0xc0]);
        writer.WriteBytes(run.Written);
    });

    /// <summary>Through reboots, and then a wiped flash, the first satellite obeys the ground and its word reaches the others.</summary>
    private void AssertAllComeBack(bool outOfRange)
    {
        Assert.That(Node.CountersOf(0)[DropCause.OutOfRange] > 0, Is.EqualTo(outOfRange));
        for (int task = 0; task < 3; task++)
        {
            _cluster.RunFor(Clusters.Minute);
            _cluster.PowerOn(First);
            _cluster.PowerOn(_cluster.Satellites[1]);
            AssertCancelSpreads(task);
        }

        Assert.That(_cluster.Satellites.SelectMany(Equator.Codes), Has.None.AnyOf(EventCode.RecordLost, EventCode.SectionLost));
        SimulatedDisk kept = First.Disk;
        First.Disk = new SimulatedDisk();
        _cluster.PowerOn(First);
        AssertCancelSpreads(task: 3);
        First.Disk = kept;
        _cluster.PowerOn(First);
    }

    private void AssertCancelSpreads(int task)
    {
        _cluster.Replan();
        _cluster.Accepted(0, Opcode.CancelTask, task);
        _cluster.Replan();
        Assert.That(_cluster.Satellites[2].Node!.View.WinningBids[task].Bid, Is.AtLeast(ClaimLevel.Closed));
        Assert.That(_cluster.Satellites[2].Node!.View.ReleasedDigest, Is.Zero);
    }
}
