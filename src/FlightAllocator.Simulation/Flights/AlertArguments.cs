using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Simulation.Flights;

/// <summary>A task as the arguments of add-task.</summary>
internal static class AlertArguments
{
    public static CommandSpec Command { get; } = CommandDictionary.All[(int)Opcode.AddTask];

    public static double[] Of(PlanTask task, PlanHeader header)
    {
        double startUnixSeconds = header.StartUnixMilliseconds / 1000.0;
        return [.. Command.Arguments.Select(argument => Find(argument.Name, task, startUnixSeconds) ?? argument.Default.GetValueOrDefault())];
    }

    private static double? Find(string argument, in PlanTask task, double startUnixSeconds) => argument switch
    {
        "lat_deg" => task.LatitudeDegrees,
        "lon_deg" => task.LongitudeDegrees,
        "value" => task.Value,
        "duration_s" => task.DurationSeconds,
        "deadline" => startUnixSeconds + task.DeadlineSeconds,
        "release" => startUnixSeconds + task.ReleaseSeconds,
        "half_life_h" when task.DecayPerSecond < 1 => Math.Log(0.5, task.DecayPerSecond) / 3600,
        "sensor" when task.Sensors != 0 => uint.TrailingZeroCount(task.Sensors),
        "min_sun_elevation_deg" => Math.Ceiling(task.MinSunElevationDegrees),
        "altitude_m" => Math.Round(task.AltitudeMeters),
        "data_mb" => task.DataMegabytes,
        _ => null,
    };
}
