namespace FlightAllocator.Core.Orbits;

/// <summary>The WGS-84 ellipsoid and its rotation. UTC stands in for UT1, and polar motion is left out.</summary>
internal static class Earth
{
    public const double EquatorRadiusKm = 6378.137;

    /// <summary>The rate of <see cref="SiderealRadians"/>.</summary>
    public const double TurnRadiansPerSecond = 7.2921158553e-5;

    private const double Flattening = 1 / 298.257223563;
    private const double EccentricitySquared = Flattening * (2 - Flattening);
    private const long J2000UnixMilliseconds = 946_728_000_000;

    public static double DaysSinceJ2000(long unixMilliseconds) => (unixMilliseconds - J2000UnixMilliseconds) / 86_400_000.0;

    /// <summary>Greenwich mean sidereal time (IAU 1982): the turn that takes Earth-fixed axes to SGP4's inertial ones.</summary>
    public static double SiderealRadians(long unixMilliseconds)
    {
        double centuries = DaysSinceJ2000(unixMilliseconds) / 36_525;
        double sinceNoonSeconds = (unixMilliseconds - J2000UnixMilliseconds) % 86_400_000 / 1000.0;
        double seconds = 67_310.54841 + sinceNoonSeconds + (centuries * (8_640_184.812866 + (centuries * (0.093104 - (6.2e-6 * centuries)))));
        double turns = seconds / 86_400;
        return Math.Tau * (turns - Math.Floor(turns));
    }

    /// <summary>The Earth-fixed unit normal of the ellipsoid.</summary>
    public static Vector3D Zenith(double latitudeDegrees, double longitudeDegrees)
    {
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(latitudeDegrees));
        return new Vector3D(cos, 0, sin).TurnedBy(double.DegreesToRadians(longitudeDegrees));
    }

    /// <summary>The Earth-fixed position of a place.</summary>
    public static Vector3D SiteKm(double latitudeDegrees, double longitudeDegrees, double altitudeMeters)
    {
        Vector3D zenith = Zenith(latitudeDegrees, longitudeDegrees);
        double normalKm = EquatorRadiusKm / Math.Sqrt(1 - (EccentricitySquared * zenith.Z * zenith.Z));
        return ((normalKm + (altitudeMeters / 1000)) * zenith) - new Vector3D(0, 0, EccentricitySquared * normalKm * zenith.Z);
    }
}
