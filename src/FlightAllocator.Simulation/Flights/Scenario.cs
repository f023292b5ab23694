using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Simulation.Flights;

/// <summary>
/// What befalls a flight, and no satellite knows beforehand. Times are seconds from the plan's start, and satellites go by
/// their place in the plan. Tasks are numbered as in the plan, and the alerts follow in their order.
/// </summary>
internal sealed record Scenario
{
    public IReadOnlyList<Alert> Alerts { get; init; } = [];

    public IReadOnlyList<Cloud> Clouds { get; init; } = [];

    public IReadOnlyList<TimedCommand> Commands { get; init; } = [];

    public IReadOnlyList<PowerFailure> Failures { get; init; } = [];
}

/// <summary>A task that a satellite's payload adds in flight.</summary>
internal sealed record Alert(double AtSeconds, int Satellite, PlanTask Task);

/// <summary>An observation of the task fails if it begins at the start or later, and before the end.</summary>
internal readonly record struct Cloud(int Task, double StartSeconds, double EndSeconds);

/// <param name="Arguments">All of them, in the dictionary's order.</param>
internal sealed record TimedCommand(double AtSeconds, int Satellite, CommandSpec Spec, double[] Arguments)
{
    /// <summary>The alert that its task argument means. An alert has no number on board until it is raised.</summary>
    public int? Alert { get; init; }
}

internal readonly record struct PowerFailure(double AtSeconds, int Satellite, double UntilSeconds = double.PositiveInfinity);
