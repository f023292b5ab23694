namespace FlightAllocator.Core.Orbits;

/// <summary>A stretch of time, in seconds from the plan's start.</summary>
internal readonly record struct Window(double StartSeconds, double EndSeconds);
