using FlightAllocator.Core;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// Fills the frames of one spell of speaking. A meeting may end at any moment, so the definitions of added tasks go first, then the
/// logs that hold something urgent, then the rest. Its places go last, when they have been brought up to date.
/// </summary>
internal sealed class NewsComposer(Limits limits, Outbox outbox, NewsLogs logs, Backlog backlog, Newsdesk desk, AddedTasks added, AddedTaskCheck check, Agreement agreement)
{
    /// <summary>What an empty section takes, as nil, or a short one beside its bytes.</summary>
    private const int SectionBytes = 3;

    private readonly byte[] _status = new byte[PacketCodec.MaxPayloadBytes];
    private readonly byte[] _places = new byte[PacketCodec.MaxPayloadBytes];
    private readonly byte[] _runs = new byte[PacketCodec.MaxPayloadBytes];

    /// <summary>The slots of the added tasks that the notices to be sent will name.</summary>
    private readonly BitSet _definitions = new(limits.AddedTasks);
    private readonly BitSet _urgentLogs = new(limits.Satellites);
    private readonly BitSet _otherLogs = new(limits.Satellites);
    private readonly BitSet _placesToTell = new(limits.Satellites);

    /// <summary>For each log of this spell, how far it has got.</summary>
    private readonly int[] _sentCounts = new int[limits.Satellites];
    private uint _planId;
    private int _witnessOffset;
    private bool _withStatus;

    public bool IsSpeaking { get; private set; }

    public void Begin(uint planId)
    {
        _planId = planId;
        _witnessOffset = 0;
        _definitions.Clear();
        _urgentLogs.Clear();
        _otherLogs.Clear();
        _placesToTell.Clear();
        IsSpeaking = false;
    }

    /// <param name="withAllPlaces">Otherwise it tells its place only in the logs of which it is known to lack some.</param>
    public void Start(bool withAllPlaces, bool withStatus)
    {
        for (int member = 0; member < logs.Members; member++)
        {
            if (backlog.OwedFrom(member) is { } from)
            {
                _sentCounts[member] = from;
                Queue(member, logs.Of(member)[from..]);
            }

            if (withAllPlaces || backlog.Lacks(member))
            {
                _placesToTell.Add(member);
            }
        }

        if (check.TakeRepair())
        {
            added.AddKnownTo(_definitions);
        }

        _withStatus = withStatus;
        IsSpeaking = true;
    }

    /// <summary>Returns the bytes of its payload.</summary>
    public int SendFrame()
    {
        Invariant.Require(IsSpeaking);
        if (_definitions.TryTakeLowest(out int slot))
        {
            return added.Broadcast(slot, _planId, outbox);
        }

        PackWriter writer = outbox.BeginOwn(PayloadKind.News, NewsFrame.Fields);
        writer.Write(_planId);
        writer.Write(logs.Digest);
        writer.Write(check.Count);
        writer.Write(check.Check);
        int room = writer.Room - (3 * SectionBytes);

        var runs = new VarintWriter(_runs.AsSpan(0, room));
        bool areRunsSent = TryWriteRuns(ref runs, _urgentLogs) && TryWriteRuns(ref runs, _otherLogs);
        var places = new VarintWriter(_places.AsSpan(0, runs.Room));
        IsSpeaking = !areRunsSent || !TryWritePlaces(ref places);
        var status = new VarintWriter(_status.AsSpan(0, places.Room));
        if (_withStatus && agreement.IsWitness && status.Room > StatusCodec.MinBytes)
        {
            _witnessOffset = agreement.WriteStatus(ref status, _witnessOffset);
        }

        ConsensusFrame.WriteOptional(ref writer, status.Written);
        ConsensusFrame.WriteOptional(ref writer, places.Written);
        ConsensusFrame.WriteOptional(ref writer, runs.Written);
        outbox.Broadcast(writer.Written);
        return writer.Length;
    }

    private void Queue(int member, ReadOnlySpan<Notice> owed)
    {
        bool isUrgent = false;
        foreach (Notice notice in owed)
        {
            isUrgent |= desk.IsUrgent(notice);
            if (notice.Kind == NoticeKind.Added)
            {
                _definitions.Add(notice.Subject);
            }
        }

        (isUrgent ? _urgentLogs : _otherLogs).Add(member);
    }

    private bool TryWriteRuns(ref VarintWriter runs, BitSet members)
    {
        for (int member = members.Next(0); member >= 0; member = members.Next(member + 1))
        {
            // What is asked for again waits for the next spell. That sends its definitions again too, and this one comes to an end.
            if (backlog.OwedFrom(member) is { } from && from >= _sentCounts[member] && !TryWriteRun(ref runs, member, from))
            {
                return false;
            }

            members.Remove(member);
        }

        return true;
    }

    /// <summary>Writes as much of the log as fits. True if that was all of it.</summary>
    private bool TryWriteRun(ref VarintWriter runs, int member, int from)
    {
        LogPlace start = logs.EndOf(member) with { Count = from };
        ReadOnlySpan<Notice> owed = logs.Of(member)[from..];
        int room = runs.Room - VarintWriter.SizeOf(member) - start.Bytes - 1;
        int count = 0;
        for (; count < Math.Min(owed.Length, RunReader.MostNotices) && owed[count].Bytes <= room; count++)
        {
            room -= owed[count].Bytes;
        }

        if (count > 0)
        {
            runs.Write(member);
            start.Write(ref runs);
            runs.Write(count);
            foreach (Notice notice in owed[..count])
            {
                notice.Write(ref runs);
            }
        }

        _sentCounts[member] = from + count;
        backlog.NoteSent(member, from + count);
        return count == owed.Length;
    }

    private bool TryWritePlaces(ref VarintWriter places)
    {
        for (int first = _placesToTell.Next(0); first >= 0; first = _placesToTell.Next(first))
        {
            int count = CountFittingPlaces(first, places.Room - VarintWriter.SizeOf(first) - 1);
            if (count == 0)
            {
                return false;
            }

            places.Write(first);
            places.Write(count);
            for (int member = first; member < first + count; member++)
            {
                logs.EndOf(member).Write(ref places);
                _placesToTell.Remove(member);
            }
        }

        return true;
    }

    private int CountFittingPlaces(int first, int room)
    {
        int end = first;
        int most = Math.Min(logs.Members, first + PlaceReader.MostPlaces);
        for (; end < most && _placesToTell.Contains(end) && logs.EndOf(end).Bytes <= room; end++)
        {
            room -= logs.EndOf(end).Bytes;
        }

        return end - first;
    }
}
