namespace FlightAllocator.Core.Orbits;

/// <summary>The satellite is behind the Earth, inside a cylinder of the equator's radius that points away from the Sun.</summary>
internal readonly struct InShadow : ICondition
{
    private readonly Ephemeris _ephemeris;
    private readonly double _sunwardCurvature;
    private readonly double _cylinderCurvature;

    public InShadow(Ephemeris ephemeris)
    {
        _ephemeris = ephemeris;
        ref readonly MotionBounds bounds = ref ephemeris.Bounds;
        double radius = bounds.HighestRadiusKm;
        double sunwardSpeed = bounds.SpeedKmPerSecond + (radius * Earth.TurnRadiansPerSecond);
        _sunwardCurvature = bounds.AccelerationKmPerSecondSquared + (2 * sunwardSpeed * Earth.TurnRadiansPerSecond);
        _cylinderCurvature = 4 * ((sunwardSpeed * sunwardSpeed) + (radius * _sunwardCurvature));
    }

    public Outlook At(double seconds)
    {
        // Wider by the tables' tolerance, so that a grazing eclipse is never found too short.
        const double RadiusKm = Earth.EquatorRadiusKm + (2 * Ephemeris.ToleranceKm);
        Vector3D position = _ephemeris.SatelliteKm.At(seconds);
        Vector3D velocity = _ephemeris.SatelliteKm.RateAt(seconds);
        Vector3D sun = _ephemeris.SunDirection.At(seconds);
        double sunward = position.Dot(sun);
        double sunwardRate = velocity.Dot(sun) + position.Dot(_ephemeris.SunDirection.RateAt(seconds));
        double depth = (RadiusKm * RadiusKm) - position.LengthSquared + (sunward * sunward);
        double depthRate = 2 * ((sunward * sunwardRate) - position.Dot(velocity));
        return Outlook.Of(-sunward, -sunwardRate, _sunwardCurvature).And(Outlook.Of(depth, depthRate, _cylinderCurvature));
    }
}
