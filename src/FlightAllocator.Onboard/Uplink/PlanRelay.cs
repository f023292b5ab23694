using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>
/// Spreads the newest plan over the crosslinks. A satellite that hears a frame of another plan says which it has; whoever
/// has a newer one offers it, with the ground's signature; the other asks for what it lacks, and the chunks are broadcast.
/// A plan that waits for its start shows in no frame, so its holders announce it now and then.
/// </summary>
internal sealed class PlanRelay(int address, PlanStore plans, Outbox outbox, SeededRandom random)
{
    /// <summary>The least time between one notice or offer and the next.</summary>
    private const int PauseTurns = 8;

    /// <summary>Chunks have stopped coming if there has been none for this long.</summary>
    private const int WantTurns = 3;
    private const int MostUnansweredWants = 12;
    private const int MostAnnounceTurns = 512;

    private readonly RangeSet _wantedBlocks = new();
    private readonly byte[] _missing = new byte[PacketCodec.MaxPayloadBytes];
    private long? _noticeAtMilliseconds;
    private long? _offerAtMilliseconds;
    private long _wantAtMilliseconds;
    private long _pausedUntilMilliseconds = long.MinValue;
    private long _announceAtMilliseconds;
    private int _announceTurns;
    private uint _offered;
    private uint _wanted;
    private int _wantsLeft;
    private int _holder;
    private uint _declined;

    /// <summary>The last plan that a notice showed to be newer than the running one.</summary>
    private uint? _newer;

    public bool IsSending => !_wantedBlocks.IsEmpty;

    private bool IsReceiving => _wantsLeft > 0 && plans.Assembly.Offer.Length > 0;

    /// <summary>A neighbour has a newer plan that this satellite has not accepted.</summary>
    public bool KnowsOfNewerPlan => _newer is not null;

    /// <summary>A plan has been accepted or activated.</summary>
    public void Begin(long nowMilliseconds)
    {
        _wantedBlocks.Clear();
        (_noticeAtMilliseconds, _offerAtMilliseconds, _wantsLeft, _newer) = (null, null, 0, null);
        (_announceAtMilliseconds, _announceTurns) = (nowMilliseconds, PauseTurns);
    }

    public void HearOtherPlan(uint planId, long nowMilliseconds)
    {
        if (!IsReceiving && planId != _declined && !plans.HasRefused(planId))
        {
            _noticeAtMilliseconds ??= Soon(nowMilliseconds);
        }
    }

    public DropCause? Receive(PayloadKind kind, int source, ref PackReader reader, long nowMilliseconds) => kind switch
    {
        PayloadKind.PlanNotice => TakeNotice(ref reader, nowMilliseconds),
        PayloadKind.RelayOffer => TakeOffer(source, ref reader, nowMilliseconds),
        PayloadKind.RelayWant => TakeWant(ref reader),
        _ => TakeChunk(ref reader, nowMilliseconds),
    };

    /// <summary>Sends a frame if one is due and the air is clear. Returns when to come again.</summary>
    public long Step(long nowMilliseconds)
    {
        if (!plans.Next.IsEmpty && nowMilliseconds >= _announceAtMilliseconds)
        {
            _noticeAtMilliseconds ??= Soon(nowMilliseconds);
            (_announceAtMilliseconds, _announceTurns) = (After(_announceTurns, nowMilliseconds), Math.Min(MostAnnounceTurns, 2 * _announceTurns));
        }

        long due = Math.Min(Math.Min(_noticeAtMilliseconds ?? long.MaxValue, _offerAtMilliseconds ?? long.MaxValue), IsReceiving ? _wantAtMilliseconds : long.MaxValue);
        if (!IsSending && due > nowMilliseconds)
        {
            return due;
        }

        if (outbox.IsClear(nowMilliseconds, out long clearAt))
        {
            SendNext(nowMilliseconds);
            outbox.IsClear(nowMilliseconds, out clearAt);
        }

        return clearAt;
    }

