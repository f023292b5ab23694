using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>
/// Holds the active plan and one other: the next, which starts later, or else the previous, in case the clock that ended it was wrong.
/// When the active plan changes, the outgoing <see cref="Plan"/> stays as it is until another is decoded.
/// </summary>
internal sealed class PlanStore(Limits limits, int address, int highestAddress, Exclusions exclusions, Authenticator authenticator, EventLog events)
{
    /// <summary>What the record holds besides the two plans.</summary>
    public const int MaxNotesBytes = 24 + Exclusions.MaxStoredBytes;

    private const int NotesFields = 2 + Exclusions.StoredFields;

    private Plan _spare = new(limits);
    private PlanSlot _active = new(limits);
    private PlanSlot _other = new(limits);
    private long _changes;

    /// <summary>Of the plan that was last taken over from; 0 for none.</summary>
    private long _previousStart;

    /// <summary>The time by which plans are placed. Null while the clock is not trusted.</summary>
    public long? TrustedUnixMilliseconds { get; set; }

    /// <summary>Rises when there is something new to store.</summary>
    public long Revision => _changes + exclusions.Revision;

    public bool HasPlan => !_active.IsEmpty;

    /// <summary>Empty until a plan has been activated.</summary>
    public Plan ActivePlan => _active.Plan;

    public uint ActiveId => _active.PlanId;

    public ReadOnlySpan<byte> ActiveBytes => _active.Bytes;

    public PlanNotice ActiveNotice => _active.Entry.Notice;

    public bool HasNext => !_other.IsEmpty && _other.Entry.Start > _active.Entry.Start;

    public uint NextId => HasNext ? _other.PlanId : 0;

    public PlanHeader? NextHeader => HasNext ? _other.Plan.Header : null;

    /// <summary>From the active plan's start; infinite if no plan waits.</summary>
    public double NextStartSeconds => HasNext ? (_other.Entry.Start - _active.Entry.Start) / 1000.0 : double.PositiveInfinity;

    /// <summary>The active plan, unless it is withdrawn.</summary>
    public TimelineEntry? Running => HasPlan && !IsActiveWithdrawn ? _active.Entry : null;

    public TimelineEntry? Next => HasNext ? _other.Entry : null;

    public TimelineEntry? Previous => _other.IsEmpty || HasNext ? null : _other.Entry;

    /// <summary>What the clock read when the active plan took over from the previous.</summary>
    public long TakeoverUnixMilliseconds { get; private set; }

    public Timeline Timeline => TimelineAt(TrustedUnixMilliseconds);

    public bool IsActiveWithdrawn => HasPlan && IsWithdrawn(_active.Entry);

    /// <summary>The active plan is withdrawn, and there is another to fly instead.</summary>
    public bool MustFallBack => !_other.IsEmpty && IsActiveWithdrawn;

    /// <summary>A plan that the others fly in place of the active one, and that this satellite is not in.</summary>
    public uint? LeftOutOfId
    {
        get
        {
            foreach (TimelineEntry plan in exclusions.LeftOutOf)
            {
                if (IsOvertakenBy(plan))
                {
                    return plan.PlanId;
                }
            }

            return null;
        }
    }

    /// <summary>The active plan is no longer the one to fly, but nothing aboard can take its place. A planar plan is never flown.</summary>
    public bool IsActiveVoid => _active.Entry.IsTimed && (IsActiveWithdrawn || LeftOutOfId is not null);

    /// <summary>As its running or its next plan.</summary>
    public bool Holds(uint planId) => Find(planId) is not null;

    public TimelineEntry? EntryOf(uint planId) => Find(planId)?.Entry;

    public ReadOnlySpan<byte> BytesOf(uint planId) => (Find(planId) ?? _active).Bytes;

