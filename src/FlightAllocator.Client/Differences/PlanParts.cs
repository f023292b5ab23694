using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Client.Differences;

internal enum PlanTable
{
    Satellites,
    Tasks,
    Blackouts,
}

/// <summary>A column where it lies in a plan's bytes.</summary>
/// <param name="Key">Tells it from the others of its table: its position, or minus the key of its optional field.</param>
internal sealed record PlacedColumn(PlanTable Table, int Key, Range Place, Column Column, double Fallback, double[] Cells);

/// <summary>A plan's bytes, taken apart into columns.</summary>
internal sealed class PlanParts
{
    private readonly List<PlacedColumn> _columns = [];
    private readonly Dictionary<PlanTable, int> _rows = [];

    private PlanParts(byte[] bytes) => Bytes = bytes;

    public byte[] Bytes { get; }

    /// <summary>In the order of the bytes.</summary>
    public IReadOnlyList<PlacedColumn> Columns => _columns;

    /// <summary>Null if the bytes are not laid out as a plan.</summary>
    public static PlanParts? Of(byte[] bytes)
    {
        var parts = new PlanParts(bytes);
        var reader = new PackReader(bytes);
        reader.ReadArray(PlanCodec.OpeningFields);
        reader.Skip(PlanCodec.OpeningFields);
        parts.ReadTable<PlanSatellite, SatelliteLayout>(ref reader, PlanTable.Satellites);
        parts.ReadTable<PlanTask, TaskLayout>(ref reader, PlanTable.Tasks);
        parts.ReadTable<Blackout, BlackoutLayout>(ref reader, PlanTable.Blackouts);
        if (!reader.IsAtEnd)
        {
            parts.ReadOptionalFields(ref reader);
        }

        return reader.Failed ? null : parts;
    }

    public int RowsOf(PlanTable table) => _rows[table];

    public PlacedColumn? Find(PlanTable table, int key) => _columns.Find(column => column.Table == table && column.Key == key);

    private void ReadTable<TRow, TLayout>(ref PackReader reader, PlanTable table)
        where TLayout : IRowLayout<TRow>
    {
        double[] fallbacks = new double[TLayout.Columns];
        TLayout.Flatten(TLayout.Default, fallbacks);
        int present = reader.ReadArray(1) - 1;
        _rows[table] = reader.ReadInt32(RowMap.MaxRows);
        for (int key = 0; key < Math.Min(present, fallbacks.Length); key++)
        {
            ReadColumn(ref reader, table, key, fallbacks[key]);
        }

        reader.Skip(present - fallbacks.Length);
    }

    private void ReadOptionalFields(ref PackReader reader)
    {
        for (int pairs = reader.ReadArray() / 2; pairs > 0; pairs--)
        {
            int key = (int)reader.ReadInteger(short.MinValue, short.MaxValue);
            if (OptionalFields.Find(key) is TaskColumn field)
            {
                ReadColumn(ref reader, PlanTable.Tasks, -key, field.Fallback(new PlanHeader()));
            }
            else
            {
                reader.Skip();
            }
        }
    }

    private void ReadColumn(ref PackReader reader, PlanTable table, int key, double fallback)
    {
        int start = reader.Position;
        var column = Column.Read(ref reader, RowsOf(table), fallback);
        if (!reader.Failed)
        {
            double[] cells = [.. Enumerable.Range(0, RowsOf(table)).Select(row => column.Cell(Bytes, row))];
            _columns.Add(new PlacedColumn(table, key, start..reader.Position, column, fallback, cells));
        }
    }
}
