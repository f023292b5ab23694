using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>A relayed command as one satellite knows it: <c>[stamp, seconds left, signed bytes, acknowledgements]</c>.</summary>
/// <param name="Arguments">Empty if this release cannot read them.</param>
internal sealed record RelayEntry(long Stamp, int LeftSeconds, RelayedCommand Command, IReadOnlyList<double> Arguments, IReadOnlyList<Acknowledgement> Acknowledgements)
{
    public const int Fields = 4;

    public static RelayEntry Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        long stamp = Relaying.Stamp.Read(ref reader);
        int left = CommandPiece.ReadLeftSeconds(ref reader);
        var signed = new PackReader(reader.ReadBytes());
        var command = RelayedCommand.Read(ref signed);
        reader.Require(!signed.Failed);
        CommandSpec? spec = CommandDictionary.Find(command.Opcode);
        double[] arguments = new double[spec?.Arguments.Length ?? 0];
        bool isReadable = spec?.TryRead(ref signed, command.Arguments, arguments) ?? false;
        var entry = new RelayEntry(stamp, left, command, isReadable ? arguments : [], Acknowledgement.ReadAll(reader.ReadBytes(), ref reader));
        reader.Skip(fields - Fields);
        return entry;
    }
}

/// <summary>The relayed commands that a satellite holds, from the stamp that was asked for on.</summary>
/// <param name="Latest">The highest stamp that it knows of.</param>
/// <param name="LatestCarried">The highest of a command that has not expired, or 0.</param>
internal sealed record RelayReport(long Latest, long LatestCarried, IReadOnlyList<RelayEntry> Entries)
{
    public const int Fields = 3;

    /// <summary>For the ground: it allocates.</summary>
    public static RelayReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(Fields);
        var report = new RelayReport(Stamp.Read(ref reader), Stamp.Read(ref reader), reader.ReadList(RelayEntry.Read));
        return reader.Failed ? null : report;
    }
}
