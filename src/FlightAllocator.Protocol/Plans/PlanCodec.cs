using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>
/// The plan as it flies: its version, the fields of its header, and then the satellites, tasks and blackouts,
/// each a table, <c>[rows, column…]</c>. Version 2 ends with the <see cref="OptionalFields"/>; a plan that uses none is written as version 1.
/// </summary>
internal static class PlanCodec
{
    /// <summary>The newest that is read.</summary>
    public const int Version = 2;

    /// <summary>The version and the header, which come before the tables.</summary>
    public const int OpeningFields = 9;

    private const int FirstVersion = 1;
    private const int FixedFields = OpeningFields + Tables;
    private const int Tables = 3;

    /// <summary>No plan within the limits is longer.</summary>
    public static int MaxBytes(Limits limits)
    {
        var size = new PlanSize(limits.Satellites, limits.Tasks, limits.Blackouts);
        return MaxFixedBytes(size) + OptionalFields.MaxBytes(size);
    }

    /// <summary>For the ground: it allocates.</summary>
    public static byte[] Encode(Plan plan)
    {
        var size = new PlanSize(plan.Satellites.Length, plan.Tasks.Length, plan.Blackouts.Length);
        var writer = new PackWriter(new byte[MaxFixedBytes(size) + OptionalFields.RoomToWrite(size)]);
        OptionalField[] optional = OptionalFields.UsedBy(plan);
        int version = optional.Length == 0 ? FirstVersion : Version;
        writer.WriteArray(FieldsOf(version));
        writer.Write(version);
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
        if (version > FirstVersion)
        {
            OptionalFields.Write(ref writer, optional, plan);
        }

        return writer.Written.ToArray();
    }

    /// <summary>Decodes and validates into a plan made for these limits, which is left undefined on a refusal.</summary>
    public static PlanVerdict Decode(ReadOnlySpan<byte> bytes, Limits limits, Plan plan)
    {
        var reader = new PackReader(bytes);
        int fields = reader.ReadArray(1);
        int version = (int)reader.ReadInteger(FirstVersion, int.MaxValue);
        if (version > Version)
        {
            return new(PlanFault.UnknownVersion, Version);
        }

        reader.Require(fields >= FieldsOf(version));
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
        if (version > FirstVersion && OptionalFields.Read(ref reader, bytes, plan) is { IsAccepted: false } unknown)
        {
            return unknown;
        }

        reader.Skip(fields - FieldsOf(version));
        return reader.Failed || !reader.IsAtEnd ? new(PlanFault.Malformed) : PlanValidator.Validate(plan, limits);
    }

    private static int FieldsOf(int version) => version > FirstVersion ? FixedFields + 1 : FixedFields;

    private static int MaxFixedBytes(PlanSize size) =>
        128 + (SatelliteLayout.Columns * Column.MaxBytes(size.Satellites)) + (TaskLayout.Columns * Column.MaxBytes(size.Tasks))
        + (BlackoutLayout.Columns * Column.MaxBytes(size.Blackouts));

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
