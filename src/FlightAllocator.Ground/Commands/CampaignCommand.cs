using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Ground.Commands;

internal static class CampaignCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<long> first = NumberOption.Of<long>("--seed", "The first seed.", 0, long.MaxValue / 2, 1);
        Option<int> seeds = NumberOption.Of<int>("--seeds", "How many seeds to run. A single one tells each of its steps.", 1, int.MaxValue, 1000);
        Option<int> days = NumberOption.Of<int>("--days", "Instead, fly one cluster through so many days of daily plans.", 1, 3650);
        var trace = new Option<bool>("--trace") { Description = "With --days, tell each step." };
        var command = new Command("campaign", "Put simulated clusters through seeded faults, and check the protocol's promises at every step.") { first, seeds, days, trace };
        command.SetAction((parsed, cancellation) =>
        {
            if (parsed.Given(days) is not { } dayCount)
            {
                return parsed.GetValue(trace)
                    ? throw new BadInputException("--trace needs --days; to follow one seed of the campaign, give --seeds 1")
                    : Task.FromResult(RunSeeds(terminal, parsed.GetValue(first), parsed.GetValue(seeds), cancellation));
            }

            return parsed.Given(seeds) is not null
                ? throw new BadInputException("--days flies one seed, so give --seed and not --seeds")
                : Task.FromResult(FlyDays(terminal, parsed.GetValue(first), dayCount, parsed.GetValue(trace), cancellation));
        });
        return command;
    }

    private static int RunSeeds(Terminal terminal, long first, int seeds, CancellationToken cancellation)
    {
        (int ran, IReadOnlyList<CampaignFailure> failures) = seeds == 1
            ? (1, FaultCampaign.Replay(first, terminal.WriteLine) is { } only ? [only] : [])
            : terminal.WithProgress("Running", report => FaultCampaign.Run(first, seeds, done => report(done), cancellation));
        foreach (CampaignFailure failure in failures)
        {
            WriteFailure(terminal, $"Seed {failure.Seed} failed: {failure.Fault}", failure.Replay);
        }

        terminal.WriteLine($"Ran {PlainText.Count(ran, "seed")}, with {PlainText.Count(failures.Count, "failure")}.");
        return failures.Count == 0 ? ExitCode.Done : ExitCode.Failed;
    }

    private static int FlyDays(Terminal terminal, long seed, int days, bool isTraced, CancellationToken cancellation)
    {
        var trial = new DailyTrial(DailyMission.InRealDays(days), (ulong)seed, isTraced ? terminal.WriteLine : _ => { });
        DailyFigures Fly(Action<double>? report) => trial.Run(flown =>
        {
            cancellation.ThrowIfCancellationRequested();
            report?.Invoke((double)flown / days);
        });

        try
        {
            WriteFigures(terminal, days, isTraced ? Fly(null) : terminal.WithProgress("Flying", report => Fly(done => report(done))));
            return ExitCode.Done;
        }
        catch (Exception fault) when (fault is not (OutOfMemoryException or OperationCanceledException))
        {
            WriteFailure(terminal, $"Seed {seed} failed at {trial.Now}: {FaultCampaign.Describe(fault)}", $"flightalloc campaign --seed {seed} --days {days} --trace");
            return ExitCode.Failed;
        }
    }

    private static void WriteFailure(Terminal terminal, string fault, string replay) => Array.ForEach($"{fault}\n  Replay it with: {replay}".Split('\n'), terminal.WriteLine);

    private static void WriteFigures(Terminal terminal, int days, DailyFigures figures)
    {
        int Recorded(ObservationState state) => figures.Recorded.GetValueOrDefault(state);
        string limits = figures.LowestWattHours >= figures.ReserveWattHours ? "no limit was passed" : "a battery went under its reserve where the node could not know";
        string[] lines =
        [
            $"Flew {PlainText.Count(days, "day")}. The record equals what the payloads did, {limits}, and nothing was allocated.",
            $"  Faults:  {PlainText.Count(figures.Revisions, "revision")}, {PlainText.Count(figures.PowerCuts, "power cut")} ({figures.CutsInWrites:N0} in a write), "
                + $"{PlainText.Count(figures.WrongClocks, "wrong clock")}, {PlainText.Count(figures.Silences, "silent payload")}",
            $"  Record:  {Recorded(ObservationState.Done):N0} done, {Recorded(ObservationState.Failed):N0} failed, "
                + $"{Recorded(ObservationState.Missed):N0} missed, {Recorded(ObservationState.Dropped):N0} dropped",
            $"  Work:    {PlainText.Count(figures.GoodImages, "good image")}; {figures.AlertsImaged:N0} of {PlainText.Count(figures.AlertsAccepted, "alert")} imaged",
            $"  Battery: at least {figures.LowestOnRightClockWattHours:F2} Wh on a right clock and {figures.LowestWattHours:F2} Wh on any, with a reserve of {figures.ReserveWattHours} Wh",
            $"  Storage: at most {100 * figures.FullestRecorder:F0}% full",
        ];
        Array.ForEach(lines, terminal.WriteLine);
    }
}
