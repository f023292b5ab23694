using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Consensus;

/// <summary>A task added to a running plan, in 32 bytes so that it fits the smallest packet. Every satellite reads the same numbers from them.</summary>
internal static class AddedTask
{
    public const int Bytes = 32;

    private const int PlaceBytes = 2 * sizeof(float);
    private const int NoDeadline = 0xFFFFFF;
    private const int AnySensor = 0xFF;

    /// <summary>Times are rounded inward to whole seconds.</summary>
    public static void Write(in PlanTask task, RouteModel model, Span<byte> bytes)
    {
        var writer = new VarintWriter(bytes);
        (double north, double east) = task.PlaceIn(model);
        WriteFloat(ref writer, north);
        WriteFloat(ref writer, east);
        WriteFloat(ref writer, task.Value);
        WriteFloat(ref writer, Math.Log(task.DecayPerSecond));
        WriteFloat(ref writer, task.DataMegabytes);
        writer.WriteFixed((long)Math.Round(task.DurationSeconds * 10), 2);
        writer.WriteFixed((long)Math.Clamp(Math.Ceiling(task.ReleaseSeconds), 0, NoDeadline), 3);
        writer.WriteFixed((long)Math.Clamp(Math.Floor(task.DeadlineSeconds), 0, NoDeadline), 3);
        writer.WriteFixed((long)task.AltitudeMeters, 2);
        writer.WriteFixed((long)task.MinSunElevationDegrees, 1);
        writer.WriteFixed(task.Sensors == 0 ? AnySensor : uint.TrailingZeroCount(task.Sensors), 1);
    }

    public static bool TryRead(ReadOnlySpan<byte> bytes, RouteModel model, out PlanTask task)
    {
        var reader = new VarintReader(bytes);
        task = Placed(new PlanTask(), model, ReadFloat(ref reader), ReadFloat(ref reader)) with
        {
            Value = ReadFloat(ref reader),
            DecayPerSecond = Math.Exp(ReadFloat(ref reader)),
            DataMegabytes = ReadFloat(ref reader),
            DurationSeconds = reader.ReadFixed(2) / 10.0,
            ReleaseSeconds = reader.ReadFixed(3),
            DeadlineSeconds = reader.ReadFixed(3) is not NoDeadline and var deadline ? deadline : double.PositiveInfinity,
            AltitudeMeters = (short)reader.ReadFixed(2),
            MinSunElevationDegrees = (sbyte)reader.ReadFixed(1),
            Sensors = reader.ReadFixed(1) is < 32 and var sensor ? 1u << (int)sensor : 0,
        };
        task = model == RouteModel.Planar ? task with { DurationSeconds = 0, ReleaseSeconds = 0, DeadlineSeconds = double.PositiveInfinity } : task;
        return bytes.Length == Bytes && PlanValidator.IsValid(task);
    }

    /// <summary>A task that has come through different plans can differ in its value and times, but not in this.</summary>
    public static bool HaveSamePlace(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other) => one[..PlaceBytes].SequenceEqual(other[..PlaceBytes]);

    /// <summary>The task at a latitude and longitude or, on the plane, at that y and x.</summary>
    public static PlanTask Placed(in PlanTask task, RouteModel model, double north, double east) =>
        model == RouteModel.Planar ? task with { YKm = north, XKm = east } : task with { LatitudeDegrees = north, LongitudeDegrees = east };

    private static void WriteFloat(ref VarintWriter writer, double value) => writer.WriteFixed(BitConverter.SingleToUInt32Bits((float)value), sizeof(float));

    private static double ReadFloat(ref VarintReader reader) => BitConverter.UInt32BitsToSingle((uint)reader.ReadFixed(sizeof(float)));
}
