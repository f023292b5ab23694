using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>How a payload is sent. The lowest two bits are left for the wait that follows it.</summary>
[Flags]
internal enum Forging
{
    None = 0,
    AfterReboot = 4,

    /// <summary>The fields begin with the counter. Otherwise it is a fresh one.</summary>
    OwnCounter = 8,
    ByPayload = 16,
    ByStranger = 32,

    /// <summary>The fields are a command's, which is signed for a relay to everyone.</summary>
    Relayed = 64,
}

/// <summary>Signs whatever it is given, and hands it to the first satellite: in its neighbour's name, the ground's or its payload's.</summary>
internal sealed class Forger(SimulatedCluster cluster)
{
    private const int Neighbour = 2;
    private const int Stranger = 7;
    private const int EpochsApart = 1000;

    private readonly Authenticator _authenticator = new(cluster.Settings.Keys, cluster.Settings.PayloadKeyOf(1));
    private readonly PacketCodec _codec = new(LinkFraming.Kiss, CspVersion.V2);
    private long _epoch;

    public void Send(Forging flags, PayloadKind kind, ReadOnlySpan<byte> fields)
    {
        if (flags.HasFlag(Forging.Relayed) && TryRelay(fields) is { } piece)
        {
            Send(flags & ~(Forging.Relayed | Forging.OwnCounter), PayloadKind.CommandPiece, piece);
            return;
        }

        _epoch += EpochsApart;
        var reader = new PackReader(fields);
        long counter = flags.HasFlag(Forging.OwnCounter) ? Envelope.ReadCounter(ref reader) : _epoch << 32;
        ReadOnlySpan<byte> values = WholeValues(fields[reader.Position..], out int count);
        if (Envelope.IsKnown(kind))
        {
            var envelope = new Envelope(kind, counter, count);
            PackWriter writer = _authenticator.Begin(new byte[PacketCodec.MaxPayloadBytes], envelope);
            writer.WriteRaw(values);
            Deliver(flags, envelope.Role, writer.Written);
        }
    }

    /// <summary>What is not MessagePack would get no further than the signature.</summary>
    private static ReadOnlySpan<byte> WholeValues(ReadOnlySpan<byte> bytes, out int count)
    {
        var reader = new PackReader(bytes);
        int length = 0;
        for (count = 0; reader.ReadRaw().Length > 0 && !reader.Failed; count++)
        {
            length = reader.Position;
        }

        return bytes[..length];
    }

    /// <summary>The fields of a piece that holds the whole command; null if it does not fit.</summary>
    private byte[]? TryRelay(ReadOnlySpan<byte> fields)
    {
        const int LifetimeSeconds = 600;
        var reader = new PackReader(fields);
        var opcode = (Opcode)reader.ReadInt32();
        ReadOnlySpan<byte> arguments = WholeValues(fields[reader.Position..], out int count);
        var command = new PackWriter(new byte[PacketCodec.MaxPayloadBytes]);
        new RelayedCommand((cluster.UnixMilliseconds / 1000) + LifetimeSeconds, RelayedCommand.Everyone, 0, opcode, count).Write(ref command);
        command.WriteRaw(arguments);
        long stamp = Stamp.Of(cluster.UnixMilliseconds);
        command.WriteRaw(_authenticator.SignRelayed(stamp, command.Written));
        if (command.Length > RelayedCommand.MaxBytes)
        {
            return null;
        }

        var piece = new PackWriter(new byte[PacketCodec.MaxPayloadBytes]);
        new CommandPiece(stamp, LifetimeSeconds, command.Length, 0).Write(ref piece, command.Written);
        return piece.Written.ToArray();
    }

    private void Deliver(Forging flags, KeyRole role, Span<byte> payload)
    {
        bool isByPayload = role == KeyRole.Ground && flags.HasFlag(Forging.ByPayload);
        (int source, int link) = (role, isByPayload) switch
        {
            (KeyRole.Cluster, _) => (Neighbour, SimulatedSatellite.Crosslink),
            (_, true) => (SimulatedPayload.Address, SimulatedSatellite.PayloadLink),
            _ => (cluster.Station.Broadcast - 1, SimulatedSatellite.GroundLink),
        };
        int port = role == KeyRole.Cluster ? CspPorts.Cluster : CspPorts.Command;
        var header = new CspHeader(flags.HasFlag(Forging.ByStranger) ? Stranger : source, 1, port, port);
        _authenticator.Seal(header, payload, isByPayload ? Signer.Payload : Signer.Usual);
        cluster.Deliver(cluster.Satellites[0], link, _codec.Write(header, payload));
    }
}
