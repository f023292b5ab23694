using FlightAllocator.Core;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Tells the neighbours the time now and then, and holds this satellite's clock against theirs. It never sets a clock.</summary>
internal sealed class ClockComparison(Limits limits, PlanStore plans, TrustedClock clock, Outbox outbox, EventLog events, SeededRandom random)
{
    private const int LongestPauseMilliseconds = 300_000;
    private const int FirstPauseTurns = 6;

    /// <summary>After a boot, a step or the first plan, there is time to ask several times.</summary>
    private const int ListenTurns = 48;

    /// <summary>On a shared channel turns are long, but little is lost.</summary>
    private const int ListenRoundsOfSlots = 6;

    private const int SkewMilliseconds = 10_000;

    /// <summary>What a frame may spend in a radio and in slow cycles, beyond two turns.</summary>
    private const int LatencyMilliseconds = 2000;

    private readonly NeighbourClocks _neighbours = new(limits, clock.Rate);
    private ClockVerdict _verdict;
    private int _steps = -1;
    private bool _wasSound;
    private bool _hadCompany;
    private long _listenUntilMilliseconds;
    private long _sendMilliseconds;
    private double _pauseMilliseconds;

    /// <summary>Some neighbour's clock differs from this one, which is not wrong on the face of it.</summary>
    public bool IsSkewed { get; private set; }

    /// <summary>Some neighbour keeps the same time, and none keeps another.</summary>
    public bool IsBorneOut => _verdict.Agreeing > 0 && !IsSkewed;

    private bool HasCompany => plans.Running is { IsTimed: true } && plans.ActivePlan.Satellites.Length > 1;

    private double ToleranceMilliseconds => SkewMilliseconds + (clock.Rate * (LatencyMilliseconds + (2 * outbox.UnsharedTurnMilliseconds)));

    /// <summary>The clock or the company is new, and the neighbours have neither borne it out nor had time to object.</summary>
    public bool IsListening(long nowMilliseconds) => nowMilliseconds < _listenUntilMilliseconds && _verdict.Agreeing == 0 && HasCompany;

    /// <summary>Comes straight after the clock has been read, so that a step is judged before anything rests on it.</summary>
    public void Observe(long nowMilliseconds)
    {
        bool isNew = _steps != clock.Steps || (HasCompany && !_hadCompany);
        _hadCompany = HasCompany;
        if (isNew)
        {
            _verdict = default;
            _listenUntilMilliseconds = nowMilliseconds + (long)Math.Max(ListenTurns * outbox.UnsharedTurnMilliseconds, ListenRoundsOfSlots * outbox.TurnMilliseconds);
        }

        if (isNew || _wasSound != clock.IsSound)
        {
            _steps = clock.Steps;
            _wasSound = clock.IsSound;
            _pauseMilliseconds = FirstPauseTurns * outbox.TurnMilliseconds;
            _sendMilliseconds = Soon(nowMilliseconds);
            Judge(nowMilliseconds);
        }
    }

    /// <summary>Sends the time if that is due and it would leave at once. Returns when to come again.</summary>
    public long Cycle(long nowMilliseconds)
    {
        if (nowMilliseconds < _sendMilliseconds)
        {
            return _sendMilliseconds;
        }

        if (HasCompany && outbox.AwaitsEpoch)
        {
            // The end of the save brings a cycle.
            return long.MaxValue;
        }

        if (HasCompany && !outbox.IsClear(nowMilliseconds))
        {
            return outbox.ClearMilliseconds(nowMilliseconds);
        }

        Judge(nowMilliseconds);
        if (HasCompany)
        {
            Send(nowMilliseconds);
        }

        _sendMilliseconds = nowMilliseconds + (long)(_pauseMilliseconds * random.Between(0.75, 1.25));
        if (!IsListening(nowMilliseconds))
        {
            _pauseMilliseconds = Math.Max(_pauseMilliseconds, Math.Min(LongestPauseMilliseconds, 2 * _pauseMilliseconds));
        }

        return _sendMilliseconds;
    }

    public DropCause? TakeNotice(int source, ref PackReader reader, long nowMilliseconds)
    {
        var notice = TimeNotice.Read(ref reader);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        // Before the first cycle there is no time of its own to compare with.
        if (_steps < 0 || plans.ActivePlan.IndexOfAddress(source) < 0)
        {
            return null;
        }

        bool wasSet = _neighbours.Note(source, notice, ToleranceMilliseconds, nowMilliseconds);
        bool hadSupport = _verdict.Agreeing > 0;
        bool wasSkewed = IsSkewed;
        Judge(nowMilliseconds);
        bool hasNews = wasSkewed != IsSkewed || hadSupport != _verdict.Agreeing > 0;
        if (notice.Asks || wasSet || hasNews)
        {
            _sendMilliseconds = Math.Min(_sendMilliseconds, Soon(nowMilliseconds));
        }

        return null;
    }

    public void ForgetNeighbours()
    {
        _neighbours.Clear();

        // The next cycle then judges afresh, as after a boot.
        _steps = -1;
    }

    private long Soon(long nowMilliseconds) => nowMilliseconds + (long)(outbox.TurnMilliseconds * random.Between(1, 3));

    private void Judge(long nowMilliseconds)
    {
        _verdict = _neighbours.Judge(clock.UnixMillisecondsAt(nowMilliseconds), _verdict.IsOutvoted, ToleranceMilliseconds, nowMilliseconds);
        if (_verdict.Agreeing > 0 && !_verdict.IsOutvoted)
        {
            clock.Confirm();
        }

        // Of two clocks that differ, the one that has leapt is the likelier to be wrong.
        clock.SetOutvoted(_verdict.IsOutvoted || (_verdict.IsTied && clock.HasLeapt));
        bool isSkewed = _verdict.WorstMilliseconds != 0 && !clock.IsInvalid;
        if (isSkewed && !IsSkewed)
        {
            events.Raise(EventCode.ClockSkewed, _verdict.WorstAddress, SkewSeconds());
        }

        IsSkewed = isSkewed;
    }

    private int SkewSeconds() => (int)Math.Clamp(Math.Round(_verdict.WorstMilliseconds / 1000), -int.MaxValue, int.MaxValue);

    private void Send(long nowMilliseconds)
    {
        int votes = clock.IsSound ? 1 + _verdict.Agreeing : 0;
        PackWriter writer = outbox.BeginOwn(PayloadKind.TimeNotice, TimeNotice.Fields);
        new TimeNotice(clock.UnixMilliseconds, votes, SkewSeconds(), IsListening(nowMilliseconds)).Write(ref writer);
        outbox.BroadcastAtOnce(writer.Written);
    }
}
