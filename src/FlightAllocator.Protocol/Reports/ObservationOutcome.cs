using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>Why an observation ended as it did. The numbers are stored and go on the wire.</summary>
internal enum OutcomeCause
{
    /// <summary>It has not ended.</summary>
    None = 0,

    /// <summary>Done or failed, by the word of the payload or the ground.</summary>
    Reported = 1,

    /// <summary>Counted as done, since the node has no payload to say otherwise.</summary>
    Presumed = 2,

    /// <summary>Missed: the payload said nothing.</summary>
    Unreported = 3,
    OnHold = 4,

    /// <summary>Another satellite had a claim to the task.</summary>
    Contested = 5,

    /// <summary>Its time had come before it could be committed: the node was off, or its clock was in doubt.</summary>
    TooLate = 6,

    /// <summary>It came due too soon after a boot for the node to have heard of rivals.</summary>
    JustBooted = 7,
    Cancelled = 8,

    /// <summary>Another observation finished the task first.</summary>
    FinishedElsewhere = 9,

    /// <summary>A blackout, a failed sensor, full cloud, or a lack of storage or charge ruled it out.</summary>
    RuledOut = 10,
    NoRoom = 11,

    /// <summary>The clock was set back after it was committed.</summary>
    ClockSetBack = 12,

    /// <summary>An added task for which no bid was known. Its start and end are those of the time that it had.</summary>
    Unclaimed = 13,

    /// <summary>An added task that a plan did away with, being flown afresh or planar. Its times are as for <see cref="Unclaimed"/>.</summary>
    PlanReplaced = 14,
}

/// <summary>How one observation ended or, in a schedule, how it stands. A later outcome of the same plan, task and start corrects an earlier one.</summary>
/// <param name="PlanId">The plan under which it was booked, and by which its task is numbered.</param>
internal readonly record struct ObservationOutcome(
    uint PlanId, int Task, long StartUnixMilliseconds, long EndUnixMilliseconds, ObservationState State, OutcomeCause Cause, float LatitudeDegrees, float LongitudeDegrees)
{
    public const int MaxBytes = 48;
    private const int Fields = 8;

    public static ObservationOutcome Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        uint planId = reader.ReadUInt32();
        int task = reader.ReadInt32();
        long start = reader.ReadInt64();
        long end = start + reader.ReadInt64();
        var outcome = new ObservationOutcome(
            planId, task, start, end, (ObservationState)reader.ReadInt32(), (OutcomeCause)reader.ReadInt32(), (float)reader.ReadNumber(), (float)reader.ReadNumber());
        reader.Skip(fields - Fields);
        return outcome;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields);
        writer.Write(PlanId);
        writer.Write(Task);
        writer.Write(StartUnixMilliseconds);
        writer.Write(EndUnixMilliseconds - StartUnixMilliseconds);
        writer.Write((int)State);
        writer.Write((int)Cause);
        writer.WriteNumber(LatitudeDegrees);
        writer.WriteNumber(LongitudeDegrees);
    }
}
