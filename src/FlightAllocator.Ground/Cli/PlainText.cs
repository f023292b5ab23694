using System.Globalization;

namespace FlightAllocator.Ground.Cli;

internal static class PlainText
{
    private const int NamesShown = 5;

    /// <summary>Spells out each character that could move the cursor, break the line or reverse what follows.</summary>
    public static string Of(string text) =>
        text.Any(IsUnsafe) ? string.Concat(text.Select(letter => IsUnsafe(letter) ? $"\\u{(int)letter:x4}" : letter.ToString())) : text;

    /// <summary>"1 task", "1,249 tasks".</summary>
    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : noun.EndsWith('s') ? "es" : "s")}");

    /// <summary>The first few names, and how many more there are.</summary>
    public static string Few(IReadOnlyCollection<string> names) =>
        string.Join("; ", names.Take(NamesShown)) + (names.Count > NamesShown ? $"; {names.Count - NamesShown:N0} more" : "");

    private static bool IsUnsafe(char letter) => char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');
}
