using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Commands;

internal static class UplinkCommand
{
    public static Command Create(Terminal terminal, IStationLink? standIn = null)
    {
        (Argument<string> path, Option<bool> json, var link) = (PlanLoader.CreateArgument(), JsonOutput.CreateOption(), new LinkOptions(standIn));
        var command = new Command("uplink", "Sign a plan and send it to nodes. Run it again to resume.") { path, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan plan = PlanLoader.LoadFixed(parsed.GetRequiredValue(path), terminal);
            using Contact contact = link.Open(parsed, cancellation, plan);
            var uplink = new PlanUplink(contact.Station, PlanFile.FlightBytes(plan.Plan));
            IReadOnlyList<int> nodes = contact.Nodes();
            IReadOnlyList<UplinkResult> results = terminal.WithProgress("Uplinking", report => uplink.Run(nodes, done => report(done)));
            Print(terminal, uplink, results, parsed.GetValue(json));
            Roster.WarnOfRelay(terminal, plan, nodes);
            foreach (UplinkResult result in results.Where(result => result.Problem is null && plan.Plan.Header.Model == RouteModel.Orbital))
            {
                CheckClock(terminal, contact.Station, result.Node, plan.Plan.Header);
            }

            return Task.FromResult(results.All(result => result.Problem is null) ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }

    private static void CheckClock(Terminal terminal, Station station, int node, in PlanHeader header)
    {
        try
        {
            NodeStatus status = station.ReadStatus(node).Summary;
            DateTimeOffset end = UtcTime.At(header, header.DurationSeconds);
            string clock = NodeTime.Text(status.UnixMilliseconds);
            if (status.UnixMilliseconds >= end.ToUnixTimeMilliseconds())
            {
                terminal.Warn($"the plan ended at {UtcTime.FormatSeconds(end)}, and node {node}'s clock reads {clock}, so it will observe nothing");
            }
            else if (status.Alerts.HasFlag(NodeAlerts.ClockUntrusted))
            {
                terminal.Warn($"node {node} does not trust its clock, which reads {clock}, and commits nothing until it does");
            }
        }
        catch (NodeException silence)
        {
            terminal.Warn($"node {node} has the plan, but its clock could not be checked: {silence.Message}");
        }
    }

    private static void Print(Terminal terminal, PlanUplink uplink, IReadOnlyList<UplinkResult> results, bool json)
    {
        if (json)
        {
            terminal.WriteJson(new
            {
                Plan = $"{uplink.PlanId:x8}",
                uplink.SentBytes,
                Nodes = results.Select(result => new { Address = result.Node, Running = result is { Problem: null, IsWaiting: false }, Waiting = result.IsWaiting, result.Problem }),
            });
        }

        foreach (UplinkResult result in results)
        {
            if (result.Problem is not null)
            {
                terminal.Note($"error: {result.Problem}");
            }
            else if (!json)
            {
                terminal.WriteLine(result.IsWaiting ? $"Node {result.Node} holds plan {uplink.PlanId:x8} until shortly before its start." : $"Node {result.Node} runs plan {uplink.PlanId:x8}.");
            }
        }
    }
}
