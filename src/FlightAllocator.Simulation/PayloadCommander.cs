using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Simulation;

/// <summary>Sends signed commands over a payload's link. Unlike a <see cref="Station"/> it never waits, so it can be used while the simulation runs.</summary>
internal sealed class PayloadCommander(SimulatedCluster cluster, SimulatedSatellite satellite)
{
    private const int RetryMilliseconds = 1000;
    private const int MostAttempts = 600;

    private readonly PacketCodec _codec = new(LinkFraming.Kiss, cluster.Settings.Csp);
    private readonly byte[] _payload = new byte[PacketCodec.MaxPayloadBytes];
    private readonly Dictionary<long, Request> _awaited = [];
    private Authenticator _authenticator = new(cluster.Settings.PayloadKeyOf(satellite.Address)?.AsRing() ?? cluster.Settings.Keys);
    private uint _sequence;

    /// <summary>The link is down, so nothing that is sent arrives.</summary>
    public bool IsCutOff { get; set; }

    /// <summary>A key of its own is not rotated.</summary>
    public void UseKeys(KeyRing? keys) => _authenticator = new Authenticator(cluster.Settings.PayloadKeyOf(satellite.Address)?.AsRing() ?? keys);

    /// <summary>Sends a command once, and returns its counter.</summary>
    public long Send(Opcode opcode, int arguments, FieldWriter write)
    {
        // A new epoch for each boot of the node spares the round trip in which a real payload learns of that.
        long counter = ((long)satellite.Boots << 32) | ++_sequence;
        PackWriter writer = _authenticator.Begin(_payload, new Envelope(PayloadKind.Command, counter, 1 + arguments));
        writer.Write((int)opcode);
        write(ref writer);
        var header = new CspHeader(SimulatedPayload.Address, satellite.Address, CspPorts.Station, CspPorts.Command);
        _authenticator.Seal(header, writer.Written);
        if (!IsCutOff)
        {
            cluster.Deliver(satellite, SimulatedSatellite.PayloadLink, _codec.Write(header, writer.Written));
        }

        return counter;
    }

    /// <inheritdoc cref="Send(Opcode, int, FieldWriter)"/>
    public long Send(Opcode opcode, double[] arguments)
    {
        CommandSpec spec = CommandDictionary.Find(opcode) ?? throw new ArgumentOutOfRangeException(nameof(opcode));
        return Send(opcode, spec.CountToSend(arguments), (ref writer) => spec.Write(ref writer, arguments));
    }

    /// <summary>Repeats a command until the node accepts or refuses it. <paramref name="answered"/> is not called if the power fails first.</summary>
    public void Ask(Opcode opcode, double[] arguments, Action<CommandResult> answered) => Attempt(new Request(opcode, arguments, answered));

    /// <summary>Repeats a command until a node that has a plan accepts or refuses it, through any number of reboots.</summary>
    public void Insist(Opcode opcode, double[] arguments, Action<CommandResult> answered) => Attempt(new Request(opcode, arguments, answered) { IsPatient = true });

    public void TakeAnswer(ReadOnlySpan<byte> payload)
    {
        var reader = new PackReader(payload);
        var envelope = Envelope.Read(ref reader, out _);
        if (!_awaited.Remove(envelope.Counter, out Request? request) || request.IsAnswered)
        {
            return;
        }

        var outcome = (Outcome)reader.ReadInt32();
        bool isTooEarly = outcome == Outcome.NoPlan && request.IsPatient;
        if (outcome is not (Outcome.Busy or Outcome.StaleCounter) && !isTooEarly)
        {
            request.IsAnswered = true;
            request.Answered(new CommandResult(outcome, envelope.Fields > 1 ? reader.ReadInt32() : null));
        }
    }

    private void Attempt(Request request)
    {
        bool givesUp = !request.IsPatient && (request.Attempts == MostAttempts || satellite.Node is null);
        if (request.IsAnswered || givesUp)
        {
            request.Counters.ForEach(counter => _awaited.Remove(counter));
            return;
        }

        request.Attempts++;
        if (satellite.Node is not null && !IsCutOff)
        {
            request.Counters.Add(Send(request.Opcode, request.Arguments));
            _awaited[request.Counters[^1]] = request;
        }

        cluster.At(cluster.NowMilliseconds + RetryMilliseconds, () => Attempt(request));
    }

    private sealed record Request(Opcode Opcode, double[] Arguments, Action<CommandResult> Answered)
    {
        public bool IsPatient { get; init; }

        public List<long> Counters { get; } = [];

        public int Attempts { get; set; }

        public bool IsAnswered { get; set; }
    }
}
