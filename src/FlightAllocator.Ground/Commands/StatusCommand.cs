using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Commands;

internal static class StatusCommand
{
    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        (Option<bool> json, var link) = (JsonOutput.CreateOption(), new LinkOptions(standIn));
        var command = new Command("status", "Show each node's state, plan, agreement, health and link counters.") { json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            using Contact contact = link.Open(parsed, cancellation);
            List<(int Node, StatusReport Status)> reports = contact.ReadEach(terminal, contact.Station.ReadStatus, out bool complete);
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(new { Nodes = reports.Select(report => StatusPrinter.ToJson(report.Node, report.Status)) });
            }
            else if (reports.Count > 0)
            {
                StatusPrinter.WriteTables(terminal, reports);
            }

            return Task.FromResult(complete ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }
}
