using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Plans;

/// <summary>A plan with the user's names for its rows, which stay on the ground. Sensor n is bit n of a sensor mask.</summary>
internal sealed record NamedPlan(
    string Name,
    Plan Plan,
    IReadOnlyList<string> SatelliteNames,
    IReadOnlyList<string> TaskNames,
    IReadOnlyList<string> SensorNames);
