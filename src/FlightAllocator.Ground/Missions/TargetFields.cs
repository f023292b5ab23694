using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>The fields of a target. They mean the same as keys in the mission and as columns in a file.</summary>
internal static class TargetFields
{
    public const double DefaultDurationSeconds = 10;

    private const int DecayDecimals = 12;

    private static readonly string[] Worth = ["value", "half_life_h", "decay_per_s"];

    public static string[] Orbital { get; } =
        ["name", "lat_deg", "lon_deg", "alt_m", .. Worth, "duration_s", "release", "deadline", "min_sun_elevation_deg", "sensor", "data_mb"];

    public static string[] Planar { get; } = ["name", "x_km", "y_km", .. Worth];

    public static Bounds PlaneBounds => new(-PlanValidator.MaxPlanarKm, PlanValidator.MaxPlanarKm);

    public static string[] Of(MissionContext context) => context.IsPlanar ? Planar : Orbital;

    /// <summary>The two fields without which there is no target.</summary>
    public static string[] Position(MissionContext context) => Of(context)[1..3];

    public static PlanTask Defaults(MissionContext context) => new() { DurationSeconds = context.IsPlanar ? 0 : DefaultDurationSeconds };

    public static PlanTask WithPosition(PlanTask task, Func<string, Cell?> field, CellReader reader) => task with
    {
        LatitudeDegrees = reader.Latitude(field("lat_deg")) ?? 0,
        LongitudeDegrees = reader.Longitude(field("lon_deg")) ?? 0,
        XKm = reader.Number(field("x_km"), PlaneBounds) ?? 0,
        YKm = reader.Number(field("y_km"), PlaneBounds) ?? 0,
    };

    /// <summary>Everything but name and position. What is absent keeps its value from <paramref name="task"/>.</summary>
    public static PlanTask WithDemands(PlanTask task, Func<string, Cell?> field, CellReader reader, MissionContext context)
    {
        Bounds altitudes = new(PlanValidator.MinAltitudeMeters, PlanValidator.MaxAltitudeMeters);
        (Cell? release, Cell? deadline) = (field("release"), field("deadline"));
        task = task with
        {
            AltitudeMeters = CellReader.Round(reader.Number(field("alt_m"), altitudes) ?? task.AltitudeMeters, 1),
            Value = reader.Number(field("value"), Bounds.NotNegative) ?? task.Value,
            DecayPerSecond = Decay(field, reader) ?? task.DecayPerSecond,
            DurationSeconds = CellReader.Round(reader.Seconds(field("duration_s")) ?? task.DurationSeconds, 3),
            ReleaseSeconds = Math.Max(0, reader.SecondsFrom(context.Start, release) ?? task.ReleaseSeconds),
            DeadlineSeconds = reader.SecondsFrom(context.Start, deadline) ?? task.DeadlineSeconds,
            MinSunElevationDegrees = reader.Number(field("min_sun_elevation_deg"), new(-90, 90)) ?? task.MinSunElevationDegrees,
            Sensors = field("sensor") is Cell sensor ? context.Sensors([sensor]) : task.Sensors,
            DataMegabytes = reader.Number(field("data_mb"), Bounds.NotNegative) ?? task.DataMegabytes,
        };
        if (context.HasTimes && release is not null && deadline is Cell due && task.ReleaseSeconds > Math.Max(0, task.DeadlineSeconds))
        {
            reader.Problems.Error(due, $"{due.Quoted} is before the release, {release.Value.Quoted}");
        }

        return task;
    }

    /// <summary>Stands in for a missing name, and tells namesakes apart.</summary>
    public static string Describe(in PlanTask task, MissionContext context) => context.IsPlanar
        ? $"x{task.XKm} y{task.YKm}"
        : $"{Math.Abs(task.LatitudeDegrees):0.####}{(task.LatitudeDegrees < 0 ? 'S' : 'N')} {Math.Abs(task.LongitudeDegrees):0.####}{(task.LongitudeDegrees < 0 ? 'W' : 'E')}";

    private static double? Decay(Func<string, Cell?> field, CellReader reader)
    {
        if (field("half_life_h") is not Cell halfLife)
        {
            return reader.Number(field("decay_per_s"), new(0, 1, LowExcluded: true));
        }

        if (field("decay_per_s") is Cell decay)
        {
            reader.Problems.Error(decay, $"give either this or '{halfLife.Field}', not both");
        }

        return reader.Number(halfLife, new(0.0001, 1e6)) is double hours ? CellReader.Round(Math.Pow(0.5, 1 / (hours * 3600)), DecayDecimals) : null;
    }
}
