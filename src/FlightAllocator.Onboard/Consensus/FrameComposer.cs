using FlightAllocator.Core.Allocation;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>Fills consensus frames with what is due: the status, the wants, then as many pending changes as fit.</summary>
internal sealed class FrameComposer(Outbox outbox, ChangeLog log, Neighbourhood neighbours, Agreement agreement, AddedTasks added)
{
    private readonly byte[] _section = new byte[PacketCodec.MaxPayloadBytes];

    /// <summary>Changes not yet sent, and those that a neighbour has asked for again.</summary>
    private readonly RangeSet _pending = new();
    private uint _planId;
    private int _witnessOffset;
    private int _firstToAsk;

    public bool HasChanges => !_pending.IsEmpty;

    /// <summary>The digest takes three, and an empty set of changes before it four.</summary>
    private int RenewalBytes => log.RenewalDigest == 0 ? 0 : 3 + (HasChanges ? 0 : 4);

    public void Begin(uint planId)
    {
        _planId = planId;
        _pending.Clear();
        _witnessOffset = 0;
    }

    public void Queue(ChangeRange changes) => _pending.Add(changes);

    public void SendAddedTask() => added.Broadcast(added.TakeToSend(), _planId, outbox);

    /// <param name="askThoseHeardSince">Wants go only to neighbours heard in this turn or later.</param>
    public void Send(StageCode stage, bool withStatus, long askThoseHeardSince)
    {
        PackWriter writer = outbox.BeginOwn(PayloadKind.Consensus, CountFields());
        ConsensusFrame.WriteOpening(ref writer, _planId, stage, log.State);
        int reserved = (HasChanges ? ConsensusFrame.MinChangeBytes : 0) + RenewalBytes;

        VarintWriter status = Section(Math.Min(writer.RoomForBytes - reserved - 1, writer.Room / 2));
        if (withStatus && status.Room > StatusCodec.MinBytes)
        {
            _witnessOffset = agreement.WriteStatus(ref status, _witnessOffset);
        }

        ConsensusFrame.WriteOptional(ref writer, status.Written);
        VarintWriter wants = Section(writer.RoomForBytes - reserved);
        WriteWants(ref wants, askThoseHeardSince);
        ConsensusFrame.WriteOptional(ref writer, wants.Written);
        if (HasChanges)
        {
            WriteChanges(ref writer);
        }
        else if (log.RenewalDigest != 0)
        {
            ConsensusFrame.WriteChanges(ref writer, log.Head, new ChangeRange(log.Head, log.Head), []);
        }

        if (log.RenewalDigest != 0)
        {
            writer.Write(log.RenewalDigest);
        }

        outbox.Broadcast(writer.Written);
    }

    private static bool TryWriteWants(ref VarintWriter wants, Mirror mirror)
    {
        foreach (ChangeRange range in mirror.Missing)
        {
            if (!WantCodec.TryWrite(ref wants, mirror.Member, range))
            {
                return false;
            }
        }

        return true;
    }

    private int CountFields()
    {
        if (log.RenewalDigest != 0)
        {
            return ConsensusFrame.Fields + 1;
        }

        return HasChanges ? ConsensusFrame.Fields : ConsensusFrame.BeaconFields;
    }

    private VarintWriter Section(int bytes) => new(_section.AsSpan(0, Math.Max(0, bytes)));

    /// <summary>The next frame starts with the neighbour that this one had no room for.</summary>
    private void WriteWants(ref VarintWriter wants, long heardSince)
    {
        ReadOnlySpan<Mirror> mirrors = neighbours.Mirrors;
        for (int asked = 0; asked < mirrors.Length; asked++)
        {
            _firstToAsk %= mirrors.Length;
            Mirror mirror = mirrors[_firstToAsk];
            if (mirror.HeardTurn >= heardSince && !TryWriteWants(ref wants, mirror))
            {
                // One that does not fit even when it comes first must not hold up the others for ever.
                if (asked == 0)
                {
                    _firstToAsk++;
                }

                return;
            }

            _firstToAsk++;
        }
    }

    /// <summary>Spans the gaps between pending ranges while they fit, since a second frame would cost more.</summary>
    private void WriteChanges(ref PackWriter writer)
    {
        var wanted = new ChangeRange(_pending.Ranges[0].First, _pending.Ranges[^1].End);
        int room = writer.RoomForBytes - RenewalBytes - PackWriter.SizeOf(log.Head - wanted.First) - PackWriter.SizeOf(wanted.Count);
        VarintWriter rows = Section(room);
        ChangeRange covered = log.Write(wanted, ref rows);
        long usefulEnd = covered.End;
        foreach (ChangeRange range in _pending.Ranges)
        {
            if (range.First < covered.End)
            {
                usefulEnd = Math.Min(range.End, covered.End);
            }
        }

        if (usefulEnd < covered.End)
        {
            rows = Section(room);
            covered = log.Write(wanted with { End = usefulEnd }, ref rows);
        }

        ConsensusFrame.WriteChanges(ref writer, log.Head, covered, rows.Written);
        _pending.Remove(covered);
    }
}
