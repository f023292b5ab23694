using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>Opens a piece of a signed command, whose bytes follow. The ground and the satellites send it alike.</summary>
/// <param name="LeftSeconds">Until it expires. Each carrier counts it down, so that no clock need be right.</param>
internal readonly record struct CommandPiece(long Stamp, int LeftSeconds, int Length, int Offset)
{
    public const int Fields = 5;

    public static int ReadLeftSeconds(ref PackReader reader) => (int)reader.ReadInteger(-RelayedCommand.GraceSeconds, RelayedCommand.MaxLifetimeSeconds);

    public static CommandPiece Read(ref PackReader reader, out ReadOnlySpan<byte> bytes)
    {
        var piece = new CommandPiece(Relaying.Stamp.Read(ref reader), ReadLeftSeconds(ref reader), reader.ReadInt32(RelayedCommand.MaxBytes), reader.ReadInt32(RelayedCommand.MaxBytes));
        bytes = reader.ReadBytes();
        reader.Require(piece.Stamp > 0 && !bytes.IsEmpty && piece.Offset + bytes.Length <= piece.Length);
        return piece;
    }

    /// <summary>Writes as much of the command as fits in so many bytes of payload, and returns the next offset.</summary>
    public int Write(ref PackWriter writer, ReadOnlySpan<byte> command, int maxPayloadBytes = int.MaxValue)
    {
        const int BytesHeader = 2;
        writer.Write(Stamp);
        writer.Write(LeftSeconds);
        writer.Write(Length);
        writer.Write(Offset);
        int size = Math.Min(Length - Offset, Math.Min(writer.RoomForBytes, maxPayloadBytes - writer.Length - BytesHeader));
        writer.WriteBytes(command.Slice(Offset, size));
        return Offset + size;
    }
}
