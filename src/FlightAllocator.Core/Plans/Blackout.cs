namespace FlightAllocator.Core.Plans;

/// <summary>A stretch, in seconds from the plan's start, in which one satellite makes no observation.</summary>
internal readonly record struct Blackout(int Satellite, double StartSeconds, double EndSeconds);
