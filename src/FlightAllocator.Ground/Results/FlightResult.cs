using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Results;

/// <summary>A flight, with what it was flown under.</summary>
/// <param name="Plan">As it was uplinked, without the alerts.</param>
internal sealed record FlightResult(Plan Plan, ClusterSettings Settings, Scenario Scenario, FlightRecord Record)
{
    /// <summary>The record is of the ground's allocation, and no node ran.</summary>
    public bool IsAsPlanned { get; init; }

    /// <summary>The ground's allocation under the same scenario, if the plan has one.</summary>
    public FlightRecord? Baseline { get; init; }

    /// <summary>All that was sent, the lead included, over the hours of the plan.</summary>
    public double KilobytesPerSatelliteHour => Record.BytesOnAir / 1000.0 / Plan.Satellites.Length / (Plan.Header.DurationSeconds / 3600);
}
