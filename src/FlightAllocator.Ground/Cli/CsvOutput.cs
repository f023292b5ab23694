using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace FlightAllocator.Ground.Cli;

internal static partial class CsvOutput
{
    public static void Write(Terminal terminal, string[] headings, IEnumerable<string[]> rows)
    {
        using var csv = new CsvWriter(terminal.Out, new CsvConfiguration(CultureInfo.InvariantCulture) { NewLine = terminal.Out.NewLine }, leaveOpen: true);
        foreach (string[] row in rows.Prepend(headings))
        {
            Array.ForEach(row, cell => csv.WriteField(cell));
            csv.NextRecord();
        }
    }

    /// <summary>A cell that no spreadsheet takes for a formula.</summary>
    public static string AsText(string name) => FormulaStart().Replace(PlainText.Of(name), "'");

    /// <summary>Where a spreadsheet would start a formula. One that is set to split at semicolons starts a cell after each.</summary>
    [GeneratedRegex("""(?<=^|;)(?=[\s"]*[-=+@－＝＋＠])""")]
    private static partial Regex FormulaStart();
}
