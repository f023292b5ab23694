namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Rows of text under headings, from a CSV file or from GeoJSON features.</summary>
internal sealed record Table(Origin Header, IReadOnlyList<string> Headings, List<TableRow> Rows)
{
    /// <summary>The letters and digits of a heading, in lower case: "Elevation (m)" and "elevation_m" are one name.</summary>
    public static string Fold(string heading) => string.Concat(heading.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static void CheckSize(Origin origin, int rows, long cells)
    {
        if (rows > InputLimits.Rows || cells > InputLimits.Cells)
        {
            throw new UnreadableFileException(origin, $"the file is past the limits of {InputLimits.Rows:N0} rows and {InputLimits.Cells:N0} cells");
        }
    }

    /// <summary>Null if the cell is blank.</summary>
    public Cell? CellAt(TableRow row, int column) => row[column] is { Length: > 0 } text ? new Cell(text, row.Origin, Headings[column]) : null;
}

/// <param name="Fault">Why the row cannot be used.</param>
/// <param name="IsShifted">Its cells may be under the wrong headings, so no filter can be trusted to rule it out.</param>
internal sealed record TableRow(Origin Origin, string?[] Cells, string? Fault = null, bool IsShifted = false)
{
    public string this[int column] => (column < Cells.Length ? Cells[column] : null) ?? "";
}
