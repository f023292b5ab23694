using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Onboard.Reports;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Commands;

/// <summary>A command that awaits its answer, which carries the same counter.</summary>
/// <param name="IsRelayed">It has no path, and its counter is its stamp.</param>
internal readonly record struct ReceivedCommand(Opcode Opcode, ReturnPath Path, long Counter, bool IsRelayed = false)
{
    public bool IsByPayloadKey => Path.Signer == Signer.Payload;
}

/// <param name="Result">A number that the answer carries besides.</param>
internal readonly record struct Reply(Outcome Outcome, int? Result = null)
{
    public static implicit operator Reply(Outcome outcome) => new(outcome);
}

/// <summary>Answers commands, counts them, and raises an event for each that is refused.</summary>
internal sealed class Responder(Outbox outbox, RelayTable relayed, Housekeeping housekeeping, EventLog events)
{
    public void Answer(in ReceivedCommand command, Reply reply)
    {
        if (command.IsRelayed && reply.Outcome == Outcome.Busy)
        {
            // Nobody will send it again, so it stays due.
            return;
        }

        housekeeping.CountCommand(accepted: reply.Outcome == Outcome.Accepted);
        if (reply.Outcome != Outcome.Accepted)
        {
            events.Raise(EventCode.CommandRejected, (int)command.Opcode, (int)reply.Outcome);
        }

        if (command.IsRelayed)
        {
            relayed.Acknowledge(command.Counter, reply.Outcome, reply.Result);
            return;
        }

        PackWriter writer = outbox.BeginAnswer(command.Path, command.Counter, reply.Outcome, fields: reply.Result is null ? 0 : 1);
        if (reply.Result is { } result)
        {
            writer.Write(result);
        }

        outbox.SendBack(command.Path, writer.Written, command.Opcode == Opcode.NoOp ? SaveGate.Unmarked : null);
    }
}
