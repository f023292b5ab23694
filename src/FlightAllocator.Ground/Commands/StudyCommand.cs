using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Report;
using FlightAllocator.Simulation.Study;

namespace FlightAllocator.Ground.Commands;

internal static class StudyCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<int> runs = NumberOption.Of<int>("--runs", "Random cases for each setting.", 1, 1_000_000, 100);
        Option<long> seed = NumberOption.Of<long>("--seed", "The same seed gives the same cases.", 0, long.MaxValue, 1);
        Option<bool> json = JsonOutput.CreateOption();
        var page = new ReportOption();
        var command = new Command("study", "Repeat the paper's experiment: the auction's gap to the exact optimum, and its rounds.") { runs, seed, json, page.Option };
        command.SetAction((parsed, cancellation) =>
        {
            page.Check(parsed);
            StudyResult result = terminal.WithProgress(
                "Studying",
                report => PaperStudy.Run(parsed.GetValue(runs), (ulong)parsed.GetValue(seed), done => report(done), cancellation));
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(result);
            }
            else
            {
                WriteTables(terminal, result);
            }

            page.Write(parsed, terminal, () => ReportPage.Of(result));
            return Task.FromResult(result.CountConflicts() > 0 ? ExitCode.Failed : ExitCode.Done);
        });
        return command;
    }

    private static void WriteTables(Terminal terminal, StudyResult result)
    {
        string[] limits = [.. result.Rows.Select(row => $">L_T = {row.BundleLimit}").Distinct()];
        void Write(string title, string heading, IEnumerable<(double Key, string Cell)> cells)
        {
            var table = new TextTable([$">{heading}", .. limits]);
            foreach (IGrouping<double, string> row in cells.GroupBy(cell => cell.Key, cell => cell.Cell))
            {
                table.Add([$"{row.Key}", .. row]);
            }

            terminal.WriteLine(title);
            table.WriteTo(terminal);
            terminal.WriteLine();
        }

        Write("The auction's gap to the exact optimum, %", "σ, km", result.Rows.Select(row => (row.SigmaKm, $"{row.GapPercent:F2}")));
        Write("Gap after the refinement, %", "σ, km", result.Refined.Select(row => (0.0, $"{row.GapPercent:F2}")));
        Write("Rounds to agreement", "σ, km", result.Rows.Select(row => (row.SigmaKm, $"{row.Rounds:F1}")));
        Write("Rounds against the cluster's size, at σ = 0", "satellites", result.RoundsBySize.Select(row => ((double)row.Satellites, $"{row.Rounds:F1}")));
        terminal.WriteLine($"Means of {PlainText.Count(result.Runs, "run")}; {PlainText.Count(result.CountConflicts(), "conflict")} in all.");
    }
}
