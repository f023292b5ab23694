using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Visibility;

/// <summary>Rules a task out from the satellites' elements alone, with no search for windows. A task that passes may still have none.</summary>
internal static class ClusterReach
{
    private const double GravityCubicKmPerSecondSquared = 398_600.8;

    /// <summary>For the Earth's flattening, and the orbit's swing about its mean elements.</summary>
    private const double MarginDegrees = 1;
    private const double MarginKm = 50;

    /// <summary>No satellite of the plan both has a sensor for the task and ever comes near enough to its latitude.</summary>
    public static bool IsBeyond(Plan plan, in PlanTask task)
    {
        foreach (ref readonly PlanSatellite satellite in plan.Satellites)
        {
            bool hasSensor = task.Sensors == 0 || (task.Sensors & satellite.Sensors) != 0;
            bool comesNear = plan.Header.Model == RouteModel.Planar || Math.Abs(task.LatitudeDegrees) <= HighestLatitudeDegrees(satellite);
            if (hasSensor && comesNear)
            {
                return false;
            }
        }

        return true;
    }

    private static double HighestLatitudeDegrees(in PlanSatellite satellite)
    {
        MeanElements orbit = satellite.Orbit;
        double radiansPerSecond = orbit.RevolutionsPerDay * Math.Tau / 86_400;
        double apogeeKm = (Math.Cbrt(GravityCubicKmPerSecondSquared / (radiansPerSecond * radiansPerSecond)) * (1 + orbit.Eccentricity)) + MarginKm;
        double horizonRadians = Math.Asin(Math.Min(1, Earth.EquatorRadiusKm / apogeeKm));
        double offNadirRadians = Math.Min(double.DegreesToRadians(satellite.MaxOffNadirDegrees), horizonRadians);
        double sidewaysRadians = Math.Asin(Math.Min(1, apogeeKm / Earth.EquatorRadiusKm * Math.Sin(offNadirRadians))) - offNadirRadians;
        return 90 - Math.Abs(90 - orbit.InclinationDegrees) + double.RadiansToDegrees(sidewaysRadians) + MarginDegrees;
    }
}
