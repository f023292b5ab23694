using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>How much of the cluster report is asked for. The numbers go on the wire.</summary>
internal enum ClusterDetail
{
    Everything = 0,

    /// <summary>The members and the added tasks, without the plan's own.</summary>
    AddedTasks = 1,
    Members = 2,
}

/// <summary>The numbers go on the wire.</summary>
internal enum HoldingState
{
    Planned = 0,
    Committed = 1,
    Done = 2,

    /// <summary>Cancelled, or known to be done though not by whom.</summary>
    Closed = 3,
}

/// <summary>What has become of one task.</summary>
/// <param name="Member">Its holder's position in the plan, or <see cref="Claim.Nobody"/>.</param>
/// <param name="Step">Of a timed bid: when the observation starts.</param>
internal readonly record struct Holding(int Task, HoldingState State, int Member, int? Step = null)
{
    /// <summary>For each task of the view, however they are spread.</summary>
    public const int MaxBytes = 4;

    private const int States = 4;

    /// <summary>One varint, and before the next task's a second if tasks were passed over.</summary>
    public void Write(ref VarintWriter writer, int members, int passedOver)
    {
        long code = (((((Step ?? -1) + 1L) * (members + 1)) + Member + 1) * States) + (int)State;
        writer.Write((2 * code) + (passedOver > 0 ? 1 : 0));
        if (passedOver > 0)
        {
            writer.Write(passedOver);
        }
    }

    public static Holding Read(ref VarintReader reader, int members, int nextTask)
    {
        long word = reader.Read((2L * States * (members + 1) * (TimedBidScale.Steps + 1)) - 1);
        int task = nextTask + (long.IsOddInteger(word) ? (int)reader.Read(Limits.Largest.Tasks + Limits.Largest.AddedTasks - nextTask) : 0);
        (long rest, long state) = Math.DivRem(word / 2, States);
        (long step, long member) = Math.DivRem(rest, members + 1);
        return new Holding(task, (HoldingState)state, (int)member - 1, step == 0 ? null : (int)step - 1);
    }
}

/// <summary>A task added since the plan. On a planar plan its place is y and x in km.</summary>
/// <param name="Index">Its position in the view, by which the holdings on the wire name it.</param>
/// <param name="Task">The number that users see.</param>
/// <param name="Through">The address of the satellite through which it was added.</param>
internal readonly record struct AddedPlace(int Index, int Task, int Through, float North, float East)
{
    public const int MaxBytes = 24;

    private const int Fields = 5;

    public static AddedPlace Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        var place = new AddedPlace(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32(PlanValidator.MaxAddress), (float)reader.ReadNumber(), (float)reader.ReadNumber());
        reader.Require(float.IsFinite(place.North) && float.IsFinite(place.East));
        reader.Skip(fields - Fields);
        return place;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields);
        writer.Write(Index);
        writer.Write(Task);
        writer.Write(Through);
        writer.WriteNumber(North);
        writer.WriteNumber(East);
    }
}

/// <summary>Who holds what, as one satellite knows it. A task that nobody holds and that is not finished has no holding.</summary>
/// <param name="Tasks">How many the plan itself has.</param>
/// <param name="Members">Their addresses, in the plan's order.</param>
internal sealed record ClusterReport(
    ScheduleHeading Heading, RouteModel Model, double DurationSeconds, int Tasks, IReadOnlyList<int> Members, IReadOnlyList<AddedPlace> Added, IReadOnlyList<Holding> Holdings)
{
    private const int Fields = 10;

    public static int MaxBytes(Limits limits) =>
        64 + (3 * limits.Satellites) + (limits.AddedTasks * AddedPlace.MaxBytes) + ((limits.Tasks + limits.AddedTasks) * Holding.MaxBytes);

    /// <summary>Arrays of the members and of the added tasks follow, and then the holdings as bytes.</summary>
    public static void WriteOpening(ref PackWriter writer, in ScheduleHeading heading, in PlanHeader header, int tasks)
    {
        writer.WriteArray(Fields);
        heading.Write(ref writer);
        writer.Write((int)header.Model);
        writer.WriteNumber(Math.Min(header.DurationSeconds, PlanValidator.MaxUnixMilliseconds / 1000));
        writer.Write(tasks);
    }

    /// <summary>For the ground: it allocates. The holdings come with the numbers that users see.</summary>
    public static ClusterReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(Fields);
        var heading = ScheduleHeading.Read(ref reader);
        (var model, double duration, int tasks) = ((RouteModel)reader.ReadInt32(), reader.ReadNumber(), reader.ReadInt32());
        int[] members = reader.ReadList((ref each) => each.ReadInt32(PlanValidator.MaxAddress));
        AddedPlace[] added = reader.ReadList(AddedPlace.Read);
        var numbers = new Dictionary<int, int>();
        Array.ForEach(added, place => numbers[place.Index] = place.Task);
        var holdings = new List<Holding>();
        var packed = new VarintReader(reader.ReadBytes());
        for (int next = 0; packed.HasMore;)
        {
            var holding = Holding.Read(ref packed, members.Length, next);
            holdings.Add(holding with { Task = numbers.GetValueOrDefault(holding.Task, holding.Task) });
            next = holding.Task + 1;
        }

        return reader.Failed || packed.Failed || !(duration >= 0) ? null : new ClusterReport(heading, model, duration, tasks, members, added, holdings);
    }

    /// <summary>Up to a 4,096th of the plan before the observation's start; null if the claim does not tell.</summary>
    public double? StartUnixMillisecondsOf(in Holding holding) => Heading.StartUnixMilliseconds + (1000 * holding.Step * DurationSeconds / TimedBidScale.Steps);
}
