using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>One link's codec and its queue of outgoing packets, which leave no faster than the air carries them.</summary>
internal sealed class Link(LinkSettings settings, Authenticator authenticator)
{
    /// <summary>The origin of a packet that answers nobody, and so goes to every peer of the link.</summary>
    public const int ToAll = -1;

    /// <summary>When it is full, the new packet is counted and dropped; every sender retries.</summary>
    private const int QueueLength = 8;

    private readonly byte[] _payloads = new byte[QueueLength * settings.MaxPayloadBytes];
    private readonly (CspHeader Header, int Length, int Origin)[] _queue = new (CspHeader, int, int)[QueueLength];
    private int _first;
    private int _count;
    private double _freeAtMilliseconds = double.MinValue;

    public LinkSettings Settings => settings;

    public PacketCodec Codec { get; } = new(settings.Framing, settings.Csp);

    public LinkCounters Counters => Codec.Counters;

    /// <summary>More is waiting than the one packet of its own that a crosslink may have.</summary>
    public bool HasBacklog => _count > 1;

    public bool HasQueued => _count > 0;

    /// <summary>When the radio will have sent all that it was given.</summary>
    public long FreeAtMilliseconds => (long)Math.Ceiling(_freeAtMilliseconds);

    public void Send(in CspHeader header, scoped ReadOnlySpan<byte> payload, int origin)
    {
        if (_count == QueueLength || payload.Length > settings.MaxPayloadBytes)
        {
            Counters.Drop(_count == QueueLength ? DropCause.QueueFull : DropCause.TooLong);
            return;
        }

        int slot = (_first + _count++) % QueueLength;
        _queue[slot] = (header, payload.Length, origin);
        payload.CopyTo(PayloadAt(slot));
        if (header.SourcePort != CspPorts.Ping)
        {
            authenticator.Seal(header, PayloadAt(slot));
        }
    }

    public void HoldUntil(double milliseconds) => _freeAtMilliseconds = Math.Max(_freeAtMilliseconds, milliseconds);

    /// <summary>Frames the first packet of the queue, and counts the radio busy for as long as it takes.</summary>
    public ReadOnlySpan<byte> Take(long nowMilliseconds, out int origin)
    {
        ReadOnlySpan<byte> frame = Codec.Write(_queue[_first].Header, PayloadAt(_first));
        origin = _queue[_first].Origin;
        (_first, _count) = ((_first + 1) % QueueLength, _count - 1);
        _freeAtMilliseconds = nowMilliseconds + settings.AirtimeMilliseconds(frame.Length);
        return frame;
    }

    private Span<byte> PayloadAt(int slot) => _payloads.AsSpan(slot * settings.MaxPayloadBytes, _queue[slot].Length);
}

/// <summary>Where a packet came from, and so where its answer goes.</summary>
internal readonly record struct ReturnPath(Link Link, CspHeader Header, int Origin);
