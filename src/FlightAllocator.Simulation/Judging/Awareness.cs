namespace FlightAllocator.Simulation.Judging;

/// <summary>Whether a node can be blamed for what an observation does to a resource: it must have known the true amount when it committed.</summary>
internal sealed class Awareness
{
    /// <summary>The commit horizon, and a little for a clock that is nearly right.</summary>
    public const long CommitLeadMilliseconds = 135_000;

    private long _knownSinceUnixMilliseconds = long.MinValue;

    /// <summary>A node stores a reading only with what it commits on it.</summary>
    private bool _isReadingUnstored;

    /// <summary>It has no way to know, until it is given a reading.</summary>
    public bool IsLost { get; private set; }

    public bool Covers(Execution made)
    {
        bool isCommittedSince = made.StartUnixMilliseconds - CommitLeadMilliseconds > _knownSinceUnixMilliseconds;
        _isReadingUnstored &= !isCommittedSince;
        return isCommittedSince && !IsLost;
    }

    public void NoteReading(long unixMilliseconds)
    {
        _knownSinceUnixMilliseconds = unixMilliseconds;
        _isReadingUnstored = true;
        IsLost = false;
    }

    public void NoteBoot() => IsLost |= _isReadingUnstored;

    public void Lose() => IsLost = true;
}
