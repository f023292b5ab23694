using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Client;

/// <summary>A station's way to the nodes, with its clocks: a real device, or the simulator.</summary>
internal interface IStationLink
{
    LinkFraming Framing { get; }

    /// <summary>Monotonic.</summary>
    long NowMilliseconds { get; }

    long UnixMilliseconds { get; }

    void Send(ReadOnlySpan<byte> frame);

    /// <summary>The next stream bytes or datagram; empty if none comes by the given time.</summary>
    ReadOnlySpan<byte> Receive(long untilMilliseconds);
}
