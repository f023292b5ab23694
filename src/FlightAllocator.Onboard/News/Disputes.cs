namespace FlightAllocator.Onboard.News;

/// <summary>
/// Equal logs give equal views. If they go on differing, some satellite has written one edition twice, as after a boot with neither its
/// storage nor the time. Nobody can tell which, so all start new editions, and those say all that stands.
/// </summary>
internal sealed class Disputes(Newsdesk desk, OwnNotices own)
{
    private const int PatienceMilliseconds = 600_000;

    /// <summary>Each edition costs a save, so a neighbour that asks without end is heeded only this often.</summary>
    private const int PauseMilliseconds = PatienceMilliseconds / 2;

    private (uint View, long SinceMilliseconds)? _disputed;
    private long _pausedUntilMilliseconds;

    public void Begin()
    {
        _disputed = null;
        _pausedUntilMilliseconds = long.MinValue;
    }

    /// <param name="disputedView">This satellite's view, if a neighbour with equal logs holds another.</param>
    public void Settle(uint? disputedView, long nowMilliseconds)
    {
        if (disputedView is { } view && view != _disputed?.View)
        {
            _disputed = (view, nowMilliseconds);
        }

        bool raises = disputedView is not null && nowMilliseconds - _disputed?.SinceMilliseconds >= PatienceMilliseconds;
        if ((raises || desk.HasHeardDispute) && nowMilliseconds >= _pausedUntilMilliseconds)
        {
            own.Restate(asksTheOthers: raises);
            desk.HasHeardDispute = false;
            _disputed = null;
            _pausedUntilMilliseconds = nowMilliseconds + PauseMilliseconds;
        }
    }
}
