using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Judging;

/// <summary>
/// The geometry of the orbital model worked out the slow way, in inertial axes and from angles. It shares with the flight code
/// only SGP4, which has its own published cases, and vector arithmetic.
/// </summary>
internal sealed class ReferenceSky(PlanHeader header, PlanSatellite satellite)
{
    private const double EquatorKm = 6378.137;
    private const double PoleKm = 6356.752314245;
    private const double Degree = Math.PI / 180;

    private readonly Sgp4 _orbit = new(satellite.Orbit);

    /// <summary>For the middle of each second of the plan; null once the orbit has failed.</summary>
    public bool?[] SunlitSeconds => field ??=
        [.. Enumerable.Range(0, (int)Math.Ceiling(header.DurationSeconds)).Select(second => TrySatellite(second + 0.5) is null ? (bool?)null : IsSunlit(second + 0.5))];

    public static double DegreesBetween(Vector3D a, Vector3D b) =>
        2 * Math.Atan2((a.Unit() - b.Unit()).Length, (a.Unit() + b.Unit()).Length) / Degree;

    /// <summary>Null once the orbit has failed.</summary>
    public Vector3D? TrySatellite(double seconds)
    {
        double sinceEpochSeconds = (((header.StartUnixMilliseconds * 1000) - satellite.Orbit.EpochUnixMicroseconds) / 1e6) + seconds;
        return _orbit.Locate(sinceEpochSeconds / 60, out Vector3D position) == OrbitFault.None ? position : null;
    }

    public Vector3D Satellite(double seconds) => TrySatellite(seconds) ?? throw new InvalidOperationException($"No orbit at {seconds} s.");

    public Vector3D Target(in PlanTask task, double seconds)
    {
        double reduced = Math.Atan2(PoleKm * Math.Sin(task.LatitudeDegrees * Degree), EquatorKm * Math.Cos(task.LatitudeDegrees * Degree));
        Vector3D surface = OnMeridian(task, seconds, EquatorKm * Math.Cos(reduced), PoleKm * Math.Sin(reduced));
        return surface + (task.AltitudeMeters / 1000 * Up(task, seconds));
    }

    public Vector3D Sight(in PlanTask task, double seconds) => Target(task, seconds) - Satellite(seconds);

    /// <summary>A task on the line from the satellite to the Earth's centre.</summary>
    public PlanTask Beneath(double seconds)
    {
        Vector3D position = Satellite(seconds);
        double ring = Math.Sqrt((position.X * position.X) + (position.Y * position.Y));
        return new PlanTask
        {
            LatitudeDegrees = Math.Atan2(position.Z * EquatorKm * EquatorKm, ring * PoleKm * PoleKm) / Degree,
            LongitudeDegrees = Math.IEEERemainder((Math.Atan2(position.Y, position.X) / Degree) - GreenwichDegrees(seconds), 360),
        };
    }

    public double OffNadirDegrees(in PlanTask task, double seconds) => DegreesBetween(Sight(task, seconds), -1 * Satellite(seconds));

    public double SunElevationDegrees(in PlanTask task, double seconds) => 90 - DegreesBetween(Up(task, seconds), Sun(seconds));

    public bool IsInView(in PlanTask task, double seconds) => TrySatellite(seconds) is { } position && IsInView(task, seconds, position);

    public bool IsInView(in PlanTask task, double seconds, Vector3D position)
    {
        Vector3D target = Target(task, seconds);
        return (position - target).Dot(target) > 0
            && DegreesBetween(position - target, position) <= satellite.MaxOffNadirDegrees
            && SunElevationDegrees(task, seconds) >= task.MinSunElevationDegrees;
    }

    public bool IsSunlit(double seconds)
    {
        Vector3D position = Satellite(seconds);
        double fromSunDegrees = DegreesBetween(position, Sun(seconds));
        return fromSunDegrees <= 90 || position.Length * Math.Sin(fromSunDegrees * Degree) >= EquatorKm;
    }

    private Vector3D Up(in PlanTask task, double seconds) =>
        OnMeridian(task, seconds, Math.Cos(task.LatitudeDegrees * Degree), Math.Sin(task.LatitudeDegrees * Degree));

    private Vector3D OnMeridian(in PlanTask task, double seconds, double ring, double height)
    {
        double angle = (task.LongitudeDegrees + GreenwichDegrees(seconds)) * Degree;
        return new(ring * Math.Cos(angle), ring * Math.Sin(angle), height);
    }

    private double Days(double seconds) => ((header.StartUnixMilliseconds / 1000.0) - (10_957.5 * 86_400) + seconds) / 86_400;

    private double GreenwichDegrees(double seconds)
    {
        double days = Days(seconds);
        return (280.460618375 + (360.98564736628633 * days) + (0.000387933 * Math.Pow(days / 36_525, 2))) % 360;
    }

    private Vector3D Sun(double seconds)
    {
        double days = Days(seconds);
        double g = (357.528 + (0.9856003 * days)) * Degree;
        double longitude = (280.460 + (0.9856474 * days) + (1.915 * Math.Sin(g)) + (0.020 * Math.Sin(2 * g))) * Degree;
        double tilt = (23.439 - (0.0000004 * days)) * Degree;
        return new(Math.Cos(longitude), Math.Sin(longitude) * Math.Cos(tilt), Math.Sin(longitude) * Math.Sin(tilt));
    }
}
