using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Commands;

internal static class StatusCommand
{
    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        (Option<bool> json, var link) = (JsonOutput.CreateOption(), new LinkOptions(standIn));
        Option<string> planPath = PlanOption.Create("for the names in it");
        var command = new Command("status", "Show each node's state, plan, agreement, health and link counters.") { planPath, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan? plan = planPath.Load(parsed, terminal);
            using Contact contact = link.Open(parsed, cancellation, plan);
            List<(int Node, StatusReport Status)> reports = contact.ReadEach(terminal, contact.Station.ReadStatus, out bool complete);
            Roster unheard = contact.Named.Count > 0 ? new Roster([]) : Roster.Of(contact.Station, reports, plan);
            unheard = unheard.Without(reports.Select(report => report.Node));
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(new { Nodes = reports.Select(report => StatusPrinter.ToJson(report.Node, report.Status)), Unreached = unheard.Members, UnknownMembers = unheard.Unknown });
            }
            else if (reports.Count > 0)
            {
                StatusPrinter.WriteTables(terminal, reports, plan);
            }

            unheard.WarnIfAny(terminal, plan);
            return Task.FromResult(complete ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }
}
