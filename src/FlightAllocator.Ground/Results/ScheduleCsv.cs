using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>One row for each observation.</summary>
internal static partial class ScheduleCsv
{
    public static void Write(Terminal terminal, ClusterResult result)
    {
        using var csv = new CsvWriter(terminal.Out, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = terminal.Out.NewLine }, leaveOpen: true);
        void WriteRow(string[] cells)
        {
            Array.ForEach(cells, cell => csv.WriteField(cell));
            csv.NextRecord();
        }

        bool planar = result.Plan?.Plan.Header.Model == RouteModel.Planar;
        WriteRow(planar ? ["satellite", "task", "reached_s", "score", "state", "x_km", "y_km"] : ["satellite", "task", "start", "end", "score", "state", "lat_deg", "lon_deg"]);
        foreach ((SatelliteResult satellite, Observation observation) in result.Observations)
        {
            string Time(double seconds) => UtcTime.Format(ResultPrinter.TimeOf(satellite, seconds));
            string[] names = [AsText(result.NameOf(satellite)), AsText(result.NameOfTask(observation.Task))];
            string[] outcome = [$"{observation.Score}", StateText.Key(satellite.StateOf(observation))];
            PlanTask? task = result.FindTask(observation.Task);
            WriteRow(planar
                ? [.. names, $"{observation.StartSeconds}", .. outcome, $"{task?.XKm}", $"{task?.YKm}"]
                : [.. names, Time(observation.StartSeconds), Time(observation.EndSeconds), .. outcome, $"{task?.LatitudeDegrees}", $"{task?.LongitudeDegrees}"]);
        }
    }

    private static string AsText(string name) => FormulaStart().Replace(PlainText.Of(name), "'");

    /// <summary>Where a spreadsheet would start a formula. One that is set to split at semicolons starts a cell after each.</summary>
    [GeneratedRegex("""(?<=^|;)(?=[\s"]*[-=+@－＝＋＠])""")]
    private static partial Regex FormulaStart();
}
