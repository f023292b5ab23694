using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>Which plan and view a schedule belongs to.</summary>
internal readonly record struct ScheduleHeading(NodeState State, uint PlanId, uint ViewDigest, long StartUnixMilliseconds)
{
    public static ScheduleHeading Read(ref PackReader reader) =>
        new((NodeState)reader.ReadInt32(), reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadInteger(PlanValidator.MinUnixMilliseconds, PlanValidator.MaxUnixMilliseconds));

    public void Write(ref PackWriter writer)
    {
        writer.Write((int)State);
        writer.Write(PlanId);
        writer.Write(ViewDigest);
        writer.Write(StartUnixMilliseconds);
    }
}

/// <summary>
/// One satellite's own observations of the running plan in flying order, done ones included and failed ones not.
/// Each is <c>[task, start ms, duration ms, score, state]</c>.
/// </summary>
internal sealed record ScheduleReport(ScheduleHeading Heading, IReadOnlyList<Observation> Observations)
{
    private const int Fields = 5;
    private const int ObservationFields = 5;

    /// <summary>By task; a task that is not here is planned.</summary>
    public IReadOnlyDictionary<int, ObservationState> States { get; init; } = new Dictionary<int, ObservationState>();

    /// <summary>
    /// What is not among the observations: those that failed, were missed or were dropped, and those that have no task in the
    /// running plan, having been booked under an earlier one. Release 2fd4d41 sends none.
    /// </summary>
    public IReadOnlyList<ObservationOutcome> Others { get; init; } = [];

    public static int MaxBytes(int observations, int others) => 40 + (observations * 34) + (others * ObservationOutcome.MaxBytes);

    /// <summary>The observations follow, and then an array of the <see cref="Others"/>.</summary>
    public static void WriteOpening(ref PackWriter writer, in ScheduleHeading heading, int observations)
    {
        writer.WriteArray(Fields + 1);
        heading.Write(ref writer);
        writer.WriteArray(observations);
    }

    public static void WriteObservation(ref PackWriter writer, in Observation observation, ObservationState state)
    {
        writer.WriteArray(ObservationFields);
        writer.Write(observation.Task);
        writer.Write(Milliseconds(observation.StartSeconds));
        writer.Write(Milliseconds(observation.EndSeconds - observation.StartSeconds));
        writer.WriteNumber(observation.Score);
        writer.Write((int)state);
    }

    /// <summary>For the ground: it allocates.</summary>
    public static ScheduleReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        bool hasOthers = reader.ReadArray(Fields) > Fields;
        var heading = ScheduleHeading.Read(ref reader);
        var observations = new Observation[reader.ReadArray()];
        var states = new Dictionary<int, ObservationState>();
        foreach (ref Observation observation in observations.AsSpan())
        {
            int fields = reader.ReadArray(ObservationFields);
            (int task, long start) = (reader.ReadInt32(), reader.ReadInteger(0, PlanValidator.MaxUnixMilliseconds));
            long end = start + reader.ReadInteger(0, PlanValidator.MaxUnixMilliseconds);
            observation = new Observation(task, start / 1000.0, end / 1000.0, reader.ReadNumber());
            states[task] = (ObservationState)reader.ReadInt32();
            reader.Require(double.IsFinite(observation.Score));
            reader.Skip(fields - ObservationFields);
        }

        ObservationOutcome[] others = hasOthers ? reader.ReadList(ObservationOutcome.Read) : [];
        return reader.Failed ? null : new ScheduleReport(heading, observations) { States = states, Others = others };
    }

    /// <summary>A planar route can be slow enough to outlast the calendar.</summary>
    private static long Milliseconds(double seconds) => (long)Math.Min(Math.Round(seconds * 1000), PlanValidator.MaxUnixMilliseconds);
}
