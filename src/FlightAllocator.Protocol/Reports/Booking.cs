using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

internal enum ObservationState
{
    Planned = 0,

    /// <summary>The payload is to make it.</summary>
    Committed = 1,
    Done = 2,
    Failed = 3,

    /// <summary>Its time passed and the payload reported nothing.</summary>
    Missed = 4,

    /// <summary>It was given up when it was due, or after it was committed, and so was never attempted.</summary>
    Dropped = 5,
}

/// <summary>
/// An observation with all that a payload needs to make it, and that outlasts its plan: where the satellite believes the
/// target to be, and with which sensors. Its times are seconds from a start that whatever holds it gives.
/// </summary>
internal readonly record struct Booking(uint PlanId, Observation Observation, ObservationState State, float LatitudeDegrees, float LongitudeDegrees, float AltitudeMeters, uint Sensors)
{
    public const int MaxBytes = 64;

    private const int Fields = 10;

    public int Task => Observation.Task;

    public static Booking Of(uint planId, in Observation observation, ObservationState state, in PlanTask task) =>
        new(planId, observation, state, (float)task.LatitudeDegrees, (float)task.LongitudeDegrees, (float)task.AltitudeMeters, task.Sensors);

    public static Booking Read(ref PackReader reader)
    {
        Booking booking = ReadOpening(ref reader, out int moreFields);
        reader.Skip(moreFields);
        return booking;
    }

    /// <summary>Leaves the reader at any further fields.</summary>
    public static Booking ReadOpening(ref PackReader reader, out int moreFields)
    {
        moreFields = reader.ReadArray(Fields) - Fields;
        var booking = new Booking(
            reader.ReadUInt32(),
            new Observation(reader.ReadInt32(), reader.ReadNumber(), reader.ReadNumber(), reader.ReadNumber()),
            (ObservationState)reader.ReadInt32(),
            (float)reader.ReadNumber(),
            (float)reader.ReadNumber(),
            (float)reader.ReadNumber(),
            reader.ReadUInt32());
        reader.Require(double.IsFinite(booking.Observation.StartSeconds + booking.Observation.EndSeconds + booking.Observation.Score));
        return booking;
    }

    /// <param name="moreFields">How many the caller writes after it.</param>
    public void Write(ref PackWriter writer, int moreFields = 0)
    {
        writer.WriteArray(Fields + moreFields);
        writer.Write(PlanId);
        writer.Write(Task);
        writer.WriteNumber(Observation.StartSeconds);
        writer.WriteNumber(Observation.EndSeconds);
        writer.WriteNumber(Observation.Score);
        writer.Write((int)State);
        writer.WriteNumber(LatitudeDegrees);
        writer.WriteNumber(LongitudeDegrees);
        writer.WriteNumber(AltitudeMeters);
        writer.Write(Sensors);
    }
}

/// <summary>What the payload reads: every committed observation that awaits its report, then the next few planned ones.</summary>
/// <param name="Revision">The number in the notice that this agenda answers.</param>
/// <param name="NowUnixMilliseconds">Mission time at the node, or 0 while it does not trust its clock.</param>
internal sealed record AgendaReport(long Revision, long NowUnixMilliseconds, long StartUnixMilliseconds, IReadOnlyList<Booking> Bookings)
{
    public const int Fields = 4;
    public const int MostPlanned = 4;

    /// <summary>For the ground: it allocates.</summary>
    public static AgendaReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(Fields);
        var report = new AgendaReport(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadList(Booking.Read));
        return reader.Failed ? null : report;
    }
}
