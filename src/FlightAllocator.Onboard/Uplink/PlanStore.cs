using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Load, validate, then activate: the running plan is untouched until a whole new one has passed every check.</summary>
internal sealed class PlanStore(Limits limits, int address, int highestAddress, Authenticator authenticator, EventLog events)
{
    private readonly byte[] _signature = new byte[Authenticator.PlanSignatureBytes];
    private Plan _spare = new(limits);
    private PlanOffer _incoming;
    private PlanVerdict _verdict;

    public PlanAssembly Assembly { get; } = new(limits);

    /// <summary>Empty until a plan has been activated.</summary>
    public Plan Active { get; private set; } = new(limits);

    public PlanOffer ActiveOffer { get; private set; }

    public bool HasPlan => ActiveOffer.Length > 0;

    public UplinkReport Offer(in PlanOffer offer, ReadOnlySpan<byte> signature)
    {
        if (offer.PlanId == ActiveOffer.PlanId && offer.Length == ActiveOffer.Length)
        {
            return new UplinkReport(UplinkState.Running, default);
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
            Assembly.Expect(offer);
        }

        return new UplinkReport(_verdict.IsAccepted ? UplinkState.Receiving : UplinkState.Refused, _verdict);
    }

    /// <summary>Judges the incoming plan once it is whole. True if it has become the active one.</summary>
    public bool TryActivate()
    {
        if (!Assembly.IsComplete)
        {
            return false;
        }

        _verdict = Judge(Assembly.Bytes);
        Assembly.Clear();
        if (!_verdict.IsAccepted)
        {
            Refuse(_verdict);
            return false;
        }

        (Active, _spare, ActiveOffer, _incoming) = (_spare, Active, _incoming, default);
        events.Raise(EventCode.PlanActivated, ActiveOffer.PlanId, Active.Tasks.Length);
        return true;
    }

    private PlanVerdict Judge(ReadOnlySpan<byte> bytes)
    {
        PlanVerdict verdict = PlanOffer.IdOf(bytes) != _incoming.PlanId ? new(PlanFault.Malformed)
            : !authenticator.VerifyPlan(bytes, _incoming.SignedUnixMilliseconds, _signature) ? new(PlanFault.BadSignature)
            : PlanCodec.Decode(bytes, limits, _spare);
        return !verdict.IsAccepted ? verdict
            : _spare.IndexOfAddress(address) < 0 ? new(PlanFault.NotAMember, address)
            : HasPlan && IsOlder(_spare.Header, Active.Header) ? new(PlanFault.Older)
            : CheckAddresses(_spare);
    }

    private bool IsOlder(in PlanHeader incoming, in PlanHeader active) =>
        incoming.Revision != active.Revision ? incoming.Revision < active.Revision
        : incoming.StartUnixMilliseconds != active.StartUnixMilliseconds ? incoming.StartUnixMilliseconds < active.StartUnixMilliseconds
        : _incoming.SignedUnixMilliseconds < ActiveOffer.SignedUnixMilliseconds;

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
