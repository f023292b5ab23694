namespace FlightAllocator.Core.Auction;

/// <summary>A task within a satellite's reach. Candidates sort with the most promising first.</summary>
internal readonly record struct Candidate(int Task, double GainCeiling, double DurationSeconds) : IComparable<Candidate>
{
    /// <summary>The fixed order among equal gains: the shorter observation, then the lower index.</summary>
    public bool WinsTieWith(in Candidate other) =>
        DurationSeconds != other.DurationSeconds ? DurationSeconds < other.DurationSeconds : Task < other.Task;

    public int CompareTo(Candidate other) =>
        GainCeiling != other.GainCeiling ? other.GainCeiling.CompareTo(GainCeiling)
        : Task == other.Task ? 0
        : WinsTieWith(other) ? -1 : 1;
}
