using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Results;

/// <summary>What became of the demo's alert: it was taken, or there is a problem.</summary>
internal sealed record AlertResult
{
    public RaisedAlert? Raised { get; init; }

    public AlertTaking? Taking { get; init; }

    /// <summary>Why it was not raised or, if it was, not taken.</summary>
    public string? Problem { get; init; }
}

/// <param name="Number">What the satellite numbered the task.</param>
internal sealed record RaisedAlert(string Satellite, PlanTask Task, int Number);

/// <param name="StartSeconds">Of the observation, from the plan's start.</param>
/// <param name="AfterSeconds">From the command until every satellite was seen to have answered the alert.</param>
/// <param name="GivenUp">The tasks that left the taker's schedule.</param>
internal sealed record AlertTaking(string Satellite, double StartSeconds, double AfterSeconds, IReadOnlyList<string> GivenUp);
