using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>One point for each observation, as RFC 7946 has it. A task whose place is not known has no geometry.</summary>
internal static class ScheduleGeoJson
{
    public static void Write(Terminal terminal, ClusterResult result) => terminal.WriteJson(new
    {
        Type = "FeatureCollection",
        result.Agreed,
        result.Conflicts,
        Features = result.Observations.Select(flown => Feature(Places.Find(result.Plan, flown.Satellite.Cluster, flown.Observation.Task), new
        {
            Satellite = result.NameOf(flown.Satellite),
            Task = result.NameOfTask(flown.Observation.Task),
            Start = ResultPrinter.TimeOf(flown.Satellite, flown.Observation.StartSeconds),
            End = ResultPrinter.TimeOf(flown.Satellite, flown.Observation.EndSeconds),
            flown.Observation.Score,
            State = flown.Satellite.StateOf(flown.Observation),
        })),
    });

    public static object Feature(PlanTask? place, object properties) => new
    {
        Type = "Feature",
        Geometry = place is { } task ? PointAt(task.LatitudeDegrees, task.LongitudeDegrees) : null,
        Properties = properties,
    };

    public static object PointAt(double latitudeDegrees, double longitudeDegrees) =>
        new { Type = "Point", Coordinates = new[] { Math.IEEERemainder(longitudeDegrees, 360), latitudeDegrees } };
}
