using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Plans;

/// <summary>The first field of a step that is an array. A step that is a byte string is written out as it is.</summary>
internal enum DifferenceStep
{
    /// <summary><c>offset, length</c>: bytes of the base.</summary>
    Copy = 0,

    /// <summary><c>the base table's rows, pieces</c>: where the rows of the following columns come from.</summary>
    Rows = 1,

    /// <summary><c>offset, default, shift, decimals, base, bits, runs, codes</c>: a column of the base, packed anew and then corrected.</summary>
    Column = 2,
}

/// <summary>
/// A plan as an array of the steps that rebuild its exact bytes from those of another, its base. The steps know of columns but
/// not what they mean, so they serve every version of the plan.
/// </summary>
internal static class PlanDifference
{
    /// <summary>False, whatever the bytes are, unless they give a plan with this id, within the room.</summary>
    public static bool TryRebuild(ReadOnlySpan<byte> difference, ReadOnlySpan<byte> basePlan, uint planId, Span<byte> room, out ReadOnlySpan<byte> plan)
    {
        var reader = new PackReader(difference);
        var writer = new PackWriter(room);
        RowMap rows = default;
        for (int steps = reader.ReadArray(); steps > 0 && !reader.Failed; steps--)
        {
            RunStep(ref reader, basePlan, ref rows, ref writer);
        }

        plan = writer.Written;
        return !reader.Failed && reader.IsAtEnd && PlanOffer.IdOf(plan) == planId;
    }

    /// <summary>What a row is taken to hold unless it is corrected.</summary>
    /// <param name="shift">Moves every cell but the default, as a later start moves every deadline.</param>
    public static ulong Predict(double baseCell, double fallback, double shift, in ColumnForm form) =>
        form.CodeOf(baseCell == fallback ? fallback : baseCell + shift, fallback);

    private static void RunStep(ref PackReader reader, ReadOnlySpan<byte> basePlan, ref RowMap rows, ref PackWriter writer)
    {
        if (reader.NextType == MessagePackType.Binary)
        {
            Append(reader.ReadBytes(), ref reader, ref writer);
            return;
        }

        int fields = reader.ReadArray(1) - 1;
        switch ((DifferenceStep)reader.ReadInt32())
        {
            case DifferenceStep.Copy when fields == 2:
                ReadOnlySpan<byte> rest = basePlan[reader.ReadInt32(basePlan.Length)..];
                Append(rest[..reader.ReadInt32(rest.Length)], ref reader, ref writer);
                break;
            case DifferenceStep.Rows when fields == 2:
                rows = new RowMap(reader.ReadInt32(RowMap.MaxRows), reader.ReadBytes());
                break;
            case DifferenceStep.Column when fields == 8:
                RebuildColumn(ref reader, basePlan, rows, ref writer);
                break;
            default:
                reader.Require(false);
                break;
        }
    }

    private static void Append(ReadOnlySpan<byte> bytes, ref PackReader reader, ref PackWriter writer)
    {
        reader.Require(bytes.Length <= writer.Room);
        writer.WriteRaw(reader.Failed ? default : bytes);
    }

    private static void RebuildColumn(ref PackReader reader, ReadOnlySpan<byte> basePlan, RowMap rows, ref PackWriter writer)
    {
        ReadOnlySpan<byte> source = basePlan[reader.ReadInt32(basePlan.Length)..];
        double fallback = reader.ReadNumber();
        double shift = reader.ReadNumber();
        var form = ColumnForm.Read(ref reader);
        var sourceReader = new PackReader(source);
        var column = Column.Read(ref sourceReader, rows.BaseRows, fallback);
        reader.Require(!sourceReader.Failed && rows.Rows > 0 && Column.MaxBytes(rows.Rows, form.Bits) <= writer.Room);
        if (reader.Failed)
        {
            return;
        }

        Span<byte> codes = form.WriteBlankColumn(ref writer, rows.Rows);
        for (int row = 0; rows.TryNext(out int baseRow); row++)
        {
            double baseCell = baseRow == RowMap.NewRow ? fallback : column.Cell(source, baseRow);
            form.SetCode(codes, row, Predict(baseCell, fallback, shift, form));
        }

        Correct(ref reader, form, codes, rows.Rows);
    }

    /// <summary>The runs are pairs of numbers: how many rows to pass over, and how many then take the next codes.</summary>
    private static void Correct(ref PackReader reader, ColumnForm form, scoped Span<byte> codes, int rows)
    {
        var runs = new VarintReader(reader.ReadBytes());
        ReadOnlySpan<byte> corrections = reader.ReadBytes();
        int row = 0;
        int used = 0;
        while (runs.HasMore)
        {
            row += (int)runs.Read(rows - row);
            int count = (int)runs.Read(rows - row);
            runs.Require(form.BytesFor(used + count) <= corrections.Length);
            for (; count > 0 && !runs.Failed; count--)
            {
                form.SetCode(codes, row++, form.GetCode(corrections, used++));
            }
        }

        reader.Require(!runs.Failed);
    }
}
