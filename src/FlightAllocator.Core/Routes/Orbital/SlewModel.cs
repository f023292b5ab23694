using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>A turn from rest to rest: full acceleration, a coast at the top rate if it is reached, full braking, then settling.</summary>
internal readonly struct SlewModel(in PlanSatellite satellite)
{
    /// <summary>Covers the ephemeris's tolerance at both ends of a turn, down to a range of 115 km.</summary>
    private const double MarginDegrees = 0.0002;

    /// <summary>Covers times that are rounded to the millisecond.</summary>
    private const double MarginSeconds = 0.001;

    private readonly double _rate = satellite.SlewRateDegreesPerSecond;
    private readonly double _acceleration = satellite.SlewAccelerationDegreesPerSecondSquared;
    private readonly double _rampSeconds = satellite.SlewRateDegreesPerSecond / satellite.SlewAccelerationDegreesPerSecondSquared;

    /// <summary>Every slew takes longer than this.</summary>
    public double ShortestSeconds { get; } = satellite.SettleSeconds + MarginSeconds;

    /// <summary>The turn between two unit vectors, margin included.</summary>
    public static double DegreesBetween(Vector3D from, Vector3D to) =>
        double.RadiansToDegrees(Math.Acos(Math.Clamp(from.Dot(to), -1, 1))) + MarginDegrees;

    /// <summary>Turning and settling.</summary>
    public double Seconds(double degrees) =>
        ShortestSeconds + (degrees <= _rate * _rampSeconds ? 2 * Math.Sqrt(degrees / _acceleration) : (degrees / _rate) + _rampSeconds);

    /// <summary>
    /// For a turn that does not fit in the time allowed: how much longer it is certain not to fit,
    /// when the direction to reach comes closer by at most the given rate.
    /// </summary>
    public double SafeWaitSeconds(double degrees, double allowedSeconds, double driftDegreesPerSecond)
    {
        double turnSeconds = Math.Max(0, allowedSeconds - ShortestSeconds);
        if (turnSeconds < 2 * _rampSeconds)
        {
            // The reach is a·t²/4 until the top rate binds, and less than that afterwards.
            double shortfall = Math.Max(0, degrees - (_acceleration * turnSeconds * turnSeconds / 4));
            double closing = (_acceleration * turnSeconds / 2) + driftDegreesPerSecond;
            double whileSpeedingUp = 2 * shortfall / (closing + Math.Sqrt((closing * closing) + (_acceleration * shortfall)));
            return Math.Max(whileSpeedingUp, shortfall / (_rate + driftDegreesPerSecond));
        }

        return (degrees - (_rate * (turnSeconds - _rampSeconds))) / (_rate + driftDegreesPerSecond);
    }
}
