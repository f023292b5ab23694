using System.Security.Cryptography;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Room for one accepted plan: decoded to fly it, and as it came to store and relay it.</summary>
internal sealed class PlanSlot(Limits limits)
{
    private readonly byte[] _bytes = new byte[PlanCodec.MaxBytes(limits)];
    private readonly byte[] _hash = new byte[SHA256.HashSizeInBytes];

    public Plan Plan { get; private set; } = new(limits);

    public PlanOffer Offer { get; private set; }

    /// <summary>0 if it is empty.</summary>
    public uint PlanId => Offer.PlanId;

    public bool IsEmpty => Offer.Length == 0;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, Offer.Length);

    public ReadOnlySpan<byte> Hash => _hash;

    /// <summary>All zero if it is empty.</summary>
    public TimelineEntry Entry { get; private set; }

    public bool Holds(uint planId) => !IsEmpty && PlanId == planId;

    /// <summary>Takes a decoded plan, and gives back the tables that it had.</summary>
    public Plan Fill(Plan decoded, ReadOnlySpan<byte> bytes, in PlanOffer offer)
    {
        bytes.CopyTo(_bytes);
        SHA256.HashData(bytes, _hash);
        Plan old = Plan;
        Plan = decoded;
        Describe(offer);
        return old;
    }

    /// <summary>The ground has sent the same plan again.</summary>
    public void Renew(long signedUnixMilliseconds) => Describe(Offer with { SignedUnixMilliseconds = signedUnixMilliseconds });

    public void Clear()
    {
        Offer = default;
        Entry = default;
    }

    private void Describe(in PlanOffer offer)
    {
        Offer = offer;
        Entry = TimelineEntry.Of(Plan.Header, offer);
    }
}
