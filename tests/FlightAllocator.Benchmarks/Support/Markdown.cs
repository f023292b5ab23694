namespace FlightAllocator.Benchmarks.Support;

internal static class Markdown
{
    /// <summary>Prints each row as it comes. The first column is a label, and the rest are aligned as numbers.</summary>
    public static void PrintTable(string[] headings, IEnumerable<string[]> rows)
    {
        Console.WriteLine();
        string[] rule = [.. headings.Select((_, column) => column == 0 ? "---" : "---:")];
        foreach (string[] row in rows.Prepend(rule).Prepend(headings))
        {
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        }
    }
}
