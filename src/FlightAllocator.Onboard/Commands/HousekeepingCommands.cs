using FlightAllocator.Onboard.Reports;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The commands that test a node and read from it.</summary>
internal sealed class HousekeepingCommands(Responder responder, Reporter reporter, Housekeeping housekeeping) : ICommandGroup
{
    public void Register(CommandTable table)
    {
        table.AddImmediate(Opcode.NoOp, NoOp);
        table.AddImmediate(Opcode.ResetCounters, ResetCounters);
        table.AddImmediate(Opcode.ReadReport, ReadReport);
    }

    private void NoOp(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds) => responder.Answer(command, Outcome.Accepted);

    private void ResetCounters(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        // In this order, so that the command does not count itself.
        responder.Answer(command, Outcome.Accepted);
        housekeeping.ResetCounters();
    }

    private void ReadReport(in ReceivedCommand command, ref PackReader reader, long nowMilliseconds)
    {
        var request = ReportRequest.Read(ref reader);
        if (reader.Failed || !reporter.Has(request.Report))
        {
            responder.Answer(command, Outcome.BadArguments);
            return;
        }

        if (command.IsByPayloadKey && request.Report != ReportKind.Agenda)
        {
            responder.Answer(command, Outcome.NotPermitted);
            return;
        }

        reporter.Serve(request, command.Path, command.Counter, nowMilliseconds);
    }
}
