using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Reads CSV and its kin. The separator and the header are found together, by the headings that the caller needs.</summary>
internal static class DelimitedText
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
        int width = Array.FindLastIndex(header.Headings, heading => heading.Length > 0) + 1;
        long cellCount = 0;
        for (int line = header.Line + parser.RawRow; parser.Read(); line = header.Line + parser.RawRow)
        {
            var origin = new Origin(source.File, line);
            Table.CheckSize(origin, table.Rows.Count + 1, cellCount += parser.Count);
            brokenQuote = false;
            string[] cells = Trimmed(parser.Record!);
            int filled = Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;
            if (filled == 0 || (cells[0].StartsWith('#') && filled == 1) || cells.AsSpan().SequenceEqual(header.Headings))
            {
                continue;
            }

            if (brokenQuote && header.Line + parser.RawRow > line + 1)
            {
                throw new UnreadableFileException(origin, "a quotation mark opens here and is not closed where its cell ends");
            }

            string? fault = brokenQuote ? "a quotation mark is not closed where its cell ends"
                : filled > header.Headings.Length ? $"the row has {filled} cells and the header {width}; a name or a number that holds '{header.Separator}' needs quotes"
                : null;
            if (fault is null && cells.Length < width)
            {
                problems.Warn(origin, null, $"the row has {cells.Length} cells and the header {width}; the last are taken as blank");
            }

            table.Rows.Add(new(origin, cells, fault, IsShifted: fault is not null));
        }

        return table;
    }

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

    private sealed record Candidate(int Offset, int Line, string Separator, string[] Headings);
}
