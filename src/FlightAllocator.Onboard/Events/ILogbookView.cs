using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Events;

/// <summary>A <see cref="Logbook"/>, without the means to write in it.</summary>
internal interface ILogbookView
{
    /// <summary>The number of the oldest entry that is still held.</summary>
    long First { get; }

    /// <summary>The number that the next entry will get.</summary>
    long End { get; }

    /// <summary>Null if that entry is not held, or is no outcome.</summary>
    ObservationOutcome? OutcomeAt(long number);
}
