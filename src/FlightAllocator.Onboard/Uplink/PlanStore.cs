using System.Security.Cryptography;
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
/// Load, validate, then activate: the running plan is untouched until a whole new one has passed every check. That one
/// then waits as the next plan, for as long as the mission says.
/// </summary>
internal sealed class PlanStore(Limits limits, int address, int highestAddress, Authenticator authenticator, EventLog events)
{
    public const int PlanRecordFields = 4;
    public const int UplinkRecordFields = PlanOffer.Fields + PlanAssembly.StoredFields;

    /// <summary>A relayed plan does not push aside another that has been coming in this lately.</summary>
    private const int PatienceMilliseconds = 60_000;

    private readonly byte[] _signature = new byte[Authenticator.PlanSignatureBytes];
    private Plan _spare = new(limits);
    private PlanOffer _incoming;
    private PlanVerdict _verdict;

    public PlanAssembly Assembly { get; } = new(limits);

    public PlanSlot Current { get; private set; } = new(limits);

    public PlanSlot Next { get; private set; } = new(limits);

    /// <summary>Empty until a plan has been activated.</summary>
    public Plan Active => Current.Plan;

    public PlanOffer ActiveOffer => Current.Offer;

    public PlanSlot Newest => Next.IsEmpty ? Current : Next;

    public bool HasPlan => !Current.IsEmpty;

    public PlanSlot? Find(uint planId) => Current.Holds(planId) ? Current : Next.Holds(planId) ? Next : null;

    /// <summary>The very signature that the ground made, unless the ground key has been rotated since.</summary>
    public ReadOnlySpan<byte> SignatureOf(PlanSlot slot) => authenticator.SignPlan(slot.Hash, slot.Offer.SignedUnixMilliseconds);

    /// <summary>Whether the plan itself is at fault. A bad signature may be one from before a key rotation, and a later offer may have a good one.</summary>
    public bool HasRefused(uint planId) => _incoming.PlanId == planId && _verdict.Fault is not (PlanFault.None or PlanFault.BadSignature);

    public bool IsBusyWithOtherThan(uint planId, long nowMilliseconds) =>
        Assembly.Offer.Length > 0 && Assembly.Offer.PlanId != planId && nowMilliseconds - Assembly.TouchedMilliseconds < PatienceMilliseconds;

    public UplinkReport Offer(in PlanOffer offer, ReadOnlySpan<byte> signature, long nowMilliseconds)
    {
        if (Find(offer.PlanId) is { } held && held.Offer.Length == offer.Length)
        {
            return new UplinkReport(held == Current ? UplinkState.Running : UplinkState.Waiting, default);
        }

        bool signed = signature.Length == _signature.Length;
        if (offer.Length > Assembly.Capacity || (authenticator.Signs && !signed))
        {
            return Refuse(offer.Length > Assembly.Capacity ? new(PlanFault.TooManyBytes, Assembly.Capacity) : new(PlanFault.BadSignature));
        }

        if (offer != _incoming || (signed && !signature.SequenceEqual(_signature)))
        {
            (_incoming, _verdict) = (offer, default);
            signature[..(signed ? signature.Length : 0)].CopyTo(_signature);
            Assembly.Expect(offer, nowMilliseconds);
        }

        return new UplinkReport(_verdict.IsAccepted ? UplinkState.Receiving : UplinkState.Refused, _verdict);
    }

    /// <summary>Judges the incoming plan once it is whole. True if it has become the next one.</summary>
    public bool TryAccept()
    {
        if (!Assembly.IsComplete)
        {
            return false;
        }

        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(Assembly.Bytes, hash);
        _verdict = PlanOffer.IdIn(hash) != _incoming.PlanId ? new(PlanFault.Malformed)
            : !authenticator.VerifyPlan(hash, _incoming.SignedUnixMilliseconds, _signature) ? new(PlanFault.BadSignature)
            : Accept(Assembly.Bytes, _incoming);
        Assembly.Clear();
        _incoming = _verdict.IsAccepted ? default : _incoming;
        if (!_verdict.IsAccepted)
        {
            Refuse(_verdict);
        }

        return _verdict.IsAccepted;
    }

    public void ActivateNext()
    {
        (Current, Next) = (Next, Current);
        Next.Clear();
        if (_verdict.Fault == PlanFault.AnotherIsWaiting)
        {
            (_incoming, _verdict) = (default, default);
        }
    }

    public void WritePlanRecord(ref PackWriter writer)
    {
        foreach (PlanSlot slot in (ReadOnlySpan<PlanSlot>)[Current, Next])
        {
            writer.Write(slot.Offer.SignedUnixMilliseconds);
            writer.WriteBytes(slot.Bytes);
        }
    }

    public void ReadPlanRecord(ref PackReader reader)
    {
        ReadStoredPlan(ref reader);
        ActivateNext();
        ReadStoredPlan(ref reader);
    }

    public void WriteUplinkRecord(ref PackWriter writer)
    {
        (_incoming with { Length = Assembly.Offer.Length }).Write(ref writer, _signature);
        Assembly.Write(ref writer);
    }

    public void ReadUplinkRecord(ref PackReader reader)
    {
        // An uplink that has ended leaves a record with no length, which does not read as an offer.
        PackReader record = reader;
        var offer = PlanOffer.Read(ref record, out ReadOnlySpan<byte> signature);
        if (!record.Failed && Offer(offer, signature, long.MinValue / 2).State == UplinkState.Receiving)
        {
            Assembly.Read(ref record);
        }
    }

    /// <summary>The plan was verified before it was stored, but the limits may have changed since.</summary>
    private void ReadStoredPlan(ref PackReader reader)
    {
        long signed = reader.ReadInt64();
        ReadOnlySpan<byte> bytes = reader.ReadBytes();
        PlanVerdict verdict = bytes.IsEmpty ? default
            : bytes.Length > Assembly.Capacity ? new(PlanFault.TooManyBytes, Assembly.Capacity)
            : Accept(bytes, new(PlanOffer.IdOf(bytes), bytes.Length, signed));
        if (!verdict.IsAccepted)
        {
            Refuse(verdict);
        }
    }

    private PlanVerdict Accept(ReadOnlySpan<byte> bytes, in PlanOffer offer)
    {
        PlanVerdict verdict = PlanCodec.Decode(bytes, limits, _spare);
        verdict = !verdict.IsAccepted ? verdict
            : _spare.IndexOfAddress(address) < 0 ? new(PlanFault.NotAMember, address)
            : PlanSlot.NoticeOf(_spare, offer).IsOlderThan(Newest.Notice) ? new(PlanFault.Older)
            : !Next.IsEmpty && _spare.Header.Revision == Next.Plan.Header.Revision && _spare.Header.StartUnixMilliseconds > Next.Plan.Header.StartUnixMilliseconds ? new(PlanFault.AnotherIsWaiting)
            : CheckAddresses(_spare);
        _spare = verdict.IsAccepted ? Next.Fill(_spare, bytes, offer) : _spare;
        return verdict;
    }

    private PlanVerdict CheckAddresses(Plan plan)
    {
        for (int index = 0; index < plan.Satellites.Length; index++)
        {
            if (plan.Satellites[index].Address > highestAddress)
            {
                return new(PlanFault.AddressTooWide, index);
            }
        }

        return default;
    }

    private UplinkReport Refuse(PlanVerdict verdict)
    {
        events.Raise(EventCode.PlanRefused, (int)verdict.Fault, verdict.Detail);
        return new UplinkReport(UplinkState.Refused, verdict);
    }
}
