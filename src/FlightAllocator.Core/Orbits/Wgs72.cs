namespace FlightAllocator.Core.Orbits;

/// <summary>The gravity model to which SGP4 elements are fitted. Lengths are in Earth radii and times in minutes.</summary>
internal static class Wgs72
{
    public const double RadiusKm = 6378.135;
    public const double J2 = 0.001082616;
    public const double J3OverJ2 = -0.00000253881 / J2;
    public const double J4 = -0.00000165597;

    /// <summary>√GM, for GM = 398,600.8 km³/s².</summary>
    public const double RootGravity = 0.07436691613317342;

    public static double SemiMajorAxis(double radiansPerMinute) => Math.Pow(RootGravity / radiansPerMinute, 2.0 / 3);
}
