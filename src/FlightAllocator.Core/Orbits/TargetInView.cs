using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Orbits;

/// <summary>
/// The satellite is above the target's horizon, the target is within the off-nadir limit, and the Sun is high enough.
/// Each part is a smooth function of time whose second derivative has a known bound.
/// </summary>
internal readonly struct TargetInView : ICondition
{
    /// <summary>The Sun circles a place a little slower than the stars do.</summary>
    private const double SunCurvature = Earth.TurnRadiansPerSecond * Earth.TurnRadiansPerSecond;

    /// <summary>Covers the interpolation of the Sun's direction.</summary>
    private const double SunTolerance = 1e-8;

    private readonly CubicTable _satelliteKm;
    private readonly CubicTable? _sun;
    private readonly Vector3D _siteKm;
    private readonly Vector3D _zenith;
    private readonly double _siteRadiusKm;
    private readonly double _limitSine;
    private readonly double _lowestSunSine;
    private readonly double _horizonCurvature;
    private readonly double _coneCurvature;

    public TargetInView(Ephemeris ephemeris, in PlanTask task, double maxOffNadirDegrees)
    {
        _satelliteKm = ephemeris.SatelliteKm;
        _siteKm = Earth.SiteKm(task.LatitudeDegrees, task.LongitudeDegrees, task.AltitudeMeters);
        _siteRadiusKm = _siteKm.Length;
        _limitSine = Math.Sin(double.DegreesToRadians(maxOffNadirDegrees));
        if (task.MinSunElevationDegrees > PlanTask.AnySunElevation)
        {
            _sun = ephemeris.SunDirection;
            _zenith = Earth.Zenith(task.LatitudeDegrees, task.LongitudeDegrees);
            _lowestSunSine = Math.Sin(double.DegreesToRadians(task.MinSunElevationDegrees)) + SunTolerance;
        }

        // With r the satellite, u its direction and s the site: (|r − s|²)″ = 2|r′|² + 2(r − s)·r″, and
        // ((s·u)²)″ = 2(s·u′)² + 2(s·u)(s·u″), which is at most 2.5|s|²|u″| since |u′|² ≤ |u″| and sin² + cos ≤ 1.25.
        ref readonly MotionBounds bounds = ref ephemeris.Bounds;
        double rangeCurvature = 2 * ((bounds.SpeedKmPerSecond * bounds.SpeedKmPerSecond)
            + ((bounds.HighestRadiusKm + _siteRadiusKm) * bounds.AccelerationKmPerSecondSquared));
        _coneCurvature = (_limitSine * _limitSine * rangeCurvature) + (2.5 * _siteKm.LengthSquared * bounds.DirectionAccelerationPerSecondSquared);
        _horizonCurvature = _siteRadiusKm * bounds.AccelerationKmPerSecondSquared;
    }

    public Outlook At(double seconds)
    {
        Vector3D position = _satelliteKm.At(seconds);
        Vector3D velocity = _satelliteKm.RateAt(seconds);
        double overlap = position.Dot(_siteKm);
        double overlapRate = velocity.Dot(_siteKm);
        var view = Outlook.Of(overlap - (_siteRadiusKm * (_siteRadiusKm + Ephemeris.ToleranceKm)), overlapRate, _horizonCurvature);

        // A target far under the horizon is most of the search, and the cone seldom allows it a longer step.
        if (overlap > 0.8 * _siteRadiusKm * _siteRadiusKm)
        {
            view = view.And(InCone(position.LengthSquared, position.Dot(velocity), overlap, overlapRate));
        }

        return _sun is null
            ? view
            : view.And(Outlook.Of(_sun.At(seconds).Dot(_zenith) - _lowestSunSine, _sun.RateAt(seconds).Dot(_zenith), SunCurvature));
    }

    /// <summary>Compares the squares of the cone's radius at the target's range and of the target's distance from the nadir line.</summary>
    private Outlook InCone(double radiusSquared, double climb, double overlap, double overlapRate)
    {
        double siteSquared = _siteRadiusKm * _siteRadiusKm;
        double coneSquared = _limitSine * _limitSine * Math.Abs(radiusSquared - (2 * overlap) + siteSquared);
        double share = overlap / radiusSquared;
        double offsetSquared = siteSquared - (share * overlap);
        double rate = 2 * ((_limitSine * _limitSine * (climb - overlapRate)) + (share * (overlapRate - (share * climb))));
        return Outlook.Of(coneSquared - offsetSquared - (2 * Ephemeris.ToleranceKm * Math.Sqrt(coneSquared)), rate, _coneCurvature);
    }
}
