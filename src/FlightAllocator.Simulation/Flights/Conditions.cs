using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Flights;

/// <summary>What a scenario's clouds and failures make of an observation.</summary>
internal sealed class Conditions(Scenario scenario)
{
    private readonly ILookup<int, Cloud> _clouds = scenario.Clouds.ToLookup(cloud => cloud.Task);
    private readonly ILookup<int, PowerFailure> _failures = scenario.Failures.ToLookup(failure => failure.Satellite);

    public bool HasPower(int satellite, double fromSeconds, double toSeconds) =>
        !_failures[satellite].Any(failure => failure.AtSeconds <= toSeconds && fromSeconds < failure.UntilSeconds);

    public Attempt Attempt(int satellite, int task, double startSeconds, double endSeconds)
    {
        bool isCloudy = _clouds[task].Any(cloud => cloud.StartSeconds <= startSeconds && startSeconds < cloud.EndSeconds);
        var attempt = new Attempt(satellite, task, startSeconds, endSeconds, isCloudy ? ObservationState.Failed : ObservationState.Done);
        return HasPower(satellite, startSeconds, endSeconds) ? attempt : attempt with { State = ObservationState.Missed };
    }
}
