using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Reads CSV and its kin. The separator and the header are found together, by the headings that the caller needs.</summary>
internal static partial class DelimitedText
{
    private const int LongestHeader = 1 << 16;
    private static readonly string[] Separators = [",", ";", "\t", "|"];

    /// <summary>If no line passes for the header, the widest stands in, so that the caller can say what it lacks.</summary>
    /// <exception cref="UnreadableFileException"/>
    public static Table Read(SourceText source, Func<string[], bool> isHeader, Problems problems)
    {
        List<Candidate> candidates = [];
        foreach (Candidate candidate in Candidates(source.Text))
        {
            if (isHeader(candidate.Headings))
            {
                return ReadRows(source, candidate, problems);
            }

            candidates.Add(candidate);
        }

        Candidate widest = candidates.Take(10 * Separators.Length).MaxBy(candidate => candidate.Headings.Count(heading => heading.Length > 0))
            ?? new(0, 1, ",", []);
        return new(new(source.File, widest.Line), widest.Headings, []);
    }

    private static IEnumerable<Candidate> Candidates(string text)
    {
        for (int offset = 0, line = 1; offset < text.Length && line <= InputLimits.LinesAboveHeader + 1; line++)
        {
            string head = text.Substring(offset, Math.Min(LongestHeader, text.Length - offset));
            foreach (string separator in head[0] == '\n' ? [] : Separators)
            {
                using CsvParser parser = Open(head, separator, () => { });
                yield return new(offset, line, separator, parser.Read() ? Trimmed(parser.Record!) : []);
            }

            offset = text.IndexOf('\n', offset) is int end and >= 0 ? end + 1 : text.Length;
        }
    }

    private static Table ReadRows(SourceText source, Candidate header, Problems problems)
    {
        bool brokenQuote = false;
        using CsvParser parser = Open(source.Text[header.Offset..], header.Separator, () => brokenQuote = true);
        parser.Read();
        var table = new Table(new(source.File, header.Line), header.Headings, []);
        long cellCount = 0;
        for (int line = header.Line + parser.RawRow; parser.Read(); line = header.Line + parser.RawRow)
        {
            var origin = new Origin(source.File, line);
            Table.CheckSize(origin, table.Rows.Count + 1, cellCount += parser.Count);
            brokenQuote = false;
            string[] cells = Trimmed(parser.Record!);
            int filled = Filled(cells);
            if (filled == 0 || (cells[0].StartsWith('#') && filled == 1) || cells.AsSpan().SequenceEqual(header.Headings))
            {
                continue;
            }

            if (brokenQuote && header.Line + parser.RawRow > line + 1)
            {
                throw new UnreadableFileException(origin, "a quotation mark opens here and is not closed where its cell ends");
            }

            string? fault = brokenQuote ? "a quotation mark is not closed where its cell ends" : CheckWidth(origin, cells, header, problems);
            table.Rows.Add(new(origin, cells, fault, IsShifted: fault is not null));
        }

        RemoveTrimmings(table.Rows, problems);
        return table;
    }

    /// <summary>Returns the row's fault, if its cells cannot be those of the header.</summary>
    private static string? CheckWidth(Origin origin, string[] cells, Candidate header, Problems problems)
    {
        int width = Filled(header.Headings);
        string Sizes() => $"the row has {cells.Length} cells and the header {width}";
        if (Filled(cells) > header.Headings.Length)
        {
            return $"{Sizes()}; a name or a number that holds '{header.Separator}' needs quotes";
        }

        if (cells.Length < width)
        {
            problems.Warn(origin, null, $"{Sizes()}; the last are taken as blank");
        }
        else if (cells.Length > header.Headings.Length && header.Separator == ",")
        {
            problems.Warn(origin, null, $"{Sizes()}; the last are blank, but a comma in a name or a number would have shifted the rest");
        }

        return null;
    }

    // Summed coordinates can pass for a place, so a row of totals has to be known by its label.
    private static void RemoveTrimmings(List<TableRow> rows, Problems problems)
    {
        if (rows is [_, .., var last] && last.Cells.FirstOrDefault(cell => cell?.Length > 0) is string label && TotalLabel().IsMatch(label))
        {
            problems.Warn(last.Origin, null, $"the last row starts with {Cell.Quote(label)}, so it is passed over as a row of totals");
            rows.RemoveAt(rows.Count - 1);
        }

        if (rows is [var first, _, ..] && first.Cells.All(cell => UnitOrBlank().IsMatch(cell!)))
        {
            problems.Warn(first.Origin, null, "the row is passed over as a row of units, and no value is converted by it");
            rows.RemoveAt(0);
        }
    }

    private static int Filled(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    private static CsvParser Open(string text, string separator, Action onBrokenQuote) =>
        new(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = separator,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,

            // A mark inside an unquoted cell is harmless: it is how seconds of arc are written.
            BadDataFound = bad =>
            {
                if (bad.Field.AsSpan().TrimStart().StartsWith('"'))
                {
                    onBrokenQuote();
                }
            },
        });

    private static string[] Trimmed(string[] cells) => Array.ConvertAll(cells, cell => cell.Trim().Trim('\u200b'));

    [GeneratedRegex(@"^((grand |sub)?totals?|sum|summe|gesamt|итого):?$", RegexOptions.IgnoreCase)]
    private static partial Regex TotalLabel();

    [GeneratedRegex(@"^[(\[]?(units?|-|°|deg|degrees?(_north|_east)?|m|km|s|h|MB|UTC|rev/day|1/ER)?[)\]]?$", RegexOptions.IgnoreCase)]
    private static partial Regex UnitOrBlank();

    private sealed record Candidate(int Offset, int Line, string Separator, string[] Headings);
}
