namespace FlightAllocator.Ground.Cli;

/// <summary>Finds what a user most likely meant to type.</summary>
internal static class Spelling
{
    private const int LongestWordCompared = 64;

    /// <summary>"; did you mean 'x'?", or nothing if no known word is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is string nearest ? $"; did you mean '{nearest}'?" : "";

    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        if (typed.Length is 0 or > LongestWordCompared)
        {
            return null;
        }

        string folded = typed.ToLowerInvariant();
        return known.Where(word => word.Length is > 0 and <= LongestWordCompared)
            .Select(word => (Word: word, Cost: Cost(folded, word.ToLowerInvariant())))
            .Where(candidate => candidate.Cost <= Math.Max(2, typed.Length / 3))
            .OrderBy(candidate => candidate.Cost)
            .Select(candidate => candidate.Word)
            .FirstOrDefault();
    }

    // A word without its unit ("duration" for "duration_h") is a near miss, however many letters are lacking.
    private static double Cost(string typed, string word)
    {
        int edits = EditDistance(typed, word);
        int shared = typed.AsSpan().CommonPrefixLength(word);
        bool sameStem = shared >= 3 && (shared == typed.Length || shared == word.Length || word[shared] == '_' || word[shared - 1] == '_');
        return sameStem ? Math.Min(edits, 1.5 + (edits / 200.0)) : edits >= typed.Length ? double.MaxValue : edits;
    }

    private static int EditDistance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int column = 1; column <= to.Length; column++)
            {
                int replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(replaced, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[^1];
    }
}
