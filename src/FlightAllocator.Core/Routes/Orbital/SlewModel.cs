using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>A turn from rest to rest: full acceleration, a coast at the top rate if it is reached, full braking, then settling.</summary>
internal readonly struct SlewModel(in PlanSatellite satellite)
{
    /// <summary>Covers the ephemeris's tolerance at both ends of a turn, down to a range of 115 km.</summary>
    public const double MarginDegrees = 0.0002;

    public const double HalfTurnDegrees = 180;

    /// <summary>Covers times that are rounded to the millisecond.</summary>
    private const double MarginSeconds = 0.001;

    private readonly double _acceleration = satellite.SlewAccelerationDegreesPerSecondSquared;
    private readonly double _rampSeconds = satellite.SlewRateDegreesPerSecond / satellite.SlewAccelerationDegreesPerSecondSquared;

    public double RateDegreesPerSecond { get; } = satellite.SlewRateDegreesPerSecond;

    /// <summary>Every slew takes longer than this.</summary>
    public double ShortestSeconds { get; } = satellite.SettleSeconds + MarginSeconds;

    /// <summary>For a turn whose ends are not known.</summary>
    public double LongestSeconds => Seconds(HalfTurnDegrees);

    /// <summary>The turn between two unit vectors, margin included.</summary>
    public static double DegreesBetween(Vector3D from, Vector3D to) =>
        double.RadiansToDegrees(Math.Acos(Math.Clamp(from.Dot(to), -1, 1))) + MarginDegrees;

    /// <summary>Turning and settling.</summary>
    public double Seconds(double degrees) =>
        ShortestSeconds + (degrees <= RateDegreesPerSecond * _rampSeconds
            ? 2 * Math.Sqrt(degrees / _acceleration)
            : (degrees / RateDegreesPerSecond) + _rampSeconds);

    /// <summary>The widest turn that fits in a time, settling included.</summary>
    public double ReachDegrees(double allowedSeconds)
    {
        double turnSeconds = Math.Max(0, allowedSeconds - ShortestSeconds);
        return turnSeconds < 2 * _rampSeconds ? _acceleration * turnSeconds * turnSeconds / 4 : RateDegreesPerSecond * (turnSeconds - _rampSeconds);
    }

    /// <summary>
    /// For a turn that does not fit in the time allowed: how much longer it is certain not to fit,
    /// when the direction to reach comes closer by at most the given rate.
    /// </summary>
    public double SafeWaitSeconds(double degrees, double allowedSeconds, double driftDegreesPerSecond)
    {
        double shortfall = Math.Max(0, degrees - ReachDegrees(allowedSeconds));

        // The reach grows no faster than the top rate, and no faster than if the rate had no top.
        double closing = (_acceleration * Math.Max(0, allowedSeconds - ShortestSeconds) / 2) + driftDegreesPerSecond;
        double withNoTopRate = 2 * shortfall / (closing + Math.Sqrt((closing * closing) + (_acceleration * shortfall)));
        return Math.Max(withNoTopRate, shortfall / (RateDegreesPerSecond + driftDegreesPerSecond));
    }
}
