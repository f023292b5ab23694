using FlightAllocator.Core.Orbits;

namespace FlightAllocator.Core.Routes.Orbital;

/// <summary>Inertial unit vectors from the satellite. Sites are Earth-fixed.</summary>
internal readonly struct Pointing(Ephemeris ephemeris)
{
    public Vector3D At(Vector3D siteKm, double seconds) => ephemeris.ToInertial((siteKm - ephemeris.SatelliteKm.At(seconds)).Unit(), seconds);

    public Vector3D Nadir(double seconds) => At(default, seconds);

    /// <summary>The line of sight to this site never turns faster; nor does nadir.</summary>
    public double DriftDegreesPerSecond(Vector3D siteKm)
    {
        double nearestKm = Math.Max(ephemeris.Bounds.LowestRadiusKm - siteKm.Length, Ephemeris.ToleranceKm);
        return double.RadiansToDegrees((ephemeris.Bounds.SpeedKmPerSecond / nearestKm) + Earth.TurnRadiansPerSecond);
    }
}
