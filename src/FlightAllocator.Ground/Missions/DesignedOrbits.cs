using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Orbits;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>Orbits given by classical elements, singly or as a Walker pattern. They are taken as mean elements.</summary>
internal static class DesignedOrbits
{
    private const double SecondsPerYear = 365.2421897 * 86_400;

    private static readonly string[] ElementKeys =
    [
        "altitude_km", "semi_major_axis_km", "revs_per_day", "eccentricity", "inclination_deg", "raan_deg", "arg_perigee_deg",
        "mean_anomaly_deg", "true_anomaly_deg", "epoch", "bstar",
    ];

    public static List<Named<MeanElements>> Single(Section design, string? name, MissionContext context)
    {
        design.AllowOnly(ElementKeys);
        return ReadElements(design, context) is MeanElements orbit ? [new(orbit, design.Origin, name, null)] : [];
    }

    /// <summary>Walker's i:t/p/f. The elements are those of the first satellite of the first plane.</summary>
    public static List<Named<MeanElements>> Walker(Section design, string? name, MissionContext context)
    {
        design.AllowOnly(["satellites", "planes", "phasing", "pattern", .. ElementKeys]);
        CellReader reader = context.Reader;
        long? total = reader.Whole(design.Required("satellites"), 1, Limits.Largest.Satellites);
        long? planes = reader.Whole(design.Required("planes"), 1, Limits.Largest.Satellites);
        long phasing = reader.Whole(design["phasing"], 0, (planes ?? Limits.Largest.Satellites) - 1) ?? 0;
        double nodeSpread = reader.Choice(design["pattern"], "delta", "star") == 1 ? 180 : 360;
        if (total % planes > 0)
        {
            design.Error("planes", $"{total} satellites do not divide evenly among {planes} planes");
        }

        if (ReadElements(design, context) is not MeanElements first || total % planes != 0)
        {
            return [];
        }

        int perPlane = (int)(total / planes)!;
        return [.. from plane in Enumerable.Range(0, (int)planes!)
                   from slot in Enumerable.Range(0, perPlane)
                   let orbit = first with
                   {
                       AscendingNodeDegrees = Turned(first.AscendingNodeDegrees + (nodeSpread * plane / planes.Value)),
                       MeanAnomalyDegrees = Turned(first.MeanAnomalyDegrees + (360.0 * slot / perPlane) + (360.0 * phasing * plane / total!.Value)),
                   }
                   select new Named<MeanElements>(orbit, design.Origin, $"{name ?? "walker"}-{(planes > 1 ? $"{plane + 1}-" : "")}{slot + 1}", null)];
    }

    private static MeanElements? ReadElements(Section design, MissionContext context)
    {
        CellReader reader = context.Reader;
        int errors = context.Problems.ErrorCount;
        double Angle(string key) => reader.Number(design[key], OrbitRules.Angle) ?? 0;

        double eccentricity = reader.Number(design["eccentricity"], OrbitRules.Eccentricity) ?? 0;
        string? sizeKey = design.OneOf("altitude_km", "semi_major_axis_km", "revs_per_day");
        double? revolutions = reader.Number(design["revs_per_day"], OrbitRules.MeanMotion);
        double? axisKm = revolutions is double given ? OrbitRules.SemiMajorAxisKm(given)
            : reader.Number(design["altitude_km"], new(100, 1e6)) + Wgs72.RadiusKm ?? reader.Number(design["semi_major_axis_km"], new(Wgs72.RadiusKm + 100, 1e6));
        double? inclination = design.Required("inclination_deg") is Cell cell && cell.Text.Equals("sso", StringComparison.OrdinalIgnoreCase)
            ? SunSynchronous(axisKm, eccentricity, cell, context.Problems)
            : reader.Number(design["inclination_deg"], OrbitRules.Inclination);
        bool byTrueAnomaly = design.Has("true_anomaly_deg") && design.OneOf("mean_anomaly_deg", "true_anomaly_deg") is not null;
        var orbit = new MeanElements
        {
            EpochUnixMicroseconds = UtcTime.ToUnixMicroseconds(reader.Time(design["epoch"]) ?? context.Start),
            RevolutionsPerDay = revolutions ?? KozaiRevolutionsPerDay(axisKm ?? 1, eccentricity, inclination ?? 0),
            Eccentricity = eccentricity,
            InclinationDegrees = inclination ?? 0,
            AscendingNodeDegrees = Turned(Angle("raan_deg")),
            PerigeeArgumentDegrees = Turned(Angle("arg_perigee_deg")),
            MeanAnomalyDegrees = Turned(byTrueAnomaly ? MeanAnomaly(Angle("true_anomaly_deg"), eccentricity) : Angle("mean_anomaly_deg")),
            Drag = reader.Number(design["bstar"], OrbitRules.Drag) ?? 0,
        };
        return context.Problems.ErrorCount == errors && sizeKey is not null && inclination is not null ? orbit : null;
    }

    private static double Turned(double degrees) => CellReader.Round(degrees - (360 * Math.Floor(degrees / 360)), 6);

    private static double RadiansPerSecond(double axisKm) => Wgs72.RootGravity / 60 / Math.Pow(axisKm / Wgs72.RadiusKm, 1.5);

    /// <summary>The inclination at which J2 turns the plane once a year.</summary>
    private static double? SunSynchronous(double? axisKm, double eccentricity, in Cell cell, Problems problems)
    {
        if (axisKm is not double axis)
        {
            return null;
        }

        double radiusOverParameter = Wgs72.RadiusKm / (axis * (1 - (eccentricity * eccentricity)));
        double cosine = -Math.Tau / SecondsPerYear / (1.5 * Wgs72.J2 * radiusOverParameter * radiusOverParameter * RadiansPerSecond(axis));
        if (cosine < -1)
        {
            problems.Error(cell, "no orbit this high is Sun-synchronous");
            return null;
        }

        return CellReader.Round(double.RadiansToDegrees(Math.Acos(cosine)), 4);
    }

    private static double KozaiRevolutionsPerDay(double axisKm, double eccentricity, double inclinationDegrees) =>
        CellReader.Round(RadiansPerSecond(axisKm) * OrbitRules.KozaiFactor(axisKm, eccentricity, inclinationDegrees) * 86_400 / Math.Tau, 8);

    private static double MeanAnomaly(double trueAnomalyDegrees, double eccentricity)
    {
        (double sine, double cosine) = Math.SinCos(double.DegreesToRadians(trueAnomalyDegrees));
        double eccentric = Math.Atan2(Math.Sqrt(1 - (eccentricity * eccentricity)) * sine, eccentricity + cosine);
        return double.RadiansToDegrees(eccentric - (eccentricity * Math.Sin(eccentric)));
    }
}