    /// <summary>Of a plan that it holds. It bears the very signature that the ground made, unless the ground key has been rotated since.</summary>
    /// <param name="difference">Gives the length and the base, if it is a difference that is offered.</param>
    public void WriteOffer(ref PackWriter writer, uint planId, PlanOffer? difference = null)
    {
        PlanSlot slot = Find(planId) ?? _active;
        PlanOffer offer = (difference ?? slot.Offer) with { SignedUnixMilliseconds = slot.Offer.SignedUnixMilliseconds };
        offer.Write(ref writer, authenticator.SignPlan(slot.Hash, slot.Offer.SignedUnixMilliseconds));
    }

    /// <inheritdoc cref="Timeline.PlaceOf"/>
    public Placement PlaceOf(in TimelineEntry plan, long? unixMilliseconds, bool isFirstHand = false) =>
        IsWithdrawn(plan) ? PlanFault.Withdrawn : TimelineAt(unixMilliseconds).PlaceOf(plan, isFirstHand);

    /// <summary>Whether it would be flying that plan by now, if it had it.</summary>
    public bool IsOvertakenBy(in TimelineEntry plan)
    {
        if (plan.PlanId == 0 || !HasPlan || Holds(plan.PlanId))
        {
            return false;
        }

        Place place = PlaceOf(plan, TrustedUnixMilliseconds).Place;
        return place == Place.Running || (place == Place.Waiting && Timeline.HasBegun(plan));
    }

    /// <summary>Notes that the ground has sent a plan again, which undoes an earlier withdrawal. False unless it is aboard, and now signed later.</summary>
    public bool TryRenew(in PlanOffer offer, ReadOnlySpan<byte> signature)
    {
        PlanSlot? slot = _active.Holds(offer.PlanId) ? _active : Find(offer.PlanId);
        bool isLater = offer.SignedUnixMilliseconds > slot?.Offer.SignedUnixMilliseconds;
        if (slot is null || !isLater || !authenticator.VerifyPlan(slot.Hash, offer.SignedUnixMilliseconds, signature))
        {
            return false;
        }

        slot.Renew(offer.SignedUnixMilliseconds);
        _changes++;
        return true;
    }

    /// <summary>Decodes and checks a plan, for <see cref="Put"/>. The entry is all zero unless the plan is valid in itself.</summary>
    public PlanVerdict Decode(ReadOnlySpan<byte> bytes, in PlanOffer offer, out TimelineEntry plan)
    {
        PlanVerdict verdict = PlanCodec.Decode(bytes, limits, _spare);
        plan = verdict.IsAccepted ? TimelineEntry.Of(_spare.Header, offer) : default;
        return verdict.IsAccepted ? CheckAddresses(_spare) : verdict;
    }

    /// <summary>Notes that the plan last decoded does without this satellite, unless it is for another cluster altogether or has no place.</summary>
    public void NoteLeftOut(in TimelineEntry plan)
    {
        Placement placement = PlaceOf(plan, TrustedUnixMilliseconds);
        bool isForLater = placement.Place == Place.Waiting || placement.Verdict.Fault == PlanFault.AnotherIsWaiting;
        if ((isForLater || placement.Place == Place.Running) && SharesAMember(_spare))
        {
            exclusions.NoteLeftOut(plan, isForLater);
        }
    }

    /// <summary>Puts the plan last decoded in its place.</summary>
    public void Put(ReadOnlySpan<byte> bytes, in PlanOffer offer, Place place)
    {
        Invariant.Require(place != Place.None);
        TimelineEntry? next = Next;
        TimelineEntry? previous = Previous;
        PlanSlot slot = place == Place.Running ? _active : _other;
        _spare = slot.Fill(_spare, bytes, offer);
        if (place == Place.Ahead)
        {
            (_active, _other) = (_other, _active);
        }

        bool keepsOther = slot.Entry.IsTimed && (next?.Start > slot.Entry.Start || previous?.Start < slot.Entry.Start);
        if (place == Place.Running && !keepsOther)
        {
            _other.Clear();
        }

        if (next is { } lost && !Holds(lost.PlanId))
        {
            events.Raise(EventCode.PlanReplaced, lost.PlanId, offer.PlanId);
        }

        _changes++;
    }

