using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Client;

/// <summary>What a relayed command must come after, and the time from which it expires, by the satellites in view.</summary>
/// <param name="Latest">A later command gets a higher stamp, even from a station whose clock is behind another's.</param>
/// <param name="UnixMilliseconds">The latest of their trusted clocks, so that clocks ahead of the station's do not find it expired at once.</param>
internal readonly record struct RelayContext(long Latest = 0, long LatestCarried = 0, long UnixMilliseconds = 0);

/// <summary>A command that is signed for a relay. Any number of satellites can be given it, any number of times, and it is still one command.</summary>
internal sealed class RelayParcel
{
    /// <summary>Pieces that bring the node no further, as when it reboots or is putting other commands together.</summary>
    private const int MostFruitlessPieces = 8;

    private readonly Station _station;
    private readonly long _endMilliseconds;
    private readonly byte[] _bytes;

    /// <param name="addressee">An address, or <see cref="RelayedCommand.Everyone"/>.</param>
    public RelayParcel(Station station, RelayContext context, int addressee, int lifetimeSeconds, Opcode opcode, params double[] arguments)
    {
        CommandSpec spec = CommandDictionary.Find(opcode) ?? throw new ArgumentOutOfRangeException(nameof(opcode));
        _station = station;
        _endMilliseconds = station.Link.NowMilliseconds + (1000L * lifetimeSeconds);
        long expires = (Math.Max(station.Link.UnixMilliseconds, context.UnixMilliseconds) / 1000) + lifetimeSeconds;
        Command = new RelayedCommand(expires, addressee, context.LatestCarried, opcode, spec.CountToSend(arguments));

        var writer = new PackWriter(new byte[RelayedCommand.MaxBytes]);
        Command.Write(ref writer);
        spec.Write(ref writer, arguments);
        long sent = Math.Max(station.Link.UnixMilliseconds, Protocol.Relaying.Stamp.UnixMillisecondsOf(context.Latest) + 1);
        Stamp = Protocol.Relaying.Stamp.Of(sent, Crc32C.Compute(writer.Written));
        writer.WriteRaw(station.Authenticator.SignRelayed(Stamp, writer.Written));
        _bytes = writer.Written.ToArray();
    }

    public long Stamp { get; }

    public RelayedCommand Command { get; }

    private int LeftSeconds => (int)Math.Max(-RelayedCommand.GraceSeconds, Math.Ceiling((_endMilliseconds - _station.Link.NowMilliseconds) / 1000.0));

    /// <summary>Accepted once the node has stored it.</summary>
    /// <exception cref="NodeException">It is not known whether the node has it.</exception>
    public Outcome HandTo(int node)
    {
        int fruitless = 0;
        for (int held = 0; held < _bytes.Length;)
        {
            int offset = held;
            Answer answer = _station.Ask(node, Opcode.Relay, CommandPiece.Fields, (ref writer) =>
                new CommandPiece(Stamp, LeftSeconds, _bytes.Length, offset).Write(ref writer, _bytes, _station.MaxPayloadBytes));
            if (answer.Outcome != Outcome.Accepted)
            {
                return answer.Outcome;
            }

            held = answer.Reader.ReadInt32(_bytes.Length);
            if (held <= offset && ++fruitless > MostFruitlessPieces)
            {
                throw new NodeException($"node {node} answers, but does not keep the pieces of the command");
            }
        }

        return Outcome.Accepted;
    }
}
