using System.IO.Enumeration;

namespace FlightAllocator.Ground.Missions;

internal static class Wildcard
{
    /// <summary>The whole text, in any letter case; * stands for any run of characters and ? for one.</summary>
    public static bool Matches(string pattern, string? text) => text is not null && FileSystemName.MatchesSimpleExpression(pattern, text, ignoreCase: true);
}
