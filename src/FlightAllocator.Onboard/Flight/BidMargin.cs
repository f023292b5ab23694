using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Settings;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Holds new bids to times beyond the commit horizon, by a margin in which a connected cluster hears them. The auction and each
/// round of refinement get a fixed allowance on top of that.
/// </summary>
internal sealed class BidMargin(NodeSettings settings, Bidder bidder, Outbox outbox, TrustedClock clock)
{
    private const int MarginTurns = 24;

    /// <summary>On a shared channel turns are long, but little is lost in waiting for them.</summary>
    private const int MarginRoundsOfSlots = 8;
    private const int AllowanceTurns = 400;

    private readonly Knowledge _knowledge = bidder.Knowledge;

    /// <summary>Where the present stage's allowance ends. Null until the clock is trusted.</summary>
    private double? _stageBidsFromSeconds;

    /// <summary>Wall time matters to the plan, and is known.</summary>
    public bool IsTimed => clock.IsTrusted && _knowledge.Header.Model == RouteModel.Orbital;

    /// <summary>What starts before this, in seconds from the plan's start, is due to be committed.</summary>
    public double HorizonSeconds => NowSeconds + settings.CommitHorizonSeconds;

    public double MarginSeconds => SecondsOf(Math.Max(MarginTurns * outbox.UnsharedTurnMilliseconds, MarginRoundsOfSlots * outbox.TurnMilliseconds));

    public double AllowanceSeconds => SecondsOf(AllowanceTurns * outbox.TurnMilliseconds);

    /// <summary>The plan has begun, or is about to.</summary>
    public bool IsPlanUnderWay => IsTimed && HorizonSeconds + AllowanceSeconds > 0;

    /// <summary>The first observations that this stage can still change are about to come due.</summary>
    public bool IsStageOverdue => IsTimed && HorizonSeconds + MarginSeconds > _stageBidsFromSeconds;

    /// <summary>A neighbour, whose stage began a little earlier, may be overdue already.</summary>
    public bool IsStageNearlyOverdue => IsTimed && HorizonSeconds + (2 * MarginSeconds) > _stageBidsFromSeconds;

    /// <summary>The earliest time for which an auction or a round that starts now will bid.</summary>
    public double FirstBidSeconds => clock.IsTrusted ? Math.Max(0, HorizonSeconds + AllowanceSeconds) : 0;

    /// <summary>From the plan's start.</summary>
    public double NowSeconds => clock.SecondsSince(_knowledge.Header.StartUnixMilliseconds);

    public void StartStage()
    {
        _stageBidsFromSeconds = null;
        StayAhead();
    }

    /// <summary>Moving the earliest time changes a bundle, so until the schedules are firm it moves only once in each stage.</summary>
    public void StayAhead()
    {
        if (!IsTimed)
        {
            return;
        }

        bool clockWentBack = _stageBidsFromSeconds > FirstBidSeconds + MarginSeconds;
        if (bidder.Stage == Stage.Firm)
        {
            bidder.MoveTo(NowSeconds, HorizonSeconds + MarginSeconds);
        }
        else if (_stageBidsFromSeconds is null || clockWentBack)
        {
            _stageBidsFromSeconds = FirstBidSeconds;
            bidder.MoveTo(NowSeconds, FirstBidSeconds);
        }
    }

    private double SecondsOf(double milliseconds) => milliseconds * clock.Rate / 1000;
}
