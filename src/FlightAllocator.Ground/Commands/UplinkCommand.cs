using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Commands;

internal static class UplinkCommand
{
    public static Command Create(Terminal terminal)
    {
        (Argument<string> path, Option<bool> json, var link) = (PlanLoader.CreateArgument(), JsonOutput.CreateOption(), new LinkOptions());
        var command = new Command("uplink", "Sign a plan and send it to nodes. Run it again to resume.") { path, json };
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            byte[] plan = PlanFile.FlightBytes(PlanLoader.Load(parsed.GetRequiredValue(path), terminal).Plan);
            using Contact contact = link.Open(parsed, cancellation);
            var uplink = new PlanUplink(contact.Station, plan);
            IReadOnlyList<int> nodes = link.Nodes(parsed, contact.Station);
            IReadOnlyList<UplinkResult> results = terminal.WithProgress("Uplinking", report => uplink.Run(nodes, done => report(done)));
            Print(terminal, uplink, results, parsed.GetValue(json));
            return Task.FromResult(results.All(result => result.Problem is null) ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }

    private static void Print(Terminal terminal, PlanUplink uplink, IReadOnlyList<UplinkResult> results, bool json)
    {
        if (json)
        {
            terminal.WriteJson(new
            {
                Plan = $"{uplink.PlanId:x8}",
                uplink.SentBytes,
                Nodes = results.Select(result => new { Address = result.Node, Running = result.Problem is null, result.Problem }),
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
                terminal.WriteLine($"Node {result.Node} runs plan {uplink.PlanId:x8}.");
            }
        }
    }
}
