using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

internal delegate void FieldWriter(ref PackWriter writer);

/// <summary>
/// The commanding end of a link, for the ground or a payload computer. It paces what it sends and repeats a command
/// until it is answered. It stores nothing: its counter comes from the clock, and a node corrects it if need be.
/// </summary>
internal sealed class Station(IStationLink link, StationSettings settings)
{
    private const int FramingBytes = 16;
    private const int FirstLatencyMilliseconds = 150;
    private const int MaxLatencyMilliseconds = 3000;
    private const int PingAttempts = 4;

    /// <summary>Nodes answer a broadcast in slots; all of them take this many bytes' time.</summary>
    private const int BroadcastAnswerBytes = 32 * 48;

    private readonly PacketCodec _codec = new(link.Framing, settings.Csp);
    private readonly byte[] _payload = new byte[PacketCodec.MaxPayloadBytes];
    private readonly Queue<(long Counter, Answer Answer)> _answers = new();
    private readonly Dictionary<int, DropCause> _faults = [];
    private readonly HashSet<int> _pinged = [];
    private readonly HashSet<int> _noticed = [];
    private readonly Authenticator[] _keys = settings.OtherKeys is null ? [new(settings.Keys)] : [new(settings.Keys), new(settings.OtherKeys)];
    private int _keyInUse;
    private double _freeAtMilliseconds;
    private long _counter;
    private long _firstCounterOfCommand;

    public IStationLink Link => link;

    /// <summary>Signs the next payload.</summary>
    public Authenticator Authenticator => _keys[_keyInUse];

    public int Broadcast => _codec.Broadcast;

    public LinkCounters Counters => _codec.Counters;

    private int Address => settings.Address ?? (Broadcast - 1);

    /// <summary>Sends a payload once, when the air is free.</summary>
    public void Send(int destination, PayloadKind kind, int fields, FieldWriter write)
    {
        _counter = Math.Max(_counter + 1, link.UnixMilliseconds);

        // A chunk fills the room that it is given; a command must have all that it needs.
        PackWriter writer = Authenticator.Begin(_payload.AsSpan(0, kind == PayloadKind.Command ? _payload.Length : settings.MaxPayloadBytes), new Envelope(kind, _counter, fields));
        write(ref writer);
        if (writer.Length > settings.MaxPayloadBytes)
        {
            throw new NodeException($"this command needs packets of {writer.Length} bytes, and the link's are {settings.MaxPayloadBytes}");
        }

        var header = new CspHeader(Address, destination, CspPorts.Station, CspPorts.Command);
        Authenticator.Seal(header, writer.Written);
        Transmit(header, writer.Written);
    }

    /// <summary>Repeats a command until it is answered, and returns the first answer.</summary>
    /// <exception cref="NodeException">None came.</exception>
    public Answer Ask(int node, Opcode opcode, int arguments = 0, FieldWriter? write = null)
    {
        _firstCounterOfCommand = _counter + 1;
        _faults.Remove(node);
        long giveUp = link.NowMilliseconds + settings.PatienceMilliseconds;
        for (long latency = FirstLatencyMilliseconds; ; latency = Math.Min(MaxLatencyMilliseconds, latency * 6 / 5))
        {
            SendCommand(node, opcode, arguments, write);
            Answer? answer = NextAnswer(node, (long)(_freeAtMilliseconds + Airtime(settings.MaxPayloadBytes + FramingBytes)) + latency);
            if (answer is { Outcome: not Outcome.StaleCounter })
            {
                return answer;
            }

            _keyInUse = (_keyInUse + (answer is null ? 1 : 0)) % _keys.Length;
            if (link.NowMilliseconds >= giveUp)
            {
                throw new NodeException($"a command to node {node} {ExplainSilence(node)}");
            }
        }
    }

    /// <summary>A further answer to the last command, if one comes within the time of so many packets.</summary>
    public Answer? FollowingAnswer(int node, int packets) =>
        NextAnswer(node, link.NowMilliseconds + (long)Airtime(packets * (settings.MaxPayloadBytes + FramingBytes)) + FirstLatencyMilliseconds);

    /// <summary>The addresses that answer a broadcast. It asks until several rounds bring nobody new.</summary>
    /// <exception cref="NodeException">None does.</exception>
    public IReadOnlyList<int> FindNodes()
    {
        const int QuietRounds = 3;
        var found = new SortedSet<int>();
        long giveUp = link.NowMilliseconds + settings.PatienceMilliseconds;
        _firstCounterOfCommand = _counter + 1;
        for (int quiet = 0; found.Count == 0 ? link.NowMilliseconds < giveUp : quiet < QuietRounds * _keys.Length; quiet++)
        {
            _keyInUse = (_keyInUse + 1) % _keys.Length;
            SendCommand(Broadcast, Opcode.NoOp, 0, null);
            long until = (long)(_freeAtMilliseconds + Airtime(BroadcastAnswerBytes)) + FirstLatencyMilliseconds;
            while (NextAnswer(Broadcast, until) is { } answer)
            {
                quiet = found.Add(answer.Node) ? -1 : quiet;
            }
        }

        return found.Count > 0 ? [.. found] : throw new NodeException($"no node was found: a broadcast {ExplainSilence(Broadcast)}");
    }

