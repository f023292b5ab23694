using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Targets;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>Reads the targets of one file, with an entry's columns, filters and defaults.</summary>
internal sealed class TargetFile(Section entry, PlanTask defaults, MissionContext context)
{
    private readonly TargetColumns _headings = new(entry, context);
    private readonly TargetFilter _filter = new(entry, context);
    private readonly bool _skipsUnusable = context.Reader.Flag(entry["skip_unusable"]);
    private readonly string[] _position = TargetFields.Position(context);

    public List<Named<PlanTask>> Read() => context.ReadFile(entry, Read) ?? [];

    private List<Named<PlanTask>> Read(SourceText source, CellReader notation)
    {
        bool isJson = JsonTree.Opens(source);
        Table table = isJson ? GeoJsonReader.Read(source)
            : source.Text.AsSpan().TrimStart().StartsWith("<?xml") ? throw new UnreadableFileException(new(source.File), "this is XML; targets are read from CSV, TSV and GeoJSON")
            : ReadDelimited(source);
        Dictionary<string, int>? columns = _headings.Resolve(table);
        if (!_filter.Bind(table, context.Problems) || columns is null)
        {
            return [];
        }

        CellReader reader = Settle(isJson && notation.Marks == DecimalMarks.None ? notation with { Marks = DecimalMarks.Point } : notation, table, columns);
        List<(Named<PlanTask> Task, double Rank)> found = [];
        foreach (TableRow row in table.Rows)
        {
            int errors = context.Problems.ErrorCount;
            if (ReadRow(table, row, columns, reader) is { } task && context.Problems.ErrorCount == errors)
            {
                found.Add(task);
            }
            else if (_skipsUnusable)
            {
                context.Problems.ForgiveSince(errors);
            }
        }

        List<Named<PlanTask>> tasks = Best(found);
        IEnumerable<string> sources = columns.Where(field => table.Rows.Exists(row => row[field.Value].Length > 0))
            .Select(field => $"; {field.Key} from {Cell.Quote(table.Headings[field.Value])}");
        string header = table.Header.Line > 1 ? $" under line {table.Header.Line}" : "";
        context.Notes.Add($"{source.File}: {tasks.Count:N0} of {PlainText.Count(table.Rows.Count, "row")}{header}{string.Concat(sources)}");
        if (tasks.Count == 0)
        {
            context.Problems.Warn(new(source.File), null, "no target is taken from this file");
        }

        return tasks;
    }

    private Table ReadDelimited(SourceText source)
    {
        Table table = DelimitedText.Read(source, headings => _headings.IsHeader(headings) || (WellKnownText.FindColumn(headings) >= 0), context.Problems);
        return !_headings.IsHeader(table.Headings) && WellKnownText.FindColumn(table.Headings) is int column and >= 0 ? WellKnownText.Expand(table, column) : table;
    }

    // What the mission does not state, the file's own unambiguous numbers and dates may prove.
    private CellReader Settle(CellReader stated, Table table, Dictionary<string, int> columns)
    {
        IEnumerable<string> Texts(IEnumerable<int> wanted) => wanted.SelectMany(column => table.Rows.Select(row => row[column]));
        IEnumerable<int> ColumnsOf(IEnumerable<string> fields) => fields.Where(columns.ContainsKey).Select(field => columns[field]);

        // No coordinate has thousands, so its mark is always the decimal one.
        IEnumerable<DecimalMarks> marks = Texts(ColumnsOf(["lat_deg", "lon_deg"]))
            .Select(text => text.Contains(',', StringComparison.Ordinal) ? DecimalMarks.Comma : text.Contains('.', StringComparison.Ordinal) ? DecimalMarks.Point : default)
            .Concat(Texts(ColumnsOf(columns.Keys.Except(["name", "sensor", "release", "deadline", "lat_deg", "lon_deg"])).Concat(_filter.NumericColumns)).Select(NumberText.MarkOf));
        return stated with
        {
            Marks = stated.Marks != DecimalMarks.None ? stated.Marks : marks.Aggregate(DecimalMarks.None, (all, mark) => all | mark),
            Orders = stated.Orders != DateOrders.Any ? stated.Orders : TimeText.OrdersOf(Texts(ColumnsOf(["release", "deadline"]))),
        };
    }

    private (Named<PlanTask> Task, double Rank)? ReadRow(Table table, TableRow row, Dictionary<string, int> columns, CellReader reader)
    {
        Cell? CellAt(int column) => Present(table.CellAt(row, column));
        Cell? Field(string field) => columns.TryGetValue(field, out int column) ? CellAt(column) : null;

        int errors = context.Problems.ErrorCount;
        if ((!row.IsShifted && !_filter.Selects(CellAt, row, reader)) || !IsWhole(table, row, columns))
        {
            return null;
        }

        PlanTask task = TargetFields.WithPosition(defaults, Field, reader);
        if (context.Problems.ErrorCount == errors && !_filter.Contains(task))
        {
            return null;
        }

        task = TargetFields.WithDemands(task, Field, reader, context);
        string? name = columns.TryGetValue("name", out int names) ? reader.Name(table.CellAt(row, names)) : null;
        return (new(task, row.Origin, name, TargetFields.Describe(task, context)), _filter.Rank(task, CellAt, reader));
    }

    private bool IsWhole(Table table, TableRow row, Dictionary<string, int> columns)
    {
        const string Remedy = "'skip_unusable: true' in the mission passes over such rows";
        if (row.Fault is not null)
        {
            context.Problems.Error(row.Origin, null, row.Fault);
            return false;
        }

        bool isWhole = true;
        foreach (string field in _position)
        {
            if (row[columns[field]] is string text && (text.Length == 0 || MeansAbsent(text)))
            {
                context.Problems.Error(row.Origin, table.Headings[columns[field]], _skipsUnusable ? "the value is missing" : $"the value is missing; {Remedy}");
                isWhole = false;
            }
        }

        return isWhole;
    }

    // How R, databases and spreadsheets write an empty cell.
    private static bool MeansAbsent(string text) => text.Length <= 4 && text.ToUpperInvariant() is "NA" or "N/A" or "#N/A" or "NULL" or "\\N" or "-";

    private Cell? Present(Cell? cell)
    {
        if (cell is Cell given && MeansAbsent(given.Text))
        {
            context.Problems.Warn(given, $"{given.Quoted} is taken as blank");
            return null;
        }

        return cell;
    }

    /// <summary>The highest in rank, the earlier of equals, and in the file's order.</summary>
    private List<Named<PlanTask>> Best(List<(Named<PlanTask> Task, double Rank)> found)
    {
        if (_filter.Top is not int top || top >= found.Count)
        {
            return found.ConvertAll(row => row.Task);
        }

        if (!_filter.RanksByColumn && found.TrueForAll(row => row.Rank == found[0].Rank))
        {
            context.Problems.Warn(entry["top"]!.Value, $"all rows have the same value, so the first {top:N0} are taken; rank them with 'top_by' or 'columns: {{ value: HEADING }}'");
        }

        return [.. found.Index().OrderByDescending(row => row.Item.Rank).Take(top).OrderBy(row => row.Index).Select(row => row.Item.Task)];
    }
}
