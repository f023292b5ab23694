namespace FlightAllocator.Simulation;

/// <summary>An observation that a payload really made, or tried to. Its start and end are in true time.</summary>
internal sealed record Execution(int Satellite, uint PlanId, int Task, long StartUnixMilliseconds, long EndUnixMilliseconds, bool Succeeded)
{
    /// <summary>Its start by the node's clock, which is what the agenda and the record give.</summary>
    public long BookedUnixMilliseconds { get; init; }

    public Place Place { get; init; }

    /// <summary>What the image takes in the recorder; 0 if it failed.</summary>
    public double Megabytes { get; init; }

    public AttemptKey Key => new(PlanId, Task, BookedUnixMilliseconds);

    /// <summary>How far the node's clock was ahead of the truth.</summary>
    public long ClockErrorMilliseconds => BookedUnixMilliseconds - StartUnixMilliseconds;
}
