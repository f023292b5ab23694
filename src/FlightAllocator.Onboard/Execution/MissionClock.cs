using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Execution;

/// <summary>Judges the wall clock against the monotonic one. Only schedules and slots use wall time; no timer does.</summary>
/// <param name="rate">Seconds of wall time in one of the monotonic clock; above 1 only on a bench.</param>
internal sealed class MissionClock(double rate, EventLog events)
{
    /// <summary>The start of 2010. Boards without a clock battery boot in 1970 or in 2000.</summary>
    public const long EarliestUnixMilliseconds = 1_262_304_000_000;
    private const int StepMilliseconds = 2000;
    private const int SteadyMilliseconds = 30_000;

    private long? _observedMilliseconds;
    private long _steadyAtMilliseconds = long.MinValue;
    private bool _isInvalid;
    private bool _isDoubted;

    public long UnixMilliseconds { get; private set; }

    /// <summary>The latest time that was trusted, which is stored: a clock that boots earlier than this is wrong.</summary>
    public long LatestTrustedUnixMilliseconds { get; set; }

    public bool IsTrusted => _observedMilliseconds is not null && !_isDoubted;

    public double Rate => rate;

    /// <summary>Reports are written between cycles, when <see cref="UnixMilliseconds"/> is as old as the last one.</summary>
    public long UnixMillisecondsAt(long nowMilliseconds) => UnixMilliseconds + (long)((nowMilliseconds - (_observedMilliseconds ?? nowMilliseconds)) * rate);

    public double SecondsSince(long unixMilliseconds) => (UnixMilliseconds - unixMilliseconds) / 1000.0;

    public void Observe(long nowMilliseconds, long unixMilliseconds)
    {
        double step = _observedMilliseconds is { } last ? (double)unixMilliseconds - UnixMilliseconds - ((nowMilliseconds - last) * rate) : 0;
        (_observedMilliseconds, UnixMilliseconds) = (nowMilliseconds, unixMilliseconds);
        if (Math.Abs(step) > StepMilliseconds * rate)
        {
            // Somebody has set the clock, which outweighs what was stored.
            (_steadyAtMilliseconds, LatestTrustedUnixMilliseconds) = (nowMilliseconds + (long)(SteadyMilliseconds / rate), 0);
            events.Raise(EventCode.ClockStepped, (long)step);
        }

        bool invalid = unixMilliseconds < Math.Max(EarliestUnixMilliseconds, LatestTrustedUnixMilliseconds - (long)(StepMilliseconds * rate));
        bool doubted = invalid || nowMilliseconds < _steadyAtMilliseconds;
        if ((invalid && !_isInvalid) || (_isDoubted && !doubted))
        {
            events.Raise(invalid ? EventCode.ClockInvalid : EventCode.ClockTrusted, unixMilliseconds / 1000);
        }

        (_isInvalid, _isDoubted) = (invalid, doubted);
        LatestTrustedUnixMilliseconds = doubted ? LatestTrustedUnixMilliseconds : unixMilliseconds;
    }
}
