using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>A part of a plan that is written, under its key, only if the plan uses it.</summary>
internal abstract class OptionalField(int key)
{
    public int Key { get; } = key;

    /// <summary>The most bytes that its value takes in a valid plan of this size.</summary>
    public abstract int MaxBytes(PlanSize size);

    public abstract bool IsUsedBy(Plan plan);

    /// <summary>For the ground: it allocates.</summary>
    public abstract void Write(ref PackWriter writer, Plan plan);

    /// <summary>Reads its value into a plan whose fixed fields and tables have been read.</summary>
    public abstract void Read(ref PackReader reader, ReadOnlySpan<byte> source, Plan plan);
}

/// <summary>The rows of each table.</summary>
internal readonly record struct PlanSize(int Satellites, int Tasks, int Blackouts);

/// <summary>One number of the header.</summary>
internal sealed class HeaderField(int key, Func<PlanHeader, double> get, Func<PlanHeader, double, PlanHeader> set) : OptionalField(key)
{
    public override int MaxBytes(PlanSize size) => 1 + sizeof(double);

    public override bool IsUsedBy(Plan plan) => get(plan.Header) != get(new PlanHeader());

    public override void Write(ref PackWriter writer, Plan plan) => writer.WriteNumber(get(plan.Header));

    public override void Read(ref PackReader reader, ReadOnlySpan<byte> source, Plan plan)
    {
        double value = reader.ReadNumber();
        plan.Header = set(plan.Header, value);
        reader.Require(get(plan.Header) == value);
    }
}

/// <summary>One <see cref="Column"/> of the tasks. It is given the header, which may set its unit.</summary>
internal sealed class TaskColumn(int key, Func<PlanTask, PlanHeader, double> get, Func<PlanTask, PlanHeader, double, PlanTask> set) : OptionalField(key)
{
    /// <summary>The widest that a valid cell gets. It sizes the onboard buffers, so a column of whole numbers should say.</summary>
    public int Bits { get; init; } = ColumnForm.FloatBits;

    public double Fallback(in PlanHeader header) => get(new PlanTask(), header);

    public override int MaxBytes(PlanSize size) => Column.MaxBytes(size.Tasks, Bits);

    public override bool IsUsedBy(Plan plan) => Cells(plan).AsSpan().ContainsAnyExcept(Fallback(plan.Header));

    public override void Write(ref PackWriter writer, Plan plan) => Column.Write(ref writer, Cells(plan), Fallback(plan.Header));

    public override void Read(ref PackReader reader, ReadOnlySpan<byte> source, Plan plan)
    {
        Span<PlanTask> tasks = plan.Tasks;
        PlanHeader header = plan.Header;
        var column = Column.Read(ref reader, tasks.Length, Fallback(plan.Header));
        for (int row = 0; row < tasks.Length && !reader.Failed; row++)
        {
            // A fraction or an excess in a whole-number column does not survive the way there and back.
            double cell = column.Cell(source, row);
            tasks[row] = set(tasks[row], header, cell);
            reader.Require(get(tasks[row], header) == cell);
        }
    }

    // Adding zero turns −0 into 0, so that equal plans have equal bytes.
    private double[] Cells(Plan plan) => Array.ConvertAll(plan.Tasks.ToArray(), task => get(task, plan.Header) + 0.0);
}
