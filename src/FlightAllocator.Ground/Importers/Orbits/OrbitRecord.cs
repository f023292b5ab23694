using FlightAllocator.Core.Orbits;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Orbits;

/// <summary>One object of an orbit file. Its elements are judged only on demand, so one that is not selected cannot be refused.</summary>
/// <param name="CatalogNumber">In decimal, without leading zeros.</param>
/// <param name="Designator">The international designator, as in 2013-066C.</param>
/// <param name="ReadElements">Returns null after noting what is wrong.</param>
internal sealed record OrbitRecord(Origin Origin, string? Name, string? CatalogNumber, string? Designator, Func<Problems, MeanElements?> ReadElements)
{
    private const string Alpha5Letters = "ABCDEFGHJKLMNPQRSTUVWXYZ";

    public string Label => Name ?? CatalogNumber ?? Designator ?? "satellite";

    /// <summary>Alpha-5 writes the ten-thousands from 10 up as a letter, skipping I and O: A0000 is 100000.</summary>
    public static string DecimalCatalogNumber(string text) =>
        text.Length == 5 && !text.AsSpan(1).ContainsAnyExceptInRange('0', '9')
            && Alpha5Letters.IndexOf(char.ToUpperInvariant(text[0]), StringComparison.Ordinal) is int letter and >= 0 ? $"{letter + 10}{text[1..]}"
        : text.AsSpan().ContainsAnyExceptInRange('0', '9') ? text
        : text.TrimStart('0').PadLeft(1, '0');
}
