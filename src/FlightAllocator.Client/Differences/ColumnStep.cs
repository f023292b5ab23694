using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Client.Differences;

/// <summary>Writes one column as the base's, with corrections where that is wrong.</summary>
/// <param name="baseRows">For each row, its base row or <see cref="RowMap.NewRow"/>.</param>
internal sealed class ColumnStep(PlacedColumn source, PlacedColumn column, byte[] plan, int[] baseRows)
{
    private const int MostOpeningBytes = 64;

    private readonly ColumnForm _form = column.Column.Form;

    public byte[] Encode()
    {
        byte[] unshifted = Encode(0);
        double shift = CommonestShift();
        return shift != 0 && Encode(shift) is var shifted && shifted.Length < unshifted.Length ? shifted : unshifted;
    }

    private static void WriteRuns(ref VarintWriter writer, int[] rows)
    {
        int end = 0;
        foreach (IGrouping<int, (int Index, int Row)> run in rows.Index().GroupBy(entry => entry.Item - entry.Index))
        {
            writer.Write(run.First().Row - end);
            writer.Write(run.Count());
            end = run.Last().Row + 1;
        }
    }

    private double BaseCell(int row) => baseRows[row] == RowMap.NewRow ? column.Fallback : source.Cells[baseRows[row]];

    private double CommonestShift() => Enumerable.Range(0, baseRows.Length)
        .Where(row => BaseCell(row) != column.Fallback && column.Cells[row] != column.Fallback)
        .CountBy(row => Math.Round(column.Cells[row] - BaseCell(row), _form.Decimals))
        .DefaultIfEmpty()
        .MaxBy(shift => shift.Value).Key;

    private byte[] Encode(double shift)
    {
        int[] wrong = [.. Enumerable.Range(0, baseRows.Length).Where(row => PlanDifference.Predict(BaseCell(row), column.Fallback, shift, _form) != column.Column.Code(plan, row))];
        var runs = new VarintWriter(new byte[RowMap.MaxBytes(wrong.Length)]);
        WriteRuns(ref runs, wrong);

        var writer = new PackWriter(new byte[MostOpeningBytes + runs.Length + _form.BytesFor(wrong.Length)]);
        writer.WriteArray(9);
        writer.Write((int)DifferenceStep.Column);
        writer.Write(source.Place.Start.Value);
        writer.WriteNumber(column.Fallback);
        writer.WriteNumber(shift);
        _form.Write(ref writer);
        writer.WriteBytes(runs.Written);
        Span<byte> corrections = writer.WriteBlankBytes((int)_form.BytesFor(wrong.Length));
        foreach ((int index, int row) in wrong.Index())
        {
            _form.SetCode(corrections, index, column.Column.Code(plan, row));
        }

        return writer.Written.ToArray();
    }
}
