using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Commands;

/// <summary>The output of `plan show --json`. Every key is always there; one that does not apply is null.</summary>
internal static class PlanJson
{
    public static object Of(NamedPlan named, PlanSummary summary)
    {
        PlanHeader header = named.Plan.Header;
        bool isOrbital = header.Model == RouteModel.Orbital;
        double? InOrbit(double value) => isOrbital ? value : null;
        double? OnPlane(double value) => isOrbital ? null : value;
        DateTimeOffset? At(double seconds, bool applies) => applies ? UtcTime.At(header, seconds) : null;
        return new
        {
            named.Name,
            header.Model,
            header.Revision,
            Afresh = header.IsAfresh,
            Start = At(0, isOrbital || header.StartUnixMilliseconds != 0),
            End = At(header.DurationSeconds, isOrbital),
            TimeStepS = InOrbit(header.TimeStepSeconds),
            summary.SizeBytes,
            summary.LimitsToRaise,
            Crosslink = summary.Crosslink?.ToJson(),
            header.FirstAllocation,
            FirstScore = summary.Allocation?.Score,
            Satellites = named.Plan.Satellites.ToArray().Select((satellite, index) => new
            {
                Name = named.SatelliteNames[index],
                Epoch = isOrbital ? UtcTime.FromUnixMicroseconds(satellite.Orbit.EpochUnixMicroseconds) : (DateTimeOffset?)null,
                satellite.Address,
                satellite.BundleLimit,
                Sensors = SensorsOf(satellite, named),
                XKm = OnPlane(satellite.XKm),
                YKm = OnPlane(satellite.YKm),
                LongestAloneS = summary.Crosslink?.LongestAloneSecondsOf(index),
            }),
            Tasks = named.Plan.Tasks.ToArray().Select((task, index) => new
            {
                Name = named.TaskNames[index],
                LatDeg = InOrbit(task.LatitudeDegrees),
                LonDeg = InOrbit(task.LongitudeDegrees),
                task.Value,
                AltM = InOrbit(task.AltitudeMeters),
                DurationS = task.DurationSeconds,
                Release = At(task.ReleaseSeconds, task.ReleaseSeconds > 0),
                Deadline = At(task.DeadlineSeconds, double.IsFinite(task.DeadlineSeconds)),
                DecayPerS = task.DecayPerSecond,
                MinSunElevationDeg = task.MinSunElevationDegrees > PlanTask.AnySunElevation ? task.MinSunElevationDegrees : (double?)null,
                Sensors = SensorsOf(task, named),
                DataMb = task.DataMegabytes,
                XKm = OnPlane(task.XKm),
                YKm = OnPlane(task.YKm),
                OutOfReach = summary.Obstacles[index] == Obstacle.None ? (Obstacle?)null : summary.Obstacles[index],
                FirstOwner = FirstOwnerOf(task, named),
                FirstStart = At(task.FirstStartSeconds, task.FirstOwner != PlanTask.NoOwner),
            }),
        };
    }

    /// <summary>Null if the ground gave it to nobody.</summary>
    public static string? FirstOwnerOf(in PlanTask task, NamedPlan named) => task.FirstOwner == PlanTask.NoOwner ? null : named.SatelliteNames[task.FirstOwner];

    /// <summary>Null if it carries every sensor.</summary>
    public static string[]? SensorsOf(in PlanSatellite satellite, NamedPlan named) => satellite.Sensors == uint.MaxValue ? null : Names(satellite.Sensors, named);

    /// <summary>Null if any sensor will do.</summary>
    public static string[]? SensorsOf(in PlanTask task, NamedPlan named) => task.Sensors == 0 ? null : Names(task.Sensors, named);

    private static string[] Names(uint mask, NamedPlan named) => [.. named.SensorNames.Where((_, bit) => (mask & (1u << bit)) != 0)];
}
