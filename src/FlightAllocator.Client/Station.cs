using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

internal delegate void FieldWriter(ref PackWriter writer);

/// <summary>
/// The commanding end of one or more links, for the ground or a payload computer. It paces what it sends and repeats a command
/// until it is answered. It stores nothing: its counter comes from the clock, and a node corrects it if need be.
/// </summary>
internal sealed class Station
{
    private const int FramingBytes = 16;
    private const int FirstLatencyMilliseconds = 150;
    private const int MaxLatencyMilliseconds = 3000;
    private const int PingAttempts = 4;

    /// <summary>Nodes answer a broadcast in slots; all of them take this many bytes' time.</summary>
    private const int BroadcastAnswerBytes = 32 * 48;

    private readonly byte[] _payload = new byte[PacketCodec.MaxPayloadBytes];
    private readonly Queue<(long Counter, Answer Answer)> _answers = new();
    private readonly Dictionary<int, DropCause> _faults = [];
    private readonly HashSet<int> _pinged = [];
    private readonly HashSet<int> _noticed = [];
    private readonly StationSettings _settings;
    private readonly StationLinks _links;
    private readonly Authenticator[] _keys;
    private int _keyInUse;
    private long _counter;
    private long _firstCounterOfCommand;

    public Station(IStationLink link, StationSettings settings)
        : this([link], settings)
    {
    }

    public Station(IReadOnlyList<IStationLink> links, StationSettings settings)
    {
        Link = links[0];
        _settings = settings;
        _links = new StationLinks(links, settings, Take);
        _keys = settings.OtherKeys is null ? [new(settings.Keys)] : [new(settings.Keys), new(settings.OtherKeys)];
    }

    /// <summary>The first of its links, whose clocks it uses.</summary>
    public IStationLink Link { get; }

    /// <summary>Signs the next payload.</summary>
    public Authenticator Authenticator => _keys[_keyInUse];

    public int Broadcast => _links.Broadcast;

    /// <summary>All that it has put on its links, framing included.</summary>
    public long SentBytes => _links.SentBytes;

    public int MaxPayloadBytes => _settings.MaxPayloadBytes;

    private long NextCounter => Math.Max(_counter + 1, Link.UnixMilliseconds);

    private int Address => _settings.Address ?? (Broadcast - 1);

    /// <summary>Sends a payload once, when the air is free.</summary>
    public void Send(int destination, PayloadKind kind, int fields, FieldWriter write) => Send(_links.To(destination), destination, kind, fields, write);

    /// <summary>Repeats a command until it is answered, and returns the first answer.</summary>
    /// <exception cref="NodeException">None came.</exception>
    public Answer Ask(int node, Opcode opcode, int arguments = 0, FieldWriter? write = null)
    {
        _firstCounterOfCommand = NextCounter;
        _faults.Remove(node);
        long giveUp = Link.NowMilliseconds + _settings.PatienceMilliseconds;
        int silences = 0;
        for (long latency = FirstLatencyMilliseconds; ; latency = Math.Min(MaxLatencyMilliseconds, latency * 6 / 5))
        {
            SendCommand(_links.To(node), node, opcode, arguments, write);
            Answer? answer = NextAnswer(node, (long)(_links.FreeAtMilliseconds + Airtime(_settings.MaxPayloadBytes + FramingBytes)) + latency);
            if (answer is { Outcome: not Outcome.StaleCounter })
            {
                return answer;
            }

            if (answer is null)
            {
                // Each key is tried on every link.
                _links.NoteSilence(node);
                _keyInUse = (_keyInUse + (++silences % _links.Count == 0 ? 1 : 0)) % _keys.Length;
            }

            if (Link.NowMilliseconds >= giveUp)
            {
                throw new NodeException($"a command to node {node} {ExplainSilence(node)}") { IsSilence = true };
            }
        }
    }

    /// <summary>A further answer to the last command, if one comes within the time of so many packets.</summary>
    public Answer? FollowingAnswer(int node, int packets) =>
        NextAnswer(node, Link.NowMilliseconds + (long)Airtime(packets * (_settings.MaxPayloadBytes + FramingBytes)) + FirstLatencyMilliseconds);

