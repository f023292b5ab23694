using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>One row for each observation.</summary>
internal static class ScheduleCsv
{
    public static void Write(Terminal terminal, ClusterResult result)
    {
        bool planar = result.Plan?.Plan.Header.Model == RouteModel.Planar;
        string[] timing = planar ? ["reached_s"] : ["start", "end"];
        CsvOutput.Write(
            terminal, ["satellite", "task", .. timing, "score", "state", .. PlaceHeadings(planar)], result.Observations.Select(flown => Row(result, flown.Satellite, flown.Observation, planar)));
    }

    public static string[] PlaceHeadings(bool planar) => planar ? ["x_km", "y_km"] : ["lat_deg", "lon_deg"];

    public static string[] PlaceCells(bool planar, PlanTask? task) => planar ? [$"{task?.XKm}", $"{task?.YKm}"] : [$"{task?.LatitudeDegrees}", $"{task?.LongitudeDegrees}"];

    private static string[] Row(ClusterResult result, SatelliteResult satellite, Observation observation, bool planar)
    {
        string Time(double seconds) => UtcTime.Format(ResultPrinter.TimeOf(satellite, seconds));
        string[] timing = planar ? [$"{observation.StartSeconds}"] : [Time(observation.StartSeconds), Time(observation.EndSeconds)];

        // Without its plan, a planar schedule has no columns for its places.
        bool hasColumns = planar || satellite.Cluster?.Model != RouteModel.Planar;
        return
        [
            CsvOutput.AsText(result.NameOf(satellite)), CsvOutput.AsText(result.NameOfTask(observation.Task)), .. timing, $"{observation.Score}", StateText.Key(satellite.StateOf(observation)),
            .. PlaceCells(planar, hasColumns ? Places.Find(result.Plan, satellite.Cluster, observation.Task) : null),
        ];
    }
}