    private void SendNext(long nowMilliseconds)
    {
        PackWriter writer;
        PlanSlot offered = (_offerAtMilliseconds is null ? null : plans.Find(_offered)) ?? plans.Newest;
        if (_offerAtMilliseconds <= nowMilliseconds && _noticeAtMilliseconds is null)
        {
            writer = outbox.BeginOwn(PayloadKind.RelayOffer, PlanOffer.Fields);
            offered.Offer.Write(ref writer, plans.SignatureOf(offered));
            (_offerAtMilliseconds, _pausedUntilMilliseconds) = (null, After(PauseTurns, nowMilliseconds));
        }
        else if (_noticeAtMilliseconds <= nowMilliseconds || _offerAtMilliseconds <= nowMilliseconds)
        {
            writer = outbox.BeginOwn(PayloadKind.PlanNotice, PlanNotice.Fields);
            offered.Notice.Write(ref writer);
            (_noticeAtMilliseconds, _pausedUntilMilliseconds) = (null, After(PauseTurns, nowMilliseconds));
        }
        else if (IsReceiving && _wantAtMilliseconds <= nowMilliseconds)
        {
            writer = outbox.BeginOwn(PayloadKind.RelayWant, 3);
            writer.Write(_holder);
            writer.Write(plans.Assembly.Offer.PlanId);
            var missing = new VarintWriter(_missing.AsSpan(0, writer.RoomForBytes));
            plans.Assembly.WriteMissing(ref missing);
            writer.WriteBytes(missing.Written);
            (_wantsLeft, _wantAtMilliseconds) = (_wantsLeft - 1, After(WantTurns, nowMilliseconds));
        }
        else
        {
            ChangeRange run = _wantedBlocks.Ranges[0];
            writer = outbox.BeginOwn(PayloadKind.RelayChunk, PlanChunk.Fields);
            _wantedBlocks.Remove(run with { End = new PlanChunk(_wanted, (int)run.First).Write(ref writer, (plans.Find(_wanted) ?? plans.Current).Bytes, (int)run.End) });
        }

        outbox.Broadcast(writer.Written);
    }

    private DropCause? TakeNotice(ref PackReader reader, long nowMilliseconds)
    {
        var theirs = PlanNotice.Read(ref reader);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        if (theirs.IsOlderThan(plans.Newest.Notice))
        {
            // The running plan comes first, so that a satellite that has lost it can fly again.
            _offered = (theirs.IsOlderThan(plans.Current.Notice) ? plans.Current : plans.Next).Offer.PlanId;

            // An offer has no room for its plan's age, so a notice goes just before it.
            _noticeAtMilliseconds = _offerAtMilliseconds ??= After(1, nowMilliseconds);
        }
        else if (plans.Newest.Notice.IsOlderThan(theirs))
        {
            _newer = theirs.PlanId;
            HearOtherPlan(theirs.PlanId, nowMilliseconds);
        }

        return null;
    }

    private DropCause? TakeOffer(int source, ref PackReader reader, long nowMilliseconds)
    {
        var offer = PlanOffer.Read(ref reader, out ReadOnlySpan<byte> signature);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        if (plans.Find(offer.PlanId) is not null)
        {
            // Somebody else has answered.
            (_offerAtMilliseconds, _noticeAtMilliseconds) = offer.PlanId == _offered ? (null, null) : (_offerAtMilliseconds, _noticeAtMilliseconds);
        }
        else if ((offer.PlanId == _newer || !plans.HasPlan) && !IsReceiving && !plans.HasRefused(offer.PlanId) && !plans.IsBusyWithOtherThan(offer.PlanId, nowMilliseconds))
        {
            UplinkReport report = plans.Offer(offer, signature, nowMilliseconds);
            (_holder, _wantsLeft) = (source, report.State == UplinkState.Receiving ? MostUnansweredWants : 0);
            _declined = report.Verdict.Fault == PlanFault.TooManyBytes ? offer.PlanId : _declined;
            (_noticeAtMilliseconds, _wantAtMilliseconds) = (null, After(1, nowMilliseconds));
        }

        return null;
    }

    private DropCause? TakeWant(ref PackReader reader)
    {
        (int holder, uint planId) = (reader.ReadInt32(), reader.ReadUInt32());
        var runs = new VarintReader(reader.ReadBytes());
        int blocks = !reader.Failed && holder == address && (planId == _wanted || !IsSending) ? plans.Find(planId)?.Offer.Blocks ?? 0 : 0;
        _wanted = blocks > 0 ? planId : _wanted;
        for (long end = 0; blocks > 0 && runs.HasMore;)
        {
            long first = end + runs.Read(blocks - end);
            end = first + runs.Read(blocks - first);
            _wantedBlocks.Add(new ChangeRange(first, end));
        }

        return reader.Failed ? DropCause.Malformed : runs.Failed ? DropCause.OutOfRange : null;
    }

    private DropCause? TakeChunk(ref PackReader reader, long nowMilliseconds)
    {
        var chunk = PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);
        if (reader.Failed || chunk.PlanId != plans.Assembly.Offer.PlanId)
        {
            // Chunks are broadcast, so those meant for others are no fault.
            return reader.Failed ? DropCause.Malformed : null;
        }

        (_wantsLeft, _wantAtMilliseconds) = (_wantsLeft > 0 ? MostUnansweredWants : 0, After(WantTurns, nowMilliseconds));
        return plans.Assembly.Add(chunk, bytes, nowMilliseconds);
    }

    private long Soon(long nowMilliseconds) => After(1, Math.Max(nowMilliseconds, _pausedUntilMilliseconds));

    private long After(int turns, long nowMilliseconds) => nowMilliseconds + (long)(turns * outbox.RoundMilliseconds * random.Between(0.75, 1.25));
}
