using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Importers.Orbits;

/// <summary>What makes an orbit usable, whichever format it came in.</summary>
internal static class OrbitRules
{
    public static Bounds Inclination => new(0, 180);

    public static Bounds Angle => new(-360, 360);

    public static Bounds Eccentricity => new(0, 0.9999999);

    public static Bounds MeanMotion => new(0, 17.9, LowExcluded: true);

    public static Bounds Drag => new(-10, 10);

    public static string OtherTheory(string theory) => $"these elements are for another theory ({theory}), and only SGP4 elements can be used";

    public static double SemiMajorAxisKm(double revolutionsPerDay) => Wgs72.RadiusKm * Wgs72.SemiMajorAxis(revolutionsPerDay * Math.Tau / 1440);

    /// <summary>The ratio of Kozai's mean motion, which element sets give, to that of the mean ellipse. It is worth up to 6 km of height.</summary>
    public static double KozaiFactor(double axisKm, double eccentricity, double inclinationDegrees)
    {
        double cosine = Math.Cos(double.DegreesToRadians(inclinationDegrees));
        return 1 + (0.75 * Wgs72.J2 * ((3 * cosine * cosine) - 1) / Math.Pow(1 - (eccentricity * eccentricity), 1.5) * Math.Pow(Wgs72.RadiusKm / axisKm, 2));
    }

    /// <summary>The mean semi-major axis, less the equator's radius.</summary>
    public static double MeanAltitudeKm(in MeanElements orbit) =>
        SemiMajorAxisKm(orbit.RevolutionsPerDay / KozaiFactor(SemiMajorAxisKm(orbit.RevolutionsPerDay), orbit.Eccentricity, orbit.InclinationDegrees)) - Wgs72.RadiusKm;

    /// <summary>Whether drag ends the orbit by the given time. Far past that end SGP4 gives positions again, so the way there is sampled.</summary>
    public static bool DecaysBy(in MeanElements orbit, long unixMilliseconds)
    {
        const int Samples = 200;
        var theory = new Sgp4(orbit);
        double minutes = theory.MinutesSinceEpoch(unixMilliseconds);
        return Enumerable.Range(1, Samples).Any(sample => theory.Locate(minutes * sample / Samples, out _) != OrbitFault.None);
    }

    /// <summary>Why elements that are each in range cannot be flown, or null.</summary>
    public static string? FindFault(in MeanElements orbit)
    {
        double perigeeKm = (SemiMajorAxisKm(orbit.RevolutionsPerDay) * (1 - orbit.Eccentricity)) - Wgs72.RadiusKm;
        return PlanValidator.CheckOrbit(orbit) switch
        {
            PlanFault.DeepSpaceOrbit =>
                $"is in a deep-space orbit: its period is {1440 / orbit.RevolutionsPerDay:N0} minutes, and only periods under {MeanElements.DeepSpacePeriodMinutes} are supported",
            _ when perigeeKm < 0 => $"has its perigee {-perigeeKm:N0} km below the ground",
            PlanFault.None => null,
            _ => "has elements that describe no orbit",
        };
    }
}
