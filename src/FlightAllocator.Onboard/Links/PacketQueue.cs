using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Onboard.Links;

/// <param name="Mark">See <see cref="SaveGate"/>.</param>
/// <param name="Order">Its place among all that its link was given.</param>
internal readonly record struct QueuedPacket(CspHeader Header, int Length, int Origin, long Mark, long Order);

/// <summary>A few outgoing packets, in the order that they came.</summary>
internal sealed class PacketQueue(int maxPayloadBytes)
{
    private const int Capacity = 8;

    private readonly byte[] _payloads = new byte[Capacity * maxPayloadBytes];
    private readonly QueuedPacket[] _packets = new QueuedPacket[Capacity];
    private int _first;

    public int Count { get; private set; }

    public bool IsFull => Count == Capacity;

    public ref readonly QueuedPacket First => ref _packets[_first];

    /// <summary>Returns the room for its payload.</summary>
    public Span<byte> Add(in QueuedPacket packet)
    {
        Invariant.Require(!IsFull);
        int slot = (_first + Count) % Capacity;
        Count++;
        _packets[slot] = packet;
        return PayloadAt(slot);
    }

    /// <summary>Returns its payload, which is valid until the next <see cref="Add"/>.</summary>
    public ReadOnlySpan<byte> RemoveFirst()
    {
        Invariant.Require(Count > 0);
        ReadOnlySpan<byte> payload = PayloadAt(_first);
        _first = (_first + 1) % Capacity;
        Count--;
        return payload;
    }

    private Span<byte> PayloadAt(int slot) => _payloads.AsSpan(slot * maxPayloadBytes, _packets[slot].Length);
}