    /// <summary>Listens, and so keeps the link drained, until the given time.</summary>
    public void WaitUntil(long milliseconds)
    {
        while (link.NowMilliseconds < milliseconds)
        {
            Listen(milliseconds);
        }
    }

    /// <summary>For a payload computer: true as soon as the node says that its agenda has changed, false if the time comes first.</summary>
    public bool WaitForAgendaNotice(int node, long untilMilliseconds)
    {
        while (!_noticed.Contains(node) && link.NowMilliseconds < untilMilliseconds)
        {
            Listen(untilMilliseconds);
        }

        return _noticed.Remove(node);
    }

    private void SendCommand(int node, Opcode opcode, int arguments, FieldWriter? write) =>
        Send(node, PayloadKind.Command, 1 + arguments, (ref writer) =>
        {
            writer.Write((int)opcode);
            write?.Invoke(ref writer);
        });

    private void Transmit(in CspHeader header, ReadOnlySpan<byte> payload)
    {
        WaitUntil((long)_freeAtMilliseconds);
        ReadOnlySpan<byte> frame = _codec.Write(header, payload);
        link.Send(frame);
        _freeAtMilliseconds = Math.Max(_freeAtMilliseconds, link.NowMilliseconds) + Airtime(frame.Length);
    }

    private Answer? NextAnswer(int node, long untilMilliseconds)
    {
        while (true)
        {
            while (_answers.TryDequeue(out (long Counter, Answer Answer) next))
            {
                if (next.Counter >= _firstCounterOfCommand && next.Counter <= _counter && (node == Broadcast || next.Answer.Node == node))
                {
                    PackReader reader = next.Answer.Reader;
                    _counter = next.Answer.Outcome == Outcome.StaleCounter ? Math.Max(_counter, Envelope.ReadCounter(ref reader)) : _counter;
                    return next.Answer;
                }
            }

            if (link.NowMilliseconds >= untilMilliseconds)
            {
                return null;
            }

            Listen(untilMilliseconds);
        }
    }

    private void Listen(long untilMilliseconds)
    {
        ReadOnlySpan<byte> bytes = link.Receive(untilMilliseconds);
        while (_codec.TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            if (header.Destination == Address && header.DestinationPort == CspPorts.Station)
            {
                Take(header, payload);
            }
        }
    }

    private void Take(in CspHeader header, ReadOnlySpan<byte> payload)
    {
        if (header.SourcePort == CspPorts.Ping)
        {
            _pinged.UnionWith([header.Source, Broadcast]);
        }
        else if (Open(header, payload, out Envelope envelope, out PackReader reader) is { } cause)
        {
            Counters.Drop(cause);
            _faults[header.Source] = _faults[Broadcast] = cause;
        }
        else if (envelope.Kind == PayloadKind.AgendaNotice)
        {
            _noticed.Add(header.Source);
        }
        else if (envelope.Kind == PayloadKind.Answer && (Outcome)reader.ReadInt32() is var outcome && !reader.Failed)
        {
            _answers.Enqueue((envelope.Counter, new Answer(header.Source, outcome, payload[reader.Position..].ToArray())));
        }
    }

    private DropCause? Open(in CspHeader header, ReadOnlySpan<byte> payload, out Envelope envelope, out PackReader reader)
    {
        DropCause? cause = _keys[0].Open(header, payload, out envelope, out reader);
        return cause == DropCause.WrongKey && _keys is [_, var other] ? other.Open(header, payload, out envelope, out reader) : cause;
    }

    /// <summary>A node says nothing to a command that it cannot authenticate, but it does answer ping.</summary>
    private string ExplainSilence(int node)
    {
        if (_faults.TryGetValue(node, out DropCause cause) && cause == DropCause.Unsigned)
        {
            return "gets unsigned answers: the node runs unauthenticated";
        }

        _pinged.Remove(node);
        for (int attempt = 0; attempt < PingAttempts && !_pinged.Contains(node); attempt++)
        {
            Transmit(new CspHeader(Address, node, CspPorts.Station, CspPorts.Ping), "?"u8);
            WaitUntil((long)(_freeAtMilliseconds + Airtime(node == Broadcast ? BroadcastAnswerBytes : 2 * FramingBytes)) + (2 * FirstLatencyMilliseconds));
        }

        return !_pinged.Contains(node) ? "gets no answer, not even to ping; check the link, the address and the CSP version"
            : settings.Keys is null ? "gets an answer to ping, but unsigned commands and plans are refused; give the key file"
            : "gets an answer to ping but not to commands; most likely the node has another ground key";
    }

    private double Airtime(int bytes) => bytes * 8000.0 / settings.AirBitsPerSecond;
}
