namespace FlightAllocator.Core.Orbits;

internal static class Sun
{
    /// <summary>The inertial unit vector from the Earth's centre, by the Astronomical Almanac's low-precision series (0.01°).</summary>
    public static Vector3D Direction(double daysSinceJ2000)
    {
        double anomaly = double.DegreesToRadians(357.528 + (0.9856003 * daysSinceJ2000));
        double longitudeDegrees = 280.460 + (0.9856474 * daysSinceJ2000) + (1.915 * Math.Sin(anomaly)) + (0.020 * Math.Sin(2 * anomaly));
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(longitudeDegrees));
        (double sinTilt, double cosTilt) = Math.SinCos(double.DegreesToRadians(23.439 - (4e-7 * daysSinceJ2000)));
        return new(cos, cosTilt * sin, sinTilt * sin);
    }
}
