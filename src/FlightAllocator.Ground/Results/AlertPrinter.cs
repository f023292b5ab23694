using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>What the demo's alert adds to a result.</summary>
internal sealed class AlertPrinter(PlanHeader header, AlertResult alert)
{
    private bool IsPlanar => header.Model == RouteModel.Planar;

    /// <summary>Null unless the result is the demo's.</summary>
    public static AlertPrinter? Of(ClusterResult result) => result is { Plan: { } named, Alert: { } alert } ? new(named.Plan.Header, alert) : null;

    public object Json()
    {
        PlanTask? onEarth = IsPlanar ? null : alert.Raised?.Task;
        PlanTask? onPlane = IsPlanar ? alert.Raised?.Task : null;
        return new
        {
            Alert = new
            {
                RaisedBy = alert.Raised?.Satellite,
                Task = alert.Raised?.Number,
                LatDeg = (float?)onEarth?.LatitudeDegrees,
                LonDeg = (float?)onEarth?.LongitudeDegrees,
                onPlane?.XKm,
                onPlane?.YKm,
                alert.Raised?.Task.Value,
                TakenBy = alert.Taking?.Satellite,
                Start = alert.Taking is { } taking ? UtcTime.At(header, taking.StartSeconds) : (DateTimeOffset?)null,
                TakenAfterS = alert.Taking?.AfterSeconds,
                alert.Taking?.GivenUp,
                alert.Problem,
            },
        };
    }

    public string Sentence()
    {
        if (alert.Raised is not { } raised)
        {
            return $"No alert was raised: {alert.Problem}.";
        }

        string raising = $"{raised.Satellite} raised an alert at {PlaceOf(raised.Task)}";
        if (alert.Taking is not { } taking)
        {
            return $"{raising}, but {alert.Problem}.";
        }

        string givenUp = taking.GivenUp.Count == 0 ? "" : $", in place of {string.Join(" and ", taking.GivenUp)}";
        return $"{raising}. Within {taking.AfterSeconds:N1} s {taking.Satellite} had taken it, {TimeOf(taking.StartSeconds)}{givenUp}.";
    }

    private string PlaceOf(in PlanTask task) =>
        IsPlanar ? $"x {task.XKm:0.###} km, y {task.YKm:0.###} km" : $"latitude {task.LatitudeDegrees:F2}, longitude {task.LongitudeDegrees:F2}";

    private string TimeOf(double seconds) => IsPlanar ? $"to be reached after {seconds:F3} s" : $"for {UtcTime.Format(header, seconds)}";
}