    /// <summary>The addresses that answer a broadcast. It asks until several rounds bring nobody new.</summary>
    /// <exception cref="NodeException">None does.</exception>
    public IReadOnlyList<int> FindNodes()
    {
        const int QuietRounds = 3;
        var found = new SortedSet<int>();
        long giveUp = Link.NowMilliseconds + _settings.PatienceMilliseconds;
        _firstCounterOfCommand = NextCounter;
        for (int quiet = 0; found.Count == 0 ? Link.NowMilliseconds < giveUp : quiet < QuietRounds * _keys.Length; quiet++)
        {
            _keyInUse = (_keyInUse + 1) % _keys.Length;
            foreach (int link in _links.All)
            {
                SendCommand([link], Broadcast, Opcode.NoOp, 0, null);
            }

            long until = (long)(_links.FreeAtMilliseconds + Airtime(BroadcastAnswerBytes)) + FirstLatencyMilliseconds;
            while (NextAnswer(Broadcast, until) is { } answer)
            {
                quiet = found.Add(answer.Node) ? -1 : quiet;
            }
        }

        return found.Count > 0 ? [.. found] : throw new NodeException($"no node was found: a broadcast {ExplainSilence(Broadcast)}");
    }

    /// <summary>Listens, and so keeps the link drained, until the given time.</summary>
    public void WaitUntil(long milliseconds) => _links.WaitUntil(milliseconds);

    /// <summary>For a payload computer: true as soon as the node says that its agenda has changed, false if the time comes first.</summary>
    public bool WaitForAgendaNotice(int node, long untilMilliseconds)
    {
        while (!_noticed.Contains(node) && Link.NowMilliseconds < untilMilliseconds)
        {
            _links.Listen(untilMilliseconds);
        }

        return _noticed.Remove(node);
    }

    private void Send(IEnumerable<int> over, int destination, PayloadKind kind, int fields, FieldWriter write)
    {
        _counter = NextCounter;

        // A chunk fills the room that it is given; a command must have all that it needs.
        PackWriter writer = Authenticator.Begin(_payload.AsSpan(0, kind == PayloadKind.Command ? _payload.Length : _settings.MaxPayloadBytes), new Envelope(kind, _counter, fields));
        write(ref writer);
        if (writer.Length > _settings.MaxPayloadBytes)
        {
            throw new NodeException($"this command needs packets of {writer.Length} bytes, and the link's are {_settings.MaxPayloadBytes}");
        }

        var header = new CspHeader(Address, destination, CspPorts.Station, CspPorts.Command);
        Authenticator.Seal(header, writer.Written);
        _links.Transmit(over, header, writer.Written);
    }

    private void SendCommand(IEnumerable<int> over, int node, Opcode opcode, int arguments, FieldWriter? write) =>
        Send(over, node, PayloadKind.Command, 1 + arguments, (ref writer) =>
        {
            writer.Write((int)opcode);
            write?.Invoke(ref writer);
        });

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

            if (Link.NowMilliseconds >= untilMilliseconds)
            {
                return null;
            }

            _links.Listen(untilMilliseconds);
        }
    }

    private void Take(int link, in CspHeader header, ReadOnlySpan<byte> payload)
    {
        if (header.Destination != Address || header.DestinationPort != CspPorts.Station)
        {
            return;
        }

        if (header.SourcePort == CspPorts.Ping)
        {
            _pinged.UnionWith([header.Source, Broadcast]);
        }
        else if (Open(header, payload, out Envelope envelope, out PackReader reader) is { } cause)
        {
            _links.CountDrop(link, cause);
            _faults[header.Source] = _faults[Broadcast] = cause;
        }
        else if (envelope.Kind == PayloadKind.AgendaNotice)
        {
            _noticed.Add(header.Source);
        }
        else if (envelope.Kind == PayloadKind.Answer && (Outcome)reader.ReadInt32() is var outcome && !reader.Failed)
        {
            _links.NoteAnswer(header.Source, link);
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
            _links.Transmit(_links.All, new CspHeader(Address, node, CspPorts.Station, CspPorts.Ping), "?"u8);
            WaitUntil((long)(_links.FreeAtMilliseconds + Airtime(node == Broadcast ? BroadcastAnswerBytes : 2 * FramingBytes)) + (2 * FirstLatencyMilliseconds));
        }

        return !_pinged.Contains(node) ? "gets no answer, not even to ping; check the link, the address and the CSP version"
            : _settings.Keys is null ? "gets an answer to ping, but unsigned commands and plans are refused; give the key file"
            : "gets an answer to ping but not to commands; most likely the node has another ground key";
    }

    private double Airtime(int bytes) => _settings.AirtimeMilliseconds(bytes);
}
