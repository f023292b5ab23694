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
        string[] Row(SatelliteResult satellite, Observation observation)
        {
            string Time(double seconds) => UtcTime.Format(ResultPrinter.TimeOf(satellite, seconds));
            string[] names = [CsvOutput.AsText(result.NameOf(satellite)), CsvOutput.AsText(result.NameOfTask(observation.Task))];
            string[] outcome = [$"{observation.Score}", StateText.Key(satellite.StateOf(observation))];
            PlanTask? task = result.FindTask(observation.Task);
            return planar
                ? [.. names, $"{observation.StartSeconds}", .. outcome, $"{task?.XKm}", $"{task?.YKm}"]
                : [.. names, Time(observation.StartSeconds), Time(observation.EndSeconds), .. outcome, $"{task?.LatitudeDegrees}", $"{task?.LongitudeDegrees}"];
        }

        CsvOutput.Write(
            terminal,
            planar ? ["satellite", "task", "reached_s", "score", "state", "x_km", "y_km"] : ["satellite", "task", "start", "end", "score", "state", "lat_deg", "lon_deg"],
            result.Observations.Select(flown => Row(flown.Satellite, flown.Observation)));
    }
}
