using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>Starts payloads and queues them on the links. One payload is under construction at a time.</summary>
internal sealed class Outbox
{
    /// <summary>The KISS marks, CSP header and CRC.</summary>
    private const int FramingBytes = 13;
    private const int SlotsWithoutPlan = 16;
    private const int TurnBytes = 500;
    private const double MinTurnMilliseconds = 20;

    private readonly byte[] _payload = new byte[PacketCodec.MaxPayloadBytes];
    private readonly Link[] _crosslinks;
    private readonly Authenticator _authenticator;
    private readonly CounterLedger _ledger;
    private readonly int _address;
    private readonly int _clusterPayloadBytes = PacketCodec.MaxPayloadBytes;
    private readonly bool _shared;

    public Outbox(int address, Link[] links, Authenticator authenticator, CounterLedger ledger)
    {
        (_address, _authenticator, _ledger) = (address, authenticator, ledger);
        _crosslinks = Array.FindAll(links, link => link.Settings.Crosslink);
        foreach (Link link in _crosslinks)
        {
            _clusterPayloadBytes = Math.Min(_clusterPayloadBytes, link.Settings.MaxPayloadBytes);
            _shared |= link.Settings.SharedChannel;
            MillisecondsPerByte = Math.Max(MillisecondsPerByte, link.Settings.AirtimeMilliseconds(1));
        }

        Join(address % SlotsWithoutPlan, SlotsWithoutPlan);
    }

    /// <summary>Of the slowest crosslink. Every crosslink carries the same frames, so that one sets the pace.</summary>
    public double MillisecondsPerByte { get; }

    /// <summary>The least time from one turn to the next. Halving it would agree in half the time, for a tenth more bytes.</summary>
    public double TurnMilliseconds => Math.Max(MinTurnMilliseconds, TurnBytes * MillisecondsPerByte);

    /// <summary>How often this satellite gets to speak, which on a shared channel is once in a round of slots.</summary>
    public double RoundMilliseconds => Math.Max(TurnMilliseconds, Slots?.RoundMilliseconds ?? 0);

    /// <summary>Null unless a crosslink is a shared channel.</summary>
    public SlotSchedule? Slots { get; private set; }

    public long WallClockOffsetMilliseconds { get; set; }

    /// <summary>The highest address that every crosslink can name.</summary>
    public int HighestMemberAddress
    {
        get
        {
            int broadcast = CspHeader.BroadcastIn(CspVersion.V2);
            foreach (Link link in _crosslinks)
            {
                broadcast = Math.Min(broadcast, link.Codec.Broadcast);
            }

            return broadcast - 1;
        }
    }

    public void Join(int member, int members)
    {
        // One byte in 128 needs an escape; a slot has room for four times as many.
        double frameBytes = (_clusterPayloadBytes + FramingBytes) * (1 + (1.0 / 32));
        Slots = _shared ? new SlotSchedule(member, members, frameBytes * MillisecondsPerByte) : null;
    }

    /// <summary>The first time, from the given one on, that is this member's to speak in.</summary>
    public long NextSlotMilliseconds(long fromMilliseconds) => fromMilliseconds + (Slots?.WaitMilliseconds(fromMilliseconds + WallClockOffsetMilliseconds) ?? 0);

    /// <summary>When a link's next packet may leave.</summary>
    public long ReadyMilliseconds(Link link, long nowMilliseconds)
    {
        long free = Math.Max(nowMilliseconds, link.FreeAtMilliseconds);
        return link.Settings is { SharedChannel: true, Crosslink: true } ? NextSlotMilliseconds(free) : free;
    }

    /// <summary>A broadcast now would leave at once, so that what it says is not stale by then.</summary>
    public bool IsClear(long nowMilliseconds, out long retryMilliseconds)
    {
        retryMilliseconds = nowMilliseconds;
        foreach (Link link in _crosslinks)
        {
            retryMilliseconds = Math.Max(retryMilliseconds, Math.Max(link.FreeAtMilliseconds, link.HasQueued ? nowMilliseconds + 1 : long.MinValue));
        }

        retryMilliseconds = NextSlotMilliseconds(retryMilliseconds);
        return retryMilliseconds == nowMilliseconds;
    }

    /// <summary>Starts a payload that bears this node's own counter.</summary>
    public PackWriter BeginOwn(PayloadKind kind, int fields) =>
        _authenticator.Begin(_payload.AsSpan(0, _clusterPayloadBytes), new Envelope(kind, _ledger.TakeCounter(), fields));

    public void Broadcast(ReadOnlySpan<byte> payload)
    {
        foreach (Link link in _crosslinks)
        {
            link.Send(new CspHeader(_address, link.Codec.Broadcast, CspPorts.Cluster, CspPorts.Cluster), payload, Link.ToAll);
        }
    }

    public PackWriter BeginAnswer(in ReturnPath path, long commandCounter, Outcome outcome, int fields = 0)
    {
        PackWriter writer = _authenticator.Begin(_payload.AsSpan(0, path.Link.Settings.MaxPayloadBytes), new Envelope(PayloadKind.Answer, commandCounter, 1 + fields));
        writer.Write((int)outcome);
        return writer;
    }

    public void Reply(in ReturnPath path, ReadOnlySpan<byte> payload) => path.Link.Send(path.Header.Reply(_address), payload, path.Origin);
}
