using FlightAllocator.Ground.Results;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Report;

/// <summary>What the page of a flight shows beyond a schedule's. It is `FlightRecord` in Assets/types.js.</summary>
internal static class FlightData
{
    public static object Of(FlightResult flight, CancellationToken cancellation)
    {
        FlightRecord record = flight.Record;
        double endSeconds = flight.Plan.Header.DurationSeconds;
        return new
        {
            AsPlanned = flight.IsAsPlanned,
            PlannedTasks = flight.Plan.Tasks.Length,
            BaselineValue = flight.Baseline?.Value,
            record.Repeats,
            record.BytesOnAir,
            flight.KilobytesPerSatelliteHour,
            Alerts = record.Alerts.Select(outcome => new
            {
                outcome.Task,
                At = outcome.Alert.AtSeconds,
                Deadline = Math.Min(outcome.Alert.Task.DeadlineSeconds, endSeconds),
                outcome.Alert.Satellite,
                Problem = outcome.Refusal,
                Image = outcome.Image is { } image ? new { image.Satellite, Start = image.StartSeconds, image.Value } : null,
            }),
            Commands = record.Commands.Select(outcome => new { At = outcome.Command.AtSeconds, outcome.Command.Satellite, Send = outcome.Command.Spec.Name, Problem = outcome.Refusal }),
            Outages = flight.Scenario.Failures.Where(failure => failure.AtSeconds < endSeconds)
                .Select(failure => new { failure.Satellite, From = failure.AtSeconds, To = Math.Min(failure.UntilSeconds, endSeconds) }),
            Hearing = flight.IsAsPlanned ? null : LinkHistory.Of(flight, cancellation),
        };
    }
}
