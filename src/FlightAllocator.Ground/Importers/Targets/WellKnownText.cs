using System.Text.RegularExpressions;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Targets;

/// <summary>A column of "POINT (lon lat)", as GIS programs export a layer's geometry.</summary>
internal static partial class WellKnownText
{
    /// <summary>The column that holds the geometry, or −1.</summary>
    public static int FindColumn(IEnumerable<string> headings) =>
        headings.Select(Table.Fold).ToList().FindIndex(heading => heading is "wkt" or "wktgeom" or "geometry" or "geom" or "thegeom");

    /// <summary>Puts the points in front of the table, under the headings that GeoJSON positions get.</summary>
    public static Table Expand(Table table, int column) => new(
        table.Header,
        [.. GeoJsonReader.PositionHeadings, .. table.Headings],
        table.Rows.ConvertAll(row =>
        {
            Match point = Point().Match(row[column]);
            return row with
            {
                Cells = [point.Groups[1].Value, point.Groups[2].Value, point.Groups[3].Value, .. row.Cells],
                Fault = row.Fault ?? (point.Success ? null : $"{Cell.Quote(row[column])} is not a point, such as POINT (14.999 37.748)"),
            };
        }));

    [GeneratedRegex(@"^(?:SRID=4326;)?POINT\s*Z?\s*\(\s*([^\s()]+)\s+([^\s()]+)(?:\s+([^\s()]+))?\s*\)$", RegexOptions.IgnoreCase)]
    private static partial Regex Point();
}
