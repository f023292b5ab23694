using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>Starts payloads and queues them on the links. One payload is under construction at a time.</summary>
internal sealed class Outbox
{
    /// <summary>The KISS marks, CSP header and CRC.</summary>
    public const int FramingBytes = 13;

    private const int SlotsWithoutPlan = 16;
    private const int TurnBytes = 500;
    private const double MinTurnMilliseconds = 20;

    /// <summary>The end of a save brings a cycle anyway.</summary>
    private const int DiskGlanceMilliseconds = 200;

    private readonly byte[] _payload = new byte[PacketCodec.MaxPayloadBytes];
    private readonly Link[] _crosslinks;
    private readonly Authenticator _authenticator;
    private readonly CounterLedger _ledger;
    private readonly SaveGate _gate;
    private readonly int _address;
    private readonly int _clusterPayloadBytes = PacketCodec.MaxPayloadBytes;
    private readonly bool _isShared;

    /// <summary>Of the slowest crosslink. Every crosslink carries the same frames, so that one sets the pace.</summary>
    private readonly double _millisecondsPerByte;

    /// <summary>Null unless a crosslink is a shared channel.</summary>
    private SlotSchedule? _slots;

    public Outbox(int address, Link[] links, Authenticator authenticator, CounterLedger ledger, SaveGate gate)
    {
        _address = address;
        _authenticator = authenticator;
        _ledger = ledger;
        _gate = gate;
        _crosslinks = Array.FindAll(links, link => link.IsCrosslink);
        foreach (Link link in _crosslinks)
        {
            _clusterPayloadBytes = Math.Min(_clusterPayloadBytes, link.MaxPayloadBytes);
            _isShared |= link.IsShared;
            _millisecondsPerByte = Math.Max(_millisecondsPerByte, link.MillisecondsPerByte);
        }

        Join(address % SlotsWithoutPlan, SlotsWithoutPlan);
    }

    /// <summary>From one turn to the next, where nobody waits for a slot. Halving it would agree in half the time, for a tenth more bytes.</summary>
    public double UnsharedTurnMilliseconds => Math.Max(MinTurnMilliseconds, TurnBytes * _millisecondsPerByte);

    /// <summary>How often this satellite gets to speak, which on a shared channel is once in each period of slots.</summary>
    public double TurnMilliseconds => Math.Max(UnsharedTurnMilliseconds, _slots?.PeriodMilliseconds ?? 0);

    /// <summary>A crosslink is a shared channel.</summary>
    public bool HasSlots => _slots is not null;

    public long WallClockOffsetMilliseconds { get; set; }

    /// <summary>The highest address that every crosslink can name.</summary>
    public int HighestMemberAddress
    {
        get
        {
            int broadcast = CspHeader.BroadcastIn(CspVersion.V2);
            foreach (Link link in _crosslinks)
            {
                broadcast = Math.Min(broadcast, link.BroadcastAddress);
            }

            return broadcast - 1;
        }
    }

    public void Join(int member, int members)
    {
        Invariant.Require(member >= 0 && member < members);

        // One byte in 128 needs an escape; a slot has room for four times as many.
        double frameBytes = (_clusterPayloadBytes + FramingBytes) * (1 + (1.0 / 32));
        _slots = _isShared ? new SlotSchedule(member, members, frameBytes * _millisecondsPerByte) : null;
    }

    /// <summary>The first time, from the given one on, that is this member's to speak in.</summary>
    public long NextSlotMilliseconds(long fromMilliseconds) => fromMilliseconds + (_slots?.WaitMilliseconds(fromMilliseconds + WallClockOffsetMilliseconds) ?? 0);

    /// <summary>When a link's next packet may leave.</summary>
    public long ReadyMilliseconds(Link link, long nowMilliseconds)
    {
        long free = Math.Max(nowMilliseconds, link.FreeAtMilliseconds);
        return link.IsShared ? NextSlotMilliseconds(free) : free;
    }

    /// <summary>A broadcast now would leave at once, so that what it says is not stale by then.</summary>
    public bool IsClear(long nowMilliseconds) => ClearMilliseconds(nowMilliseconds) == nowMilliseconds;

    /// <summary>Nothing that bears its own counter can leave yet, as after a boot on a slow disk.</summary>
    public bool AwaitsEpoch => _gate.IsSaving && !_gate.LetsPass(_ledger.EpochMark);

    /// <summary>When to ask <see cref="IsClear"/> again.</summary>
    public long ClearMilliseconds(long nowMilliseconds)
    {
        long free = nowMilliseconds;
        foreach (Link link in _crosslinks)
        {
            free = Math.Max(free, link.FreeAtMilliseconds);
            if (link.HasQueued)
            {
                free = Math.Max(free, nowMilliseconds + (link.WaitsForDisk ? DiskGlanceMilliseconds : 1));
            }
        }

        return NextSlotMilliseconds(free);
    }

    /// <summary>Starts a payload that bears this node's own counter.</summary>
    public PackWriter BeginOwn(PayloadKind kind, int fields) =>
        _authenticator.Begin(_payload.AsSpan(0, _clusterPayloadBytes), new Envelope(kind, _ledger.TakeCounter(), fields));

    public void Broadcast(ReadOnlySpan<byte> payload) => Broadcast(payload, _gate.Present);

    /// <summary>For a payload that would go stale, and that rests on nothing stored but its counter. The air must be clear, or it would overtake lower counters.</summary>
    public void BroadcastAtOnce(ReadOnlySpan<byte> payload) => Broadcast(payload, _ledger.EpochMark);

    public PackWriter BeginAnswer(in ReturnPath path, long commandCounter, Outcome outcome, int fields = 0)
    {
        PackWriter writer = _authenticator.Begin(_payload.AsSpan(0, path.MaxPayloadBytes), new Envelope(PayloadKind.Answer, commandCounter, 1 + fields));
        writer.Write((int)outcome);
        return writer;
    }

    /// <param name="mark">By default it waits until all that has changed so far is stored.</param>
    public void SendBack(in ReturnPath path, ReadOnlySpan<byte> payload, long? mark = null) => path.Send(_address, payload, mark ?? _gate.Present);

    public void SendToPayload(Link link, int address, ReadOnlySpan<byte> payload, int origin) =>
        link.Send(new CspHeader(_address, address, CspPorts.Command, CspPorts.Station), payload, origin, _gate.Present, Signer.Payload);

    private void Broadcast(ReadOnlySpan<byte> payload, long mark)
    {
        foreach (Link link in _crosslinks)
        {
            link.Send(new CspHeader(_address, link.BroadcastAddress, CspPorts.Cluster, CspPorts.Cluster), payload, Link.ToAll, mark);
        }
    }
}