    /// <summary>Makes the other plan active: the next takes over, or the previous returns. A withdrawn plan is not kept.</summary>
    public void ActivateOther()
    {
        Invariant.Require(!_other.IsEmpty);
        (_active, _other) = (_other, _active);
        TakeoverUnixMilliseconds = TrustedUnixMilliseconds ?? 0;
        _previousStart = Previous?.Start ?? 0;
        if (IsWithdrawn(_other.Entry))
        {
            _other.Clear();
        }

        _changes++;
    }

    /// <summary>False if it is nothing new. An active plan stays aboard until another takes its place.</summary>
    public bool TryWithdraw(in PlanWithdrawal withdrawal)
    {
        bool wasHeld = Holds(withdrawal.PlanId);
        if (!exclusions.Add(withdrawal))
        {
            return false;
        }

        if (IsWithdrawn(_other.Entry))
        {
            _other.Clear();
        }

        if (wasHeld && !Holds(withdrawal.PlanId))
        {
            events.Raise(EventCode.PlanWithdrawn, withdrawal.PlanId);
        }

        return true;
    }

    public void WritePlanRecord(ref PackWriter writer)
    {
        foreach (PlanSlot slot in (ReadOnlySpan<PlanSlot>)[_active, _other])
        {
            writer.Write(slot.Offer.SignedUnixMilliseconds);
            writer.WriteBytes(slot.Bytes);
        }

        writer.WriteArray(NotesFields);
        writer.Write(TakeoverUnixMilliseconds);
        writer.Write(_previousStart);
        exclusions.Write(ref writer);
    }

    /// <summary>The running plan comes first. Each was verified and placed before it was stored, but the limits may have changed since.</summary>
    public void Restore(ReadOnlySpan<byte> bytes, long signed)
    {
        if (bytes.IsEmpty)
        {
            return;
        }

        var offer = new PlanOffer(PlanOffer.IdOf(bytes), bytes.Length, signed);
        int mostBytes = PlanCodec.MaxBytes(limits);
        PlanVerdict verdict = bytes.Length > mostBytes ? new(PlanFault.TooManyBytes, mostBytes) : Decode(bytes, offer, out _);
        if (verdict.IsAccepted)
        {
            _spare = (HasPlan ? _other : _active).Fill(_spare, bytes, offer);
        }
        else
        {
            events.Raise(EventCode.PlanRefused, (int)verdict.Fault, verdict.Detail);
        }
    }

    public void ReadNotes(ref PackReader reader)
    {
        reader.ReadArray(NotesFields);
        TakeoverUnixMilliseconds = reader.ReadInt64();
        _previousStart = reader.ReadInt64();
        exclusions.Read(ref reader);
    }

    private Timeline TimelineAt(long? unixMilliseconds) => new(_previousStart, Previous, Running, Next, unixMilliseconds);

    private bool IsWithdrawn(in TimelineEntry plan) => exclusions.IsWithdrawn(plan.PlanId, plan.Signed);

    private PlanSlot? Find(uint planId)
    {
        if (_active.Holds(planId))
        {
            return IsActiveWithdrawn ? null : _active;
        }

        return HasNext && _other.Holds(planId) ? _other : null;
    }

    private PlanVerdict CheckAddresses(Plan plan)
    {
        if (plan.IndexOfAddress(address) < 0)
        {
            return new(PlanFault.NotAMember, address);
        }

        for (int index = 0; index < plan.Satellites.Length; index++)
        {
            if (plan.Satellites[index].Address > highestAddress)
            {
                return new(PlanFault.AddressTooWide, index);
            }
        }

        return default;
    }

    private bool SharesAMember(Plan plan)
    {
        foreach (ref readonly PlanSatellite satellite in ActivePlan.Satellites)
        {
            if (plan.IndexOfAddress(satellite.Address) >= 0)
            {
                return true;
            }
        }

        return false;
    }
}
