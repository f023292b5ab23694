using FlightAllocator.Core;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>One link's codec and its outgoing packets, which leave no faster than the air carries them.</summary>
internal sealed class Link(LinkSettings settings, Authenticator authenticator, SaveGate gate)
{
    /// <summary>The origin of a packet that answers nobody, and so goes to every peer of the link.</summary>
    public const int ToAll = -1;

    private readonly PacketCodec _codec = new(settings.Framing, settings.Csp);

    /// <summary>The packets that needed no save when they came. They have their own queue, so that a slow disk holds none of them up.</summary>
    private readonly PacketQueue _prompt = new(settings.MaxPayloadBytes);
    private readonly PacketQueue _held = new(settings.MaxPayloadBytes);
    private long _packetsGiven;
    private double _freeAtMilliseconds = double.MinValue;

    public bool IsCrosslink => settings.Crosslink;

    /// <summary>It is a crosslink on which members take turns.</summary>
    public bool IsShared => settings.Crosslink && settings.SharedChannel;

    public int MaxPayloadBytes => settings.MaxPayloadBytes;

    public double MillisecondsPerByte => settings.AirtimeMilliseconds(1);

    public int BroadcastAddress => _codec.Broadcast;

    public LinkCounters Counters => _codec.Counters;

    public bool HasQueued => _prompt.Count + _held.Count > 0;

    /// <summary>A packet needs nothing but the air.</summary>
    public bool HasSendable => _prompt.Count > 0 || IsHeldSendable;

    /// <summary>All that is queued waits for a save that has outlasted a cycle.</summary>
    public bool WaitsForDisk => HasQueued && !HasSendable && gate.IsSaving;

    /// <summary>When the radio will have sent all that it was given.</summary>
    public long FreeAtMilliseconds => (long)Math.Ceiling(_freeAtMilliseconds);

    private bool IsHeldSendable => _held.Count > 0 && gate.LetsPass(_held.First.Mark);

    public bool TryRead(scoped ref ReadOnlySpan<byte> bytes, out CspHeader header, out ReadOnlySpan<byte> payload) => _codec.TryRead(ref bytes, out header, out payload);

    public void CountDrop(DropCause cause) => Counters.Drop(cause);

    public void ResetCounters() => Counters.Reset();

    /// <summary>A packet with this mark would find more ahead of it than the one of its own that a crosslink may have.</summary>
    public bool HasBacklogFor(long mark)
    {
        bool overtakesHeld = gate.LetsPass(mark) && !IsHeldSendable;
        return _prompt.Count + (overtakesHeld ? 0 : _held.Count) > 1;
    }

    /// <summary>A packet that finds its queue full is counted and dropped; every sender retries.</summary>
    /// <param name="mark">See <see cref="SaveGate"/>.</param>
    public void Send(in CspHeader header, scoped ReadOnlySpan<byte> payload, int origin, long mark, Signer signer = Signer.Usual)
    {
        PacketQueue queue = gate.LetsPass(mark) ? _prompt : _held;
        if (queue.IsFull)
        {
            CountDrop(DropCause.QueueFull);
            return;
        }

        if (payload.Length > settings.MaxPayloadBytes)
        {
            CountDrop(DropCause.TooLong);
            return;
        }

        Span<byte> queued = queue.Add(new QueuedPacket(header, payload.Length, origin, mark, _packetsGiven++));
        payload.CopyTo(queued);
        if (header.SourcePort != CspPorts.Ping)
        {
            authenticator.Seal(header, queued, signer);
        }
    }

    /// <summary>Stays silent for the airtime of so many bytes. Only an idle link does, or a stream of such waits could silence it for good.</summary>
    public void WaitIfIdle(long nowMilliseconds, int bytes)
    {
        if (!HasQueued || WaitsForDisk)
        {
            _freeAtMilliseconds = Math.Max(_freeAtMilliseconds, nowMilliseconds + settings.AirtimeMilliseconds(bytes));
        }
    }

    /// <summary>Frames the oldest packet that may leave, and counts the radio busy for as long as it takes.</summary>
    public ReadOnlySpan<byte> Take(long nowMilliseconds, out int origin)
    {
        Invariant.Require(HasSendable);
        bool isHeldFirst = IsHeldSendable && (_prompt.Count == 0 || _held.First.Order < _prompt.First.Order);
        PacketQueue queue = isHeldFirst ? _held : _prompt;
        QueuedPacket packet = queue.First;
        ReadOnlySpan<byte> frame = _codec.Write(packet.Header, queue.RemoveFirst());
        origin = packet.Origin;
        _freeAtMilliseconds = nowMilliseconds + settings.AirtimeMilliseconds(frame.Length);
        return frame;
    }
}
