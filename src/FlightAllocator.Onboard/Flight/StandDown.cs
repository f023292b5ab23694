using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Uplink;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Pauses a satellite that is on hold or whose plan no longer counts, and makes one that has long been unable to tell the time give up its tasks too.</summary>
internal sealed class StandDown(Bidder bidder, OwnCondition condition, TrustedClock clock, PlanStore plans)
{
    private const int MostBlindMilliseconds = 300_000;

    private bool _needsClock;

    /// <summary>A timed bid for a pass that is over would win, and be taken for done.</summary>
    private bool _bidsNeedClock;
    private long _sightedMilliseconds;

    public void Begin(in PlanHeader header, long nowMilliseconds)
    {
        _needsClock = header.Model == RouteModel.Orbital && header.StartUnixMilliseconds >= TrustedClock.EarliestUnixMilliseconds;
        _bidsNeedClock = header.IsAllocatedByGround;
        _sightedMilliseconds = nowMilliseconds;
        Cycle(nowMilliseconds);
    }

    public void Cycle(long nowMilliseconds)
    {
        if (clock.IsTrusted || !_needsClock)
        {
            _sightedMilliseconds = nowMilliseconds;
        }

        bool isBlind = nowMilliseconds - _sightedMilliseconds > MostBlindMilliseconds;
        bidder.SetPaused(condition.IsOnHold || plans.IsActiveVoid || isBlind || (_bidsNeedClock && !clock.IsTrusted));
        if (isBlind)
        {
            bidder.DropAllPlanned();
        }
    }
}
