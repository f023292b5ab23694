using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

internal sealed record StationSettings
{
    /// <summary>Null for the highest address short of broadcast, which is out of the way of satellites counted from 1.</summary>
    public int? Address { get; init; }

    public CspVersion Csp { get; init; } = CspVersion.V2;

    public int AirBitsPerSecond { get; init; } = 9600;

    public int MaxPayloadBytes { get; init; } = PacketCodec.DefaultPayloadBytes;

    /// <summary>Null to talk to nodes that run unauthenticated.</summary>
    public KeyRing? Keys { get; init; }

    /// <summary>During a rotation, the keys to try in turn with <see cref="Keys"/>, since a node may know either alone.</summary>
    public KeyRing? OtherKeys { get; init; }

    /// <summary>How long a command is sent again before the node counts as not answering.</summary>
    public int PatienceMilliseconds { get; init; } = 15_000;

    public double AirtimeMilliseconds(int bytes) => bytes * 8000.0 / AirBitsPerSecond;
}
