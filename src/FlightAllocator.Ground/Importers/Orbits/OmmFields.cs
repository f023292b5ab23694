using FlightAllocator.Core.Orbits;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Orbits;

/// <summary>The keywords of one orbit mean-elements message (CCSDS 502.0) that a plan needs.</summary>
internal sealed class OmmFields(Origin origin)
{
    /// <summary>Each keyword with the only unit that the standard allows it.</summary>
    private static readonly (string Name, string? Unit)[] Keywords =
    [
        ("OBJECT_NAME", null), ("OBJECT_ID", null), ("NORAD_CAT_ID", null), ("CENTER_NAME", null), ("REF_FRAME", null), ("TIME_SYSTEM", null),
        ("MEAN_ELEMENT_THEORY", null), ("EPHEMERIS_TYPE", null), ("EPOCH", null), ("MEAN_MOTION", "rev/day"), ("ECCENTRICITY", null),
        ("INCLINATION", "deg"), ("RA_OF_ASC_NODE", "deg"), ("ARG_OF_PERICENTER", "deg"), ("MEAN_ANOMALY", "deg"), ("BSTAR", "1/ER"),
    ];

    private static readonly Dictionary<string, int> Slots = Keywords.Index().ToDictionary(keyword => Table.Fold(keyword.Item.Name), keyword => keyword.Index);

    private readonly Cell?[] _cells = new Cell?[Keywords.Length];

    public Origin Origin { get; } = origin;

    public string? Fault { get; set; }

    /// <summary>How a spreadsheet may have written the epoch.</summary>
    public DateOrders Orders { get; set; } = DateOrders.Any;

    public static bool HasUnit(string key) => Slots.TryGetValue(Table.Fold(key), out int slot) && Keywords[slot].Unit is not null;

    public bool Has(string key) => this[key] is not null;

    public void Add(string key, string? text, Origin origin, string? unit = null)
    {
        if (string.IsNullOrEmpty(text) || !Slots.TryGetValue(Table.Fold(key), out int slot))
        {
            return;
        }

        if (unit is not null && Keywords[slot].Unit is string standard && !standard.Equals(unit.Trim(), StringComparison.OrdinalIgnoreCase))
        {
            Fault ??= $"{key} is in {Cell.Quote(unit)}, and an OMM must give it in {standard}";
        }

        if (_cells[slot] is Cell earlier && earlier.Text != text)
        {
            Fault ??= $"{key} is given twice, as {earlier.Quoted} and as {Cell.Quote(text)}";
        }

        _cells[slot] = new Cell(text, origin, key);
    }

    public OrbitRecord ToRecord() => new(
        Origin,
        this["OBJECT_NAME"]?.Text,
        this["NORAD_CAT_ID"] is Cell number ? OrbitRecord.DecimalCatalogNumber(number.Text) : null,
        this["OBJECT_ID"]?.Text,
        ReadElements);

    private Cell? this[string key] => Slots.TryGetValue(Table.Fold(key), out int slot) ? _cells[slot] : null;

    private MeanElements? ReadElements(Problems problems)
    {
        int errors = problems.ErrorCount;
        CheckConventions(problems);
        if (problems.ErrorCount > errors)
        {
            return null;
        }

        // No element has thousands, so a comma is always the decimal mark.
        var reader = new CellReader(problems) { Marks = DecimalMarks.Point, Orders = Orders };
        double Number(string key, Bounds bounds) =>
            reader.Number(Required(key, problems) is Cell cell ? cell with { Text = cell.Text.Replace(',', '.') } : null, bounds) ?? 0;

        var elements = new MeanElements
        {
            EpochUnixMicroseconds = UtcTime.ToUnixMicroseconds(reader.Time(Required("EPOCH", problems)) ?? default),
            RevolutionsPerDay = Number("MEAN_MOTION", OrbitRules.MeanMotion),
            Eccentricity = Number("ECCENTRICITY", OrbitRules.Eccentricity),
            InclinationDegrees = Number("INCLINATION", OrbitRules.Inclination),
            AscendingNodeDegrees = Number("RA_OF_ASC_NODE", OrbitRules.Angle),
            PerigeeArgumentDegrees = Number("ARG_OF_PERICENTER", OrbitRules.Angle),
            MeanAnomalyDegrees = Number("MEAN_ANOMALY", OrbitRules.Angle),
            Drag = Number("BSTAR", OrbitRules.Drag),
        };

        // A spreadsheet that reformats the column drops the seconds, and a minute is 450 km of track.
        if (problems.ErrorCount == errors && this["EPOCH"] is Cell epoch && epoch.Text.AsSpan().Count(':') < 2 && elements.EpochUnixMicroseconds % 60_000_000 == 0)
        {
            problems.Warn(epoch, $"{epoch.Quoted} has no seconds; if a spreadsheet dropped them, passes are off by as much");
        }

        return problems.ErrorCount == errors ? elements : null;
    }

    private void CheckConventions(Problems problems)
    {
        void Expect(string key, string[] allowed, Func<Cell, string> message)
        {
            if (this[key] is Cell cell && !allowed.Contains(cell.Text, StringComparer.OrdinalIgnoreCase))
            {
                problems.Error(cell, message(cell));
            }
        }

        if (Fault is not null)
        {
            problems.Error(Origin, null, Fault);
        }

        Expect("MEAN_ELEMENT_THEORY", ["SGP4", "SGP/SGP4"], cell => OrbitRules.OtherTheory(cell.Quoted));
        Expect("EPHEMERIS_TYPE", ["0", "2", "0.0", "SGP4"], cell => OrbitRules.OtherTheory($"type {cell.Quoted}"));
        Expect("CENTER_NAME", ["EARTH"], cell => $"the orbit is about {cell.Quoted}, not the Earth");
        Expect("REF_FRAME", ["TEME", "TEME OF DATE"], cell => $"SGP4 elements are in TEME, not {cell.Quoted}");
        Expect("TIME_SYSTEM", ["UTC"], cell => $"SGP4 epochs are in UTC, not {cell.Quoted}");
    }

    private Cell? Required(string key, Problems problems)
    {
        if (!Has(key))
        {
            problems.Error(Origin, key, "the value is missing");
        }

        return this[key];
    }
}
