using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Ground.Decode;

/// <summary>Reads relayed commands and their acknowledgements.</summary>
internal static class RelayFields
{
    /// <summary>The command itself is shown only where one piece holds all of it.</summary>
    public static Fields Piece(ref PackReader reader)
    {
        var piece = CommandPiece.Read(ref reader, out ReadOnlySpan<byte> bytes);
        var fields = new Fields { ["id"] = $"{piece.Stamp:x}", ["left_s"] = piece.LeftSeconds, ["offset"] = piece.Offset, ["command_bytes"] = piece.Length };
        if (reader.Failed || bytes.Length < piece.Length)
        {
            return fields;
        }

        var signed = new PackReader(bytes);
        var command = RelayedCommand.Read(ref signed);
        fields["relayed"] = Heading(command).With(Conversation.Arguments(command.Opcode, ref signed, command.Arguments));
        reader.Require(!signed.Failed);
        return fields;
    }

    public static Fields Notice(ref PackReader reader)
    {
        var notice = RelayNotice.Read(ref reader, out ReadOnlySpan<byte> runs);
        return new()
        {
            ["id"] = $"{notice.Stamp:x}",
            ["standing"] = StateText.Key(notice.Standing),
            ["asks"] = notice.Asked == RelayNotice.Nobody ? null : notice.Asked,
            ["left_s"] = notice.LeftSeconds,
            ["check"] = Fields.Hex(notice.Check),
            ["acknowledgements"] = Acknowledgement.ReadAll(runs, ref reader).Select(Of),
        };
    }

    public static Fields Entry(RelayEntry entry) =>
        new Fields { ["id"] = $"{entry.Stamp:x}", ["left_s"] = entry.LeftSeconds }.With(Heading(entry.Command)).With(new() { ["acknowledgements"] = entry.Acknowledgements.Select(Of) });

    private static Fields Heading(in RelayedCommand command) => new()
    {
        ["command"] = Conversation.NameOf(command.Opcode),
        ["to"] = command.Addressee == RelayedCommand.Everyone ? "all" : command.Addressee,
        ["expires"] = NodeTime.Of(1000.0 * command.ExpiresUnixSeconds),
    };

    private static object Of(Acknowledgement each) => new { each.Address, Outcome = StateText.Key(each.Outcome), Task = each.Result };
}
