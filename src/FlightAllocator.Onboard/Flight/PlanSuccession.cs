using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Decides which plan is flown, by this satellite's own clock. The next plan takes over as late as still lets it be flown from its
/// start, or when the running one is over. If the clock turns out to have been fast, the previous plan returns.
/// </summary>
internal sealed class PlanSuccession(
    NodeSettings settings,
    PlanStore plans,
    PlanIntake intake,
    PlanRelay relay,
    NeighbourPlans neighbours,
    PlanRunner runner,
    Bidder bidder,
    Agreement agreement,
    BidMargin margin,
    TrustedClock clock,
    ClockComparison clocks,
    EventLog events)
{
    /// <summary>How long before its start the first release lets a plan take over.</summary>
    private const double FirstReleaseLeadSeconds = 1800;

    /// <summary>A clock that is set back by less than this undoes no takeover.</summary>
    private const int SetBackMilliseconds = 60_000;

    /// <summary>Takes up a stored plan, accepts one that has come in, or changes to the other one aboard. True if it did any of them.</summary>
    public bool TryChangePlans(long nowMilliseconds)
    {
        plans.TrustedUnixMilliseconds = clock.IsTrusted ? clock.UnixMilliseconds : null;

        // A stored plan is taken up before a new one, so that the new one succeeds it in the usual way.
        if (plans.HasPlan && runner.PlanId is null)
        {
            BeginActive(nowMilliseconds);
            return true;
        }

        bool mayChange = runner.PlanId is null || !bidder.IsBusy;
        Place place = plans.MustFallBack ? Place.None : intake.TryAccept(mayChange, nowMilliseconds);
        if (place is Place.Running or Place.Ahead)
        {
            BeginActive(nowMilliseconds);
            return true;
        }

        if (mayChange && IsOtherDue(hasJustCome: place == Place.Waiting, nowMilliseconds))
        {
            plans.ActivateOther();
            BeginActive(nowMilliseconds);
            return true;
        }

        if (place == Place.Waiting)
        {
            events.Raise(EventCode.PlanWaiting, plans.NextId);
            relay.Begin();
        }

        return place == Place.Waiting;
    }

    private void BeginActive(long nowMilliseconds)
    {
        runner.Begin(nowMilliseconds);
        relay.Begin();
    }

    private bool IsOtherDue(bool hasJustCome, long nowMilliseconds)
    {
        if (plans.MustFallBack)
        {
            return true;
        }

        if (!clock.IsTrusted || clocks.IsListening(nowMilliseconds) || plans.Running is not { } running)
        {
            return false;
        }

        if (plans.Next is { } next)
        {
            // The clock that says that a plan is over may be days fast. It is changed to only to rejoin neighbours who keep the same time.
            bool rejoins = neighbours.IsRun(next.PlanId) && clocks.IsBorneOut;
            bool isWorthIt = hasJustCome || !plans.Timeline.IsOver(next) || rejoins;
            return isWorthIt && (plans.Timeline.IsOver(running) || IsNear(next, LeadSecondsOf(plans.NextHeader!.Value)));
        }

        bool wasSetBack = clock.UnixMilliseconds < plans.TakeoverUnixMilliseconds - SetBackMilliseconds;
        return wasSetBack && plans.Previous is { } previous && !plans.Timeline.IsOver(previous) && !IsNear(running, FullLeadSecondsOf(plans.ActivePlan.Header));
    }

    private bool IsNear(in TimelineEntry plan, double leadSeconds) => clock.SecondsSince(plan.Start) >= -leadSeconds;

    private double LeadSecondsOf(in PlanHeader next)
    {
        // Until the running plan has an agreed schedule, an early takeover would leave the time between unflown.
        bool hasSchedule = agreement.IsAgreed || bidder.Stage == Stage.Firm;
        double leadSeconds = hasSchedule ? FullLeadSecondsOf(next) : 0;
        return neighbours.IsRunByFirstRelease(plans.NextId) ? Math.Max(leadSeconds, FirstReleaseLeadSeconds) : leadSeconds;
    }

    private double FullLeadSecondsOf(in PlanHeader next)
    {
        if (settings.TakeoverSeconds is { } configured)
        {
            return configured;
        }

        double leastSeconds = settings.CommitHorizonSeconds + margin.MarginSeconds;
        return next.IsAllocatedByGround ? leastSeconds : leastSeconds + margin.AllowanceSeconds;
    }
}
