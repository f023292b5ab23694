using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>
/// The plan as it flies: its version, the fields of its header, and then the satellites, tasks and blackouts,
/// each a table, <c>[rows, column…]</c>.
/// </summary>
internal static class PlanCodec
{
    public const int Version = 1;

    private const int Fields = 12;
    private const int Tables = 3;

    /// <summary>No plan within the limits is longer.</summary>
    public static int MaxBytes(Limits limits) => MaxBytes(limits.Satellites, limits.Tasks, limits.Blackouts);

    /// <summary>For the ground: it allocates.</summary>
    public static byte[] Encode(Plan plan)
    {
        var writer = new PackWriter(new byte[MaxBytes(plan.Satellites.Length, plan.Tasks.Length, plan.Blackouts.Length)]);
        writer.WriteArray(Fields);
        writer.Write(Version);
        writer.Write((int)plan.Header.Model);
        writer.Write(plan.Header.Revision);
        writer.Write(plan.Header.StartUnixMilliseconds);
        writer.WriteNumber(plan.Header.DurationSeconds);
        writer.WriteNumber(plan.Header.TimeStepSeconds);
        writer.Write(plan.Header.Refine);
        writer.WriteNumber(plan.Header.ReleaseAfterSeconds);
        writer.Write(plan.Header.AddedTasksPerSatellite);
        WriteTable<PlanSatellite, SatelliteLayout>(ref writer, plan.Satellites);
        WriteTable<PlanTask, TaskLayout>(ref writer, plan.Tasks);
        WriteTable<Blackout, BlackoutLayout>(ref writer, plan.Blackouts);
        return writer.Written.ToArray();
    }

    /// <summary>Decodes and validates into a plan made for these limits, which is left undefined on a refusal.</summary>
    public static PlanVerdict Decode(ReadOnlySpan<byte> bytes, Limits limits, Plan plan)
    {
        var reader = new PackReader(bytes);
        int fields = reader.ReadArray(1);
        if (reader.ReadInteger(1, int.MaxValue) > Version)
        {
            return new(PlanFault.UnknownVersion, Version);
        }

        reader.Require(fields >= Fields);
        plan.Header = new PlanHeader
        {
            Model = (RouteModel)reader.ReadInt32(),
            Revision = reader.ReadUInt32(),
            StartUnixMilliseconds = reader.ReadInt64(),
            DurationSeconds = reader.ReadNumber(),
            TimeStepSeconds = reader.ReadNumber(),
            Refine = reader.ReadBoolean(),
            ReleaseAfterSeconds = reader.ReadNumber(),
            AddedTasksPerSatellite = reader.ReadInt32(),
        };

        Span<int> rows = stackalloc int[Tables];
        PlanVerdict sizes = TryCountRows(reader, rows) ? PlanValidator.CheckSizes(rows[0], rows[1], rows[2], limits) : new(PlanFault.Malformed);
        if (!sizes.IsAccepted)
        {
            return sizes;
        }

        plan.Resize(rows[0], rows[1], rows[2]);
        ReadTable<PlanSatellite, SatelliteLayout>(ref reader, bytes, plan.Satellites);
        ReadTable<PlanTask, TaskLayout>(ref reader, bytes, plan.Tasks);
        ReadTable<Blackout, BlackoutLayout>(ref reader, bytes, plan.Blackouts);
        reader.Skip(fields - Fields);
        return reader.Failed || !reader.IsAtEnd ? new(PlanFault.Malformed) : PlanValidator.Validate(plan, limits);
    }

    private static int MaxBytes(int satellites, int tasks, int blackouts) =>
        128 + (SatelliteLayout.Columns * Column.MaxBytes(satellites)) + (TaskLayout.Columns * Column.MaxBytes(tasks))
        + (BlackoutLayout.Columns * Column.MaxBytes(blackouts));

    private static bool TryCountRows(PackReader reader, scoped Span<int> rows)
    {
        foreach (ref int count in rows)
        {
            int fields = reader.ReadArray(1);
            count = reader.ReadInt32();
            reader.Skip(fields - 1);
        }

        return !reader.Failed;
    }

    private static void WriteTable<TRow, TLayout>(ref PackWriter writer, ReadOnlySpan<TRow> rows)
        where TLayout : IRowLayout<TRow>
    {
        Span<double> cells = stackalloc double[TLayout.Columns];
        double[] byColumn = new double[TLayout.Columns * rows.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            TLayout.Flatten(rows[row], cells);
            for (int column = 0; column < cells.Length; column++)
            {
                // Adding zero turns −0 into 0, so that equal plans have equal bytes.
                byColumn[(column * rows.Length) + row] = cells[column] + 0.0;
            }
        }

        writer.WriteArray(1 + TLayout.Columns);
        writer.Write(rows.Length);
        TLayout.Flatten(TLayout.Default, cells);
        for (int column = 0; column < cells.Length; column++)
        {
            Column.Write(ref writer, byColumn.AsSpan(column * rows.Length, rows.Length), cells[column]);
        }
    }

    private static void ReadTable<TRow, TLayout>(ref PackReader reader, ReadOnlySpan<byte> source, Span<TRow> rows)
        where TLayout : IRowLayout<TRow>
    {
        Span<double> cells = stackalloc double[TLayout.Columns];
        Span<double> kept = stackalloc double[TLayout.Columns];
        Span<Column> columns = stackalloc Column[TLayout.Columns];
        int present = reader.ReadArray(1) - 1;
        reader.Skip();
        TLayout.Flatten(TLayout.Default, cells);
        for (int column = 0; column < columns.Length; column++)
        {
            columns[column] = column < present ? Column.Read(ref reader, rows.Length, cells[column]) : new Column(cells[column]);
        }

        reader.Skip(present - columns.Length);
        for (int row = 0; row < rows.Length && !reader.Failed; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                cells[column] = columns[column].Cell(source, row);
            }

            // A fraction or an excess in a whole-number column does not survive the way there and back.
            rows[row] = TLayout.Build(cells);
            TLayout.Flatten(rows[row], kept);
            reader.Require(cells.SequenceEqual(kept));
        }
    }
}
