using System.Security.Cryptography;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>
/// Load, validate, then activate: no plan aboard is touched until a whole new one has passed every check. One plan comes in at
/// a time. The ground goes before a relay, and of two stations the first finishes.
/// </summary>
internal sealed class PlanIntake(
    PlanStore plans,
    PlanAssembly assembly,
    Differences differences,
    Exclusions exclusions,
    NeighbourPlans neighbours,
    PlanAnnouncer announcer,
    Authenticator authenticator,
    SafeMode safeMode,
    EventLog events)
{
    public const int UplinkRecordFields = PlanOffer.Fields + PlanAssembly.StoredFields + 2;

    /// <summary>A relayed plan does not push aside another that has been coming in this lately.</summary>
    private const int RelayPatienceMilliseconds = 60_000;

    /// <summary>An uplink that stands still for this long, and has not gone on since another was offered, was broken off for that one.</summary>
    private const int BrokenOffMilliseconds = 8000;

    /// <summary>One that has gone on is another station's, and keeps its turn through a longer gap.</summary>
    private const int StationPatienceMilliseconds = 30_000;

    private readonly Refusals _refusals = new();
    private readonly byte[] _signature = new byte[Authenticator.PlanSignatureBytes];

    /// <summary>The latest offer of the plan in the assembly.</summary>
    private PlanOffer _incoming;
    private bool _isFromGround;

    /// <summary>When the ground first offered another plan than the incoming one.</summary>
    private long? _contestedMilliseconds;

    /// <summary>The incoming plan, once it has passed its checks and only waits for the bidder to finish a piece of work.</summary>
    private TimelineEntry? _checked;

    /// <summary>The incoming plan as it lies in the assembly, once any difference has been rebuilt.</summary>
    private PlanOffer Whole => _incoming with { Length = assembly.Offer.Length, BaseId = 0 };

    /// <summary>Null, for no answer, until it is clear whether an uplink of another plan still goes on. The ground then asks again.</summary>
    public UplinkReport? OfferFromGround(in PlanOffer offer, ReadOnlySpan<byte> signature, long nowMilliseconds)
    {
        if (plans.TryRenew(offer, signature) && offer.PlanId == plans.ActiveId)
        {
            // The ground wants this plan flown. If the others do fly one without this satellite, they will say so again.
            exclusions.ForgetLeftOut();
            _refusals.Clear();
        }

        if (FindReport(offer, signature, nowMilliseconds) is { } report)
        {
            return report;
        }

        if (_refusals.VerdictOn(offer) is { } verdict)
        {
            return new UplinkReport(UplinkState.Refused, verdict);
        }

        if (MustWaitItsTurn(offer.PlanId, nowMilliseconds))
        {
            _contestedMilliseconds ??= nowMilliseconds;
            bool goesOn = assembly.TouchedMilliseconds > _contestedMilliseconds;
            return goesOn ? new UplinkReport(UplinkState.Refused, new(PlanFault.AnotherIsArriving, assembly.PercentDone)) : null;
        }

        Expect(offer, signature, nowMilliseconds);
        _isFromGround = true;
        return new UplinkReport(UplinkState.Receiving, default);
    }

    /// <summary>True if the plan is now coming in.</summary>
    public bool OfferFromNeighbour(in PlanOffer offer, ReadOnlySpan<byte> signature, long nowMilliseconds)
    {
        plans.TryRenew(offer, signature);
        if (IsBusyWithOtherThan(offer.PlanId, nowMilliseconds) || IsUnfit(offer.PlanId, nowMilliseconds))
        {
            return false;
        }

        if (FindReport(offer, signature, nowMilliseconds) is not null)
        {
            return false;
        }

        // A station that is sending the same plan waits for the verdict on its own offer.
        bool joinsGround = _isFromGround && IsIncoming(offer.PlanId) && IsActive(StationPatienceMilliseconds, nowMilliseconds);
        if (!joinsGround)
        {
            Expect(offer, signature, nowMilliseconds);
            _isFromGround = false;
        }

        return true;
    }

    /// <summary>Whether a neighbour's plan would have a place here.</summary>
    public bool HasPlaceFor(in TimelineEntry plan) =>
        !plans.Holds(plan.PlanId) && plans.PlaceOf(_refusals.Correct(plan), plans.TrustedUnixMilliseconds).Place != Place.None;

    /// <summary>Whether it is worth asking a neighbour for its plan just now.</summary>
    public bool Wants(in TimelineEntry plan, long nowMilliseconds) =>
        HasPlaceFor(plan) && !IsUnfit(plan.PlanId, nowMilliseconds) && !IsBusyWithOtherThan(plan.PlanId, nowMilliseconds);

    /// <summary>Judges the incoming plan once it is whole, and returns where it has been put.</summary>
    /// <param name="mayChangeActive">If not, a plan that is to run stays here until it may.</param>
    public Place TryAccept(bool mayChangeActive, long nowMilliseconds)
    {
        if (!assembly.IsComplete || (_checked ??= Check(nowMilliseconds)) is not { } plan)
        {
            return Place.None;
        }

        // The ground signs a plan as it sends it, which tells the time to a satellite that has none.
        long? unixMilliseconds = plans.TrustedUnixMilliseconds ?? (_isFromGround ? plan.Signed : null);
        bool isFirstHand = _isFromGround || neighbours.IsRunByFirstRelease(plan.PlanId);
        Placement placement = plans.PlaceOf(plan, unixMilliseconds, isFirstHand);
        bool changesActive = placement.Place is Place.Running or Place.Ahead;
        if (changesActive && !mayChangeActive)
        {
            return Place.None;
        }

        if (placement.Place == Place.None)
        {
            Refuse(_incoming, placement.Verdict, nowMilliseconds, plan.DurationSeconds);
        }
        else
        {
            plans.Put(assembly.Bytes, Whole, placement.Place);
        }

        if (placement.OverruledId is { } overruled)
        {
            announcer.Withdraw(new PlanWithdrawal(overruled, plan.Signed));
        }

        _checked = null;
        assembly.Clear();
        return placement.Place;
    }

    public void WriteUplinkRecord(ref PackWriter writer)
    {
        Whole.Write(ref writer, _signature);
        assembly.Write(ref writer);
        writer.Write(assembly.Offer.BaseId);
        writer.Write(differences.FailedPlanId);
    }

    public void ReadUplinkRecord(ref PackReader reader)
    {
        // An uplink that has ended leaves a record with no length, which does not read as an offer.
        PackReader record = reader;
        var offer = PlanOffer.Read(ref record, out ReadOnlySpan<byte> signature);
        PackReader ending = record;
        ending.Skip(PlanAssembly.StoredFields);

        // The first release stores neither, and they then read as 0.
        offer = offer with { BaseId = ending.ReadUInt32() };
        differences.FailedPlanId = ending.ReadUInt32();
        if (!record.Failed && OfferFromNeighbour(offer, signature, long.MinValue / 2))
        {
            assembly.Read(ref record);
        }
    }

    private bool IsUnfit(uint planId, long nowMilliseconds) => _refusals.IsUnfit(planId, nowMilliseconds) || safeMode.Bars(planId);

    private bool IsIncoming(uint planId) => assembly.IsUnderWay && assembly.Offer.PlanId == planId;

    private bool IsActive(int withinMilliseconds, long nowMilliseconds) => assembly.IsComplete || nowMilliseconds - assembly.TouchedMilliseconds < withinMilliseconds;

    private bool IsBusyWithOtherThan(uint planId, long nowMilliseconds) =>
        assembly.IsUnderWay && !IsIncoming(planId) && IsActive(RelayPatienceMilliseconds, nowMilliseconds);

    private bool MustWaitItsTurn(uint planId, long nowMilliseconds)
    {
        bool hasTurn = assembly.IsUnderWay && !IsIncoming(planId) && (_isFromGround || assembly.IsComplete);
        bool hasGoneOn = assembly.TouchedMilliseconds > _contestedMilliseconds;
        return hasTurn && IsActive(hasGoneOn ? StationPatienceMilliseconds : BrokenOffMilliseconds, nowMilliseconds);
    }

    /// <summary>How a plan stands, if that is clear without its bytes.</summary>
    private UplinkReport? FindReport(in PlanOffer offer, ReadOnlySpan<byte> signature, long nowMilliseconds)
    {
        if (plans.Holds(offer.PlanId) && (offer.IsDifference || plans.BytesOf(offer.PlanId).Length == offer.Length))
        {
            return new UplinkReport(offer.PlanId == plans.ActiveId ? UplinkState.Running : UplinkState.Waiting, default);
        }

        if (_checked?.PlanId == offer.PlanId)
        {
            return new UplinkReport(UplinkState.Running, default);
        }

        if (offer.IsDifference && !differences.CanTake(offer))
        {
            return new UplinkReport(UplinkState.Refused, new(PlanFault.BadDifference));
        }

        if (offer.Length > assembly.Capacity)
        {
            return Refuse(offer, new(PlanFault.TooManyBytes, assembly.Capacity), nowMilliseconds);
        }

        if (authenticator.Signs && signature.Length != _signature.Length)
        {
            return Refuse(offer, new(PlanFault.BadSignature), nowMilliseconds);
        }

        return exclusions.IsWithdrawn(offer.PlanId, offer.SignedUnixMilliseconds) ? new UplinkReport(UplinkState.Refused, new(PlanFault.Withdrawn)) : null;
    }

    private void Expect(in PlanOffer offer, ReadOnlySpan<byte> signature, long nowMilliseconds)
    {
        if (!IsIncoming(offer.PlanId))
        {
            _contestedMilliseconds = null;
        }

        if (signature.Length == _signature.Length)
        {
            signature.CopyTo(_signature);
        }

        _incoming = offer;
        assembly.Expect(offer, nowMilliseconds);
    }

    /// <summary>Null if the plan itself is refused.</summary>
    private TimelineEntry? Check(long nowMilliseconds)
    {
        if (assembly.Offer.IsDifference && !differences.TryRebuild())
        {
            // The plan itself is not at fault, and may still come whole.
            events.Raise(EventCode.PlanRefused, (int)PlanFault.BadDifference);
            assembly.Clear();
            return null;
        }

        TimelineEntry plan = default;
        PlanVerdict verdict = Verify(assembly.Bytes);
        if (verdict.IsAccepted)
        {
            verdict = plans.Decode(assembly.Bytes, Whole, out plan);
        }

        if (verdict.IsAccepted)
        {
            return plan;
        }

        if (verdict.Fault == PlanFault.NotAMember)
        {
            plans.NoteLeftOut(plan);
        }

        Refuse(_incoming, verdict, nowMilliseconds);
        assembly.Clear();
        return null;
    }

    private PlanVerdict Verify(ReadOnlySpan<byte> bytes)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(bytes, hash);
        if (PlanOffer.IdIn(hash) != _incoming.PlanId)
        {
            return new(PlanFault.Malformed);
        }

        return authenticator.VerifyPlan(hash, _incoming.SignedUnixMilliseconds, _signature) ? default : new(PlanFault.BadSignature);
    }

    private UplinkReport Refuse(in PlanOffer offer, PlanVerdict verdict, long nowMilliseconds, double? durationSeconds = null)
    {
        _refusals.Add(offer, verdict, durationSeconds, nowMilliseconds);
        events.Raise(EventCode.PlanRefused, (int)verdict.Fault, verdict.Detail);
        return new UplinkReport(UplinkState.Refused, verdict);
    }
}
