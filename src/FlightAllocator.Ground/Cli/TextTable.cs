using System.Text;
using Spectre.Console;

namespace FlightAllocator.Ground.Cli;

/// <summary>A table whose cells are never markup. When piped, each row is one whole line.</summary>
/// <param name="headings">A heading that starts with &gt; marks a column of numbers, which is aligned to the right.</param>
internal sealed class TextTable(params string[] headings)
{
    // Laying out a ruled table takes about a millisecond a row.
    private const int MostRuledRows = 500;

    private readonly List<string[]> _rows = [[.. headings.Select(heading => heading.TrimStart('>'))]];

    public void Add(params string[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, headings.Length);
        _rows.Add([.. cells.Select(PlainText.Of)]);
    }

    public void WriteTo(Terminal terminal)
    {
        int[] widths = [.. headings.Select((_, column) => _rows.Max(row => Width(row[column])))];
        if (terminal.OutScreen is { } screen && _rows.Count <= MostRuledRows && widths.Sum(width => width + 3) < screen.Profile.Width)
        {
            screen.Write(Ruled());
        }
        else
        {
            terminal.Out.Write(Plain(widths));
        }
    }

    private static int Width(string cell) => Ascii.IsValid(cell) ? cell.Length : cell.GetCellWidth();

    private bool IsNumeric(int column) => headings[column].StartsWith('>');

    private Table Ruled()
    {
        Table table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        for (int column = 0; column < headings.Length; column++)
        {
            var heading = new Text(_rows[0][column], new Style(decoration: Decoration.Bold));
            table.AddColumn(new TableColumn(heading) { Alignment = IsNumeric(column) ? Justify.Right : Justify.Left });
        }

        foreach (string[] row in _rows.Skip(1))
        {
            table.AddRow(row.Select(cell => new Text(cell)));
        }

        return table;
    }

    private string Plain(int[] widths)
    {
        var text = new StringBuilder();
        foreach (string[] row in _rows)
        {
            IEnumerable<string> cells = row.Select((cell, column) =>
            {
                string padding = new(' ', widths[column] - Width(cell));
                return IsNumeric(column) ? padding + cell : cell + padding;
            });
            text.AppendLine(string.Join("  ", cells).TrimEnd(' '));
        }

        return text.ToString();
    }
}
