using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Targets;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>Decides which column of a file gives which field: by the entry's `columns`, or else by the usual headings.</summary>
internal sealed class TargetColumns
{
    /// <summary>Headings that look as if they were meant to count, though their unit or sense is unknown.</summary>
    private static readonly (string Stem, string Field)[] Lookalikes =
    [
        ("priority", "value"), ("score", "value"), ("value", "value"), ("duration", "duration_s"), ("release", "release"), ("start", "release"),
        ("deadline", "deadline"), ("end", "deadline"), ("halflife", "half_life_h"), ("altitude", "alt_m"), ("elevation", "alt_m"), ("datavolume", "data_mb"),
    ];

    private readonly MissionContext _context;
    private readonly Section _entry;

    // A null heading switches a field's usual column off.
    private readonly Dictionary<string, Cell?> _mapped;

    public TargetColumns(Section entry, MissionContext context)
    {
        (_entry, _context) = (entry, context);
        Section? columns = entry.Child("columns");
        columns?.AllowOnly(TargetFields.Of(context));
        _mapped = columns?.Keys.Intersect(TargetFields.Of(context)).ToDictionary(field => field, field => columns[field]) ?? [];
    }

    /// <summary>The column under a heading that the mission names, or null after noting that there is not exactly one.</summary>
    public static int? Named(Cell heading, Table table, Problems problems)
    {
        int[] columns = Matching(heading.Text, table.Headings);
        if (columns.Length != 1)
        {
            string hint = Spelling.Suggest(heading.Text, table.Headings);
            problems.Error(heading, columns.Length > 1 ? $"{table.Header.File} has {columns.Length} columns named {heading.Quoted}"
                : $"{table.Header.File} has no column {heading.Quoted}{(hint.Length > 0 ? hint : $"; it has {List(table.Headings)}")}");
        }

        return columns is [int only] ? only : null;
    }

    public bool IsHeader(IReadOnlyList<string> headings) => TargetFields.Position(_context).All(field => Find(field, headings).Length > 0);

    /// <summary>The column of each field that has one; null, with the problems noted, if the rows cannot be read.</summary>
    public Dictionary<string, int>? Resolve(Table table)
    {
        int errors = _context.Problems.ErrorCount;
        Dictionary<string, int> columns = [];
        foreach (string field in TargetFields.Of(_context))
        {
            if ((_mapped.GetValueOrDefault(field) is Cell heading ? Named(heading, table, _context.Problems) : Usual(field, table)) is int column)
            {
                columns[field] = column;
            }
        }

        foreach ((string stem, string field) in Lookalikes.Where(like => TargetFields.Of(_context).Except(columns.Keys).Except(_mapped.Keys).Contains(like.Field)))
        {
            foreach ((_, string heading) in table.Headings.Index().Where(column => !columns.ContainsValue(column.Index) && Table.Fold(column.Item).StartsWith(stem, StringComparison.Ordinal)))
            {
                _context.Problems.Warn(table.Header, heading, $"this column is not used; if it is the {field}, write 'columns: {{ {field}: {heading} }}' in the mission");
            }
        }

        return _context.Problems.ErrorCount == errors ? columns : null;
    }

    private static string List(IEnumerable<string> headings) => string.Join(", ", headings.Where(heading => heading.Length > 0).Take(40).Select(Cell.Quote));

    private static int[] Matching(string name, IReadOnlyList<string> headings)
    {
        int[] Where(Func<string, bool> fits) => [.. Enumerable.Range(0, headings.Count).Where(column => fits(headings[column]))];
        return Where(heading => heading == name) is { Length: > 0 } exact ? exact : Where(heading => Table.Fold(heading) is { Length: > 0 } folded && folded == Table.Fold(name));
    }

    private int[] Find(string field, IReadOnlyList<string> headings) =>
        !_mapped.TryGetValue(field, out Cell? mapped) ? TargetHeadings.Find(field, headings)
        : mapped is Cell heading ? Matching(heading.Text, headings)
        : [];

    private int? Usual(string field, Table table)
    {
        // A column that the mission gives to one field is not also taken for another.
        int[] claimed = [.. _mapped.Values.OfType<Cell>().SelectMany(heading => Matching(heading.Text, table.Headings))];
        int[] columns = [.. Find(field, table.Headings).Except(claimed)];
        string remedy = $"name the right one at line {_entry.Origin.Line} of the mission, with 'columns: {{ {field}: HEADING }}'";
        if (columns.Length > 1 && field != "name" && table.Rows.Exists(row => columns.Any(column => row[column] != row[columns[0]])))
        {
            _context.Problems.Error(table.Header, field, $"it could be any of the columns {List(columns.Select(column => table.Headings[column]))}; {remedy}");
        }
        else if (columns.Length == 0 && TargetFields.Position(_context).Contains(field))
        {
            _context.Problems.Error(table.Header, field, $"no such column is among the headings {List(table.Headings)}; add a header row, or {remedy}");
        }

        return columns.Length > 0 ? columns[0] : null;
    }
}
