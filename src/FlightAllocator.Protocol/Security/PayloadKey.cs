using System.Security.Cryptography;

namespace FlightAllocator.Protocol.Security;

/// <summary>Whose key signs a payload, where its kind leaves a choice.</summary>
internal enum Signer
{
    Usual,

    /// <summary>The payload computer's own key, if it has one.</summary>
    Payload,
}

/// <summary>A key that one satellite shares with its payload computer, and with nobody else.</summary>
/// <param name="Satellite">That satellite's address.</param>
internal sealed record PayloadKey(int Satellite, ReadOnlyMemory<byte> Key)
{
    /// <summary>For the payload's end of the link, which signs with it in place of the ground key and has no use for a cluster key.</summary>
    public KeyRing AsRing() => new(SHA256.HashData(Key.Span), Key.Span);
}
