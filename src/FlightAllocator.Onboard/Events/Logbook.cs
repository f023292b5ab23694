using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Events;

/// <summary>The record of how each observation ended, in a ring. Its entries are numbered from 0.</summary>
internal sealed class Logbook
{
    public const int Capacity = 4096;

    private readonly ObservationOutcome[] _ring = new ObservationOutcome[Capacity];

    /// <summary>The number of the oldest entry that is still held.</summary>
    public long First => Math.Max(0, End - Capacity);

    /// <summary>The number that the next entry will get.</summary>
    public long End { get; private set; }

    public void Add(in ObservationOutcome outcome) => _ring[End++ % Capacity] = outcome;

    /// <summary>Null if that entry is not held, or is no outcome.</summary>
    public ObservationOutcome? OutcomeAt(long number) => number >= First && number < End ? _ring[number % Capacity] : null;
}
