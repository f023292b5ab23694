using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Judges the wall clock against the monotonic one, the stored time and what others say. Only schedules and slots use wall time; no timer does.</summary>
/// <param name="rate">Seconds of wall time in one of the monotonic clock; above 1 only on a bench.</param>
internal sealed class TrustedClock(double rate, EventLog events)
{
    /// <summary>The start of 2010. Boards without a clock battery boot in 1970 or in 2000.</summary>
    public const long EarliestUnixMilliseconds = 1_262_304_000_000;

    /// <summary>A greater difference from the monotonic clock means that the wall clock was set.</summary>
    private const int ToleranceMilliseconds = 2000;
    private const int SteadyMilliseconds = 30_000;

    /// <summary>The stored time follows a greater leap only on another's word, or a fast clock would make the right one look wrong for as long.</summary>
    private const int MostUnconfirmedLeapMilliseconds = 3_600_000;

    /// <summary>A plan is signed when its uplink begins, which may be a while before a node hears of it.</summary>
    private const int GroundToleranceMilliseconds = 60_000;

    private long? _observedMilliseconds;
    private long _steadyAtMilliseconds = long.MinValue;
    private bool _isOutvoted;
    private bool _wasDoubted;

    public long UnixMilliseconds { get; private set; }

    /// <summary>A time that has surely come, which is stored: a clock that boots earlier than this is wrong.</summary>
    public long LatestTrustedUnixMilliseconds { get; private set; }

    /// <summary>It reads earlier than can be.</summary>
    public bool IsInvalid { get; private set; }

    /// <summary>Nothing on board speaks against it, though the neighbours may.</summary>
    public bool IsSound { get; private set; }

    public bool IsTrusted => IsSound && !_isOutvoted;

    /// <summary>It is far past the time that has surely come, and no other clock has borne it out.</summary>
    public bool HasLeapt => LatestTrustedUnixMilliseconds >= EarliestUnixMilliseconds && UnixMilliseconds - LatestTrustedUnixMilliseconds > MostUnconfirmedLeapMilliseconds;

    /// <summary>How often it has been set since the boot.</summary>
    public int Steps { get; private set; }

    public double Rate => rate;

    /// <summary>Reports are written between cycles, when <see cref="UnixMilliseconds"/> is as old as the last one.</summary>
    public long UnixMillisecondsAt(long nowMilliseconds) => UnixMilliseconds + (long)((nowMilliseconds - (_observedMilliseconds ?? nowMilliseconds)) * rate);

    public double SecondsSince(long unixMilliseconds) => (UnixMilliseconds - unixMilliseconds) / 1000.0;

    public void RestoreLatestTrusted(long unixMilliseconds) => LatestTrustedUnixMilliseconds = unixMilliseconds;

    /// <summary>Accepts a clock that is earlier than it has been.</summary>
    public void ForgetLatestTrusted() => LatestTrustedUnixMilliseconds = Math.Min(LatestTrustedUnixMilliseconds, UnixMilliseconds);

    /// <summary>Another clock reads the same, which outweighs what was stored.</summary>
    public void Confirm()
    {
        if (UnixMilliseconds >= EarliestUnixMilliseconds)
        {
            LatestTrustedUnixMilliseconds = UnixMilliseconds;
        }
    }

    public void CompareWithGround(long groundUnixMilliseconds, long nowMilliseconds)
    {
        if (Math.Abs((double)groundUnixMilliseconds - UnixMillisecondsAt(nowMilliseconds)) < GroundToleranceMilliseconds)
        {
            Confirm();
        }
    }

    public void SetOutvoted(bool isOutvoted)
    {
        if (isOutvoted && !_isOutvoted)
        {
            events.Raise(EventCode.ClockOutvoted, UnixMilliseconds / 1000);
        }

        _isOutvoted = isOutvoted;
    }

    public void Observe(long nowMilliseconds, long unixMilliseconds)
    {
        double elapsedMilliseconds = (nowMilliseconds - (_observedMilliseconds ?? nowMilliseconds)) * rate;
        double jumpMilliseconds = _observedMilliseconds is null ? 0 : (double)unixMilliseconds - UnixMilliseconds - elapsedMilliseconds;
        _observedMilliseconds = nowMilliseconds;
        UnixMilliseconds = unixMilliseconds;
        if (Math.Abs(jumpMilliseconds) > ToleranceMilliseconds * rate)
        {
            // Somebody has set the clock, which outweighs what was stored.
            _steadyAtMilliseconds = nowMilliseconds + (long)(SteadyMilliseconds / rate);
            Steps++;
            ForgetLatestTrusted();
            events.Raise(EventCode.ClockStepped, (long)jumpMilliseconds);
        }

        Judge(nowMilliseconds);
        if (IsTrusted)
        {
            AdvanceLatestTrusted((long)elapsedMilliseconds);
        }
    }

    private void Judge(long nowMilliseconds)
    {
        long earliest = Math.Max(EarliestUnixMilliseconds, LatestTrustedUnixMilliseconds - (long)(ToleranceMilliseconds * rate));
        bool wasInvalid = IsInvalid;
        IsInvalid = UnixMilliseconds < earliest;
        IsSound = !IsInvalid && nowMilliseconds >= _steadyAtMilliseconds;
        if (IsInvalid && !wasInvalid)
        {
            events.Raise(EventCode.ClockInvalid, UnixMilliseconds / 1000);
        }
        else if (_wasDoubted && IsTrusted)
        {
            events.Raise(EventCode.ClockTrusted, UnixMilliseconds / 1000);
        }

        _wasDoubted = !IsTrusted;
    }

    private void AdvanceLatestTrusted(long elapsedMilliseconds)
    {
        LatestTrustedUnixMilliseconds += elapsedMilliseconds;
        if (!HasLeapt)
        {
            LatestTrustedUnixMilliseconds = UnixMilliseconds;
        }
    }
}
