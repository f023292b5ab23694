using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Client.Differences;

/// <summary>Writes a plan as a <see cref="PlanDifference"/>. The same two plans always give the same bytes, so that an uplink can resume.</summary>
internal sealed class DifferenceMaker
{
    /// <summary>A difference that saves less than a small packet is not worth another kind of offer.</summary>
    private const int LeastGainBytes = 32;
    private const int MostOpeningBytes = 16;

    private readonly PlanParts _base;
    private readonly PlanParts _plan;
    private readonly StepList _steps;

    /// <summary>The table whose rows the last step of that kind has mapped.</summary>
    private PlanTable? _mapped;

    /// <summary>How much of the plan the steps have written.</summary>
    private int _written;

    private DifferenceMaker(PlanParts basePlan, PlanParts plan)
    {
        _base = basePlan;
        _plan = plan;
        _steps = new StepList(basePlan.Bytes);
    }

    /// <summary>Null if the plan had better go up whole.</summary>
    public static byte[]? Make(byte[] basePlan, byte[] plan)
    {
        if (PlanParts.Of(basePlan) is not { } baseParts || PlanParts.Of(plan) is not { } parts)
        {
            return null;
        }

        byte[] difference = new DifferenceMaker(baseParts, parts).Encode();
        bool gains = difference.Length + LeastGainBytes <= plan.Length;

        // Another program may have written a column in a way that the steps do not, such as with a number in a longer form.
        return gains && PlanDifference.TryRebuild(difference, basePlan, PlanOffer.IdOf(plan), new byte[plan.Length + Column.MaxBytes(0)], out _) ? difference : null;
    }

    private byte[] Encode()
    {
        Dictionary<PlanTable, TableSteps> tables = Enum.GetValues<PlanTable>().ToDictionary(table => table, StepsFor);
        foreach (PlacedColumn column in _plan.Columns)
        {
            _steps.AddBytes(_plan.Bytes.AsSpan(_written..column.Place.Start));
            AddColumn(column, tables[column.Table]);
            _written = column.Place.End.Value;
        }

        _steps.AddBytes(_plan.Bytes.AsSpan(_written));
        return _steps.Encode();
    }

    private void AddColumn(PlacedColumn column, TableSteps table)
    {
        if (!table.Columns.TryGetValue(column.Key, out byte[]? step))
        {
            _steps.AddBytes(_plan.Bytes.AsSpan(column.Place), _base.Find(column.Table, column.Key)?.Place.Start.Value);
            return;
        }

        if (_mapped != column.Table)
        {
            _steps.AddStep(table.Rows);
            _mapped = column.Table;
        }

        _steps.AddStep(step);
    }

    /// <summary>Keeps each step that is shorter than its column, if together they pay for the map of the rows.</summary>
    private TableSteps StepsFor(PlanTable table)
    {
        int[] baseRows = RowPairing.Pair(_base, _plan, table);
        byte[] rows = EncodeRows(_base.RowsOf(table), baseRows);
        Dictionary<int, byte[]> steps = [];
        int gain = -rows.Length;
        foreach (PlacedColumn column in _plan.Columns.Where(column => column.Table == table && column.Column.Form.IsValid))
        {
            ReadOnlySpan<byte> bytes = _plan.Bytes.AsSpan(column.Place);
            if (_base.Find(table, column.Key) is not { } source || bytes.SequenceEqual(_base.Bytes.AsSpan(source.Place)))
            {
                continue;
            }

            byte[] step = new ColumnStep(source, column, _plan.Bytes, baseRows).Encode();
            if (step.Length < bytes.Length)
            {
                steps[column.Key] = step;
                gain += bytes.Length - step.Length;
            }
        }

        return new TableSteps(rows, gain > 0 ? steps : []);
    }

    private static byte[] EncodeRows(int baseCount, int[] baseRows)
    {
        var pieces = new VarintWriter(new byte[RowMap.MaxBytes(baseRows.Length)]);
        RowMap.Write(ref pieces, baseRows);
        var writer = new PackWriter(new byte[MostOpeningBytes + pieces.Length]);
        writer.WriteArray(3);
        writer.Write((int)DifferenceStep.Rows);
        writer.Write(baseCount);
        writer.WriteBytes(pieces.Written);
        return writer.Written.ToArray();
    }

    /// <param name="Columns">By key. A column that is not among them goes as plain bytes.</param>
    private sealed record TableSteps(byte[] Rows, Dictionary<int, byte[]> Columns);
}
