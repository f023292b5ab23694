using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Tells the silent from the lost. Every satellite advances its counter now and then, and one is released when its counter has
/// stood still for the plan's timeout, though the orbits would have let word come. Silence is timed on the monotonic clock, and
/// only while this satellite runs.
/// </summary>
internal sealed class Membership(Limits limits, Bidder bidder, ContactForecast forecast, TrustedClock clock, EventLog events)
{
    private const int HeartbeatsPerTimeout = 6;

    /// <summary>One meeting can fail, or be wrongly foretold. So many in a row, each with a new heartbeat to bring, seldom are.</summary>
    private const int ChancesToRelease = 4;
    private const int LooksPerTimeout = 100;
    private const int MostMillisecondsBetweenLooks = 4000;

    private readonly View _view = bidder.View;
    private readonly Silence[] _silences = new Silence[limits.Satellites];

    /// <summary>The members that are released, or have been silent for half of the timeout.</summary>
    private readonly BitSet _doubted = new(limits.Satellites);
    private long _timeoutMilliseconds;
    private long _nextLookMilliseconds;

    private long HeartbeatMilliseconds => _timeoutMilliseconds / HeartbeatsPerTimeout;

    public void Begin(Plan plan, long timeoutMilliseconds, long nowMilliseconds)
    {
        _timeoutMilliseconds = timeoutMilliseconds;
        _nextLookMilliseconds = nowMilliseconds;
        _doubted.Clear();
        forecast.Begin(plan, _view.Self, nowMilliseconds);
        Array.Fill(_silences, new Silence { LastWordMilliseconds = nowMilliseconds });
    }

    public void Cycle(Plan plan, long nowMilliseconds, bool mayRelease)
    {
        if (nowMilliseconds < _nextLookMilliseconds)
        {
            return;
        }

        _nextLookMilliseconds = nowMilliseconds + Math.Min((long)(MostMillisecondsBetweenLooks / clock.Rate), _timeoutMilliseconds / LooksPerTimeout);
        if (clock.IsTrusted)
        {
            forecast.Follow(nowMilliseconds, clock.UnixMilliseconds, _doubted);
        }

        bool anyAdvanced = false;
        for (int member = 0; member < _view.MemberCount; member++)
        {
            anyAdvanced |= Look(member, plan.Satellites[member].Address, nowMilliseconds);
        }

        if (mayRelease && _doubted.Count > 0 && !MissesMost())
        {
            ReleaseTheLost();
        }

        // Where whole views are sent, joining in with another's heartbeat makes one wave of them, which shares frames.
        bool joinsIn = anyAdvanced && !plan.Header.IsAllocatedByGround;
        long sinceOwnHeartbeat = nowMilliseconds - _silences[_view.Self].LastWordMilliseconds;
        if (sinceOwnHeartbeat >= (joinsIn ? HeartbeatMilliseconds / 2 : HeartbeatMilliseconds))
        {
            bidder.AdvanceOwnCounter();
        }
    }

    /// <summary>True if the member's counter has advanced.</summary>
    private bool Look(int member, int address, long nowMilliseconds)
    {
        ref Silence silence = ref _silences[member];
        long counter = _view.Freshness[member];
        long latestWord = member == _view.Self ? nowMilliseconds : forecast.LatestWordFrom(member, nowMilliseconds);
        bool hasAdvanced = counter != silence.Counter;
        if (View.MeansReleased(counter) != View.MeansReleased(silence.Counter))
        {
            events.Raise(View.MeansReleased(counter) ? EventCode.MemberReleased : EventCode.MemberReturned, address);
        }

        if (hasAdvanced)
        {
            silence = new Silence { Counter = counter, LastWordMilliseconds = latestWord };
        }

        silence.MissedMilliseconds = latestWord - silence.LastWordMilliseconds;
        if (silence.MissedMilliseconds - silence.MissedAtLastChanceMilliseconds > HeartbeatMilliseconds)
        {
            silence.MissedAtLastChanceMilliseconds = silence.MissedMilliseconds;
            silence.Chances++;
        }

        bool isLongSilent = member != _view.Self && IsSilentFor(member, shareOfTimeout: 0.5);
        if (isLongSilent || _view.IsReleased(member))
        {
            _doubted.Add(member);
        }
        else
        {
            _doubted.Remove(member);
        }

        return hasAdvanced;
    }

    private bool IsSilentFor(int member, double shareOfTimeout) =>
        _silences[member].MissedMilliseconds > shareOfTimeout * _timeoutMilliseconds && _silences[member].Chances >= shareOfTimeout * ChancesToRelease;

    /// <summary>Then its own radio, or the forecast, is the likelier fault.</summary>
    private bool MissesMost()
    {
        int released = 0;
        for (int member = _doubted.Next(0); member >= 0; member = _doubted.Next(member + 1))
        {
            released += _view.IsReleased(member) ? 1 : 0;
        }

        return 2 * (_doubted.Count - released) > _view.MemberCount - released;
    }

    private void ReleaseTheLost()
    {
        for (int member = _doubted.Next(0); member >= 0; member = _doubted.Next(member + 1))
        {
            if (!_view.IsReleased(member) && IsSilentFor(member, shareOfTimeout: 1))
            {
                bidder.ReleaseMember(member);
            }
        }
    }

    private struct Silence
    {
        public long Counter;

        /// <summary>When the counter last advanced, the forecast's latest word was this old.</summary>
        public long LastWordMilliseconds;

        /// <summary>How much later than that the forecast's latest word now is.</summary>
        public long MissedMilliseconds;

        /// <summary>On how many separate occasions a new heartbeat could have come.</summary>
        public int Chances;
        public long MissedAtLastChanceMilliseconds;
    }
}
