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
/// </summary>
internal sealed class PlanRelay(int address, PlanStore plans, Outbox outbox, SeededRandom random)
{
    /// <summary>The least time between one notice or offer and the next.</summary>
    private const int PauseTurns = 8;

    /// <summary>Chunks have stopped coming if there has been none for this long.</summary>
    private const int WantTurns = 3;
    private const int MostUnansweredWants = 12;

    private readonly RangeSet _wantedBlocks = new();
    private readonly byte[] _missing = new byte[PacketCodec.MaxPayloadBytes];
    private long? _noticeAtMilliseconds;
    private long? _offerAtMilliseconds;
    private long _wantAtMilliseconds;
    private long _pausedUntilMilliseconds = long.MinValue;
    private int _wantsLeft;
    private int _holder;
    private uint _declined;

    public bool IsSending => !_wantedBlocks.IsEmpty;

    private bool IsReceiving => _wantsLeft > 0 && plans.Assembly.Offer.Length > 0;

    /// <summary>The plan has changed.</summary>
    public void Begin()
    {
        _wantedBlocks.Clear();
        (_noticeAtMilliseconds, _offerAtMilliseconds, _wantsLeft) = (null, null, 0);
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
        if (_offerAtMilliseconds <= nowMilliseconds)
        {
            writer = outbox.BeginOwn(PayloadKind.RelayOffer, PlanOffer.Fields);
            plans.ActiveOffer.Write(ref writer, plans.ActiveSignature);
            (_offerAtMilliseconds, _noticeAtMilliseconds, _pausedUntilMilliseconds) = (null, null, After(PauseTurns, nowMilliseconds));
        }
        else if (_noticeAtMilliseconds <= nowMilliseconds)
        {
            writer = outbox.BeginOwn(PayloadKind.PlanNotice, PlanNotice.Fields);
            plans.ActiveNotice.Write(ref writer);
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
            _wantedBlocks.Remove(run with { End = new PlanChunk(plans.ActiveOffer.PlanId, (int)run.First).Write(ref writer, plans.ActiveBytes, (int)run.End) });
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

        if (theirs.IsOlderThan(plans.ActiveNotice))
        {
            // An offer answers a notice without pause, or two that only told each other their plans would never get further.
            _offerAtMilliseconds ??= After(1, nowMilliseconds);
        }
        else if (plans.ActiveNotice.IsOlderThan(theirs))
        {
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

        if (offer.PlanId == plans.ActiveOffer.PlanId)
        {
            // Somebody else has answered.
            _offerAtMilliseconds = null;
        }
        else if (!IsReceiving && !plans.HasRefused(offer.PlanId) && !plans.IsBusyWithOtherThan(offer.PlanId, nowMilliseconds))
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
        bool mine = !reader.Failed && holder == address && plans.HasPlan && planId == plans.ActiveOffer.PlanId;
        for (long end = 0; mine && runs.HasMore;)
        {
            long first = end + runs.Read(plans.ActiveOffer.Blocks - end);
            end = first + runs.Read(plans.ActiveOffer.Blocks - first);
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
