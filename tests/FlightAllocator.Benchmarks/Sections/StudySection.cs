using FlightAllocator.Benchmarks.Support;
using FlightAllocator.Simulation.Study;

namespace FlightAllocator.Benchmarks.Sections;

/// <summary>The figures of <c>flightalloc study</c> at its defaults.</summary>
internal static class StudySection
{
    public static void Run()
    {
        StudyResult study = PaperStudy.Run(runs: 100, seed: 1);
        string[] limits = [.. study.Rows.Select(row => $"L_T = {row.BundleLimit}").Distinct()];
        void Print(string heading, IEnumerable<(string Label, string Cell)> cells) =>
            Markdown.PrintTable([heading, .. limits], cells.GroupBy(cell => cell.Label, cell => cell.Cell).Select(row => (string[])[row.Key, .. row]));

        Print("gap to the optimum, %", [
            .. study.Refined.Select(row => ("σ = 0 km, refined", $"{row.GapPercent:F2}")),
            .. study.Rows.Select(row => ($"σ = {row.SigmaKm} km", $"{row.GapPercent:F2}"))]);
        Print("rounds to agreement", [
            .. study.RoundsBySize.Select(row => ($"{row.Satellites} satellites, σ = 0 km", $"{row.Rounds:F1}")),
            .. study.Rows.Where(row => row.SigmaKm == study.Rows[^1].SigmaKm).Select(row => ($"{PaperStudy.Satellites} satellites, σ = {row.SigmaKm} km", $"{row.Rounds:F1}"))]);
        WrongResultException.ThrowUnless(study.CountConflicts() == 0, "A task of the study was flown twice.");
    }
}
