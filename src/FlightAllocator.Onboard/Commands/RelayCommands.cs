using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The command by which the ground hands over one that is to be relayed. The answer says how many of its bytes have come.</summary>
internal sealed class RelayCommands(Responder responder, RelayTable relayed, PieceAssembly pieces) : ICommandGroup
{
    public void Register(CommandTable table) => table.AddImmediate(Opcode.Relay, Relay);

    private void Relay(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        var piece = CommandPiece.Read(ref reader, out ReadOnlySpan<byte> bytes);
        relayed.SetTime(nowMilliseconds);
        responder.Answer(command, reader.Failed ? Outcome.BadArguments : Take(piece, bytes));
    }

    private Reply Take(in CommandPiece piece, ReadOnlySpan<byte> bytes)
    {
        if (relayed.Find(piece.Stamp) != RelayTable.None)
        {
            return new Reply(Outcome.Accepted, piece.Length);
        }

        if (!relayed.HasRoomForGround())
        {
            return Outcome.NoRoom;
        }

        ReadOnlySpan<byte> command = pieces.Add(piece, bytes);
        Outcome outcome = command.Length == piece.Length ? relayed.Add(piece.Stamp, command, piece.LeftSeconds) : Outcome.Accepted;
        return outcome == Outcome.Accepted ? new Reply(outcome, command.Length) : outcome;
    }
}
