using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>What a <see cref="DailyTrial"/> that passed went through, and what it got done.</summary>
internal sealed record DailyFigures
{
    public int Revisions { get; init; }

    public int PowerCuts { get; init; }

    public int CutsInWrites { get; init; }

    public int WrongClocks { get; init; }

    public int Silences { get; init; }

    /// <summary>Images of a target that was truly in view, and had not been imaged under that day's plan.</summary>
    public int GoodImages { get; init; }

    public int AlertsAccepted { get; init; }

    public int AlertsImaged { get; init; }

    /// <summary>The record's entries by their last state, all found true.</summary>
    public required IReadOnlyDictionary<ObservationState, int> Recorded { get; init; }

    public double ReserveWattHours { get; init; }

    public double LowestWattHours { get; init; }

    public double LowestOnRightClockWattHours { get; init; }

    /// <summary>The most that any recorder held, as a share of its capacity.</summary>
    public double FullestRecorder { get; init; }
}
