using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Ground.Commands;

internal static class CampaignCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<long> first = NumberOption.Of<long>("--seed", "The first seed.", 0, long.MaxValue / 2, 1);
        Option<int> seeds = NumberOption.Of<int>("--seeds", "How many seeds to run. A single one tells each of its steps.", 1, int.MaxValue, 1000);
        var command = new Command("campaign", "Put simulated clusters through seeded faults, and check the protocol's promises at every step.") { first, seeds };
        command.SetAction((parsed, cancellation) =>
        {
            (int ran, IReadOnlyList<CampaignFailure> failures) = parsed.GetValue(seeds) == 1
                ? (1, FaultCampaign.Replay(parsed.GetValue(first), terminal.WriteLine) is { } only ? [only] : [])
                : terminal.WithProgress("Running", report => FaultCampaign.Run(parsed.GetValue(first), parsed.GetValue(seeds), done => report(done), cancellation));
            foreach (CampaignFailure failure in failures)
            {
                Array.ForEach($"Seed {failure.Seed} failed: {failure.Fault}\n  Replay it with: {failure.Replay}".Split('\n'), terminal.WriteLine);
            }

            terminal.WriteLine($"Ran {PlainText.Count(ran, "seed")}, with {PlainText.Count(failures.Count, "failure")}.");
            return Task.FromResult(failures.Count == 0 ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }
}
