using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Simulation.Network;

/// <summary>The radios and what the air does to their frames. Chances are per frame and per receiver.</summary>
internal sealed record ChannelSettings
{
    public int AirBitsPerSecond { get; init; } = 9600;

    public int MaxPayloadBytes { get; init; } = PacketCodec.DefaultPayloadBytes;

    public int DelayMilliseconds { get; init; } = 10;

    public double Loss { get; init; }

    /// <summary>The share of the time that each link spends in a fade, losing every frame.</summary>
    public double BurstLoss { get; init; }

    /// <summary>The mean length of a fade.</summary>
    public double BurstSeconds { get; init; } = 5;

    public double BitErrorRate { get; init; }

    public double Duplication { get; init; }

    /// <summary>The chance that a frame is held back long enough for others to pass it.</summary>
    public double Reordering { get; init; }

    /// <summary>One half-duplex channel: frames that overlap at a receiver are lost, as is all that comes while it sends.</summary>
    public bool Shared { get; init; }

    public double AirtimeMilliseconds(int bytes) => bytes * 8000.0 / AirBitsPerSecond;
}
