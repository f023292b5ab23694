using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Decides which plan is flown. One that starts later than the running one waits, so that the running one is flown in full for as
/// long as can be. It takes over in time for its auction, when the running one is over, or when a neighbour has changed to it.
/// </summary>
internal sealed class PlanSuccession(
    NodeSettings settings, PlanStore plans, PlanRelay relay, PlanRunner runner, Bidder bidder, Agreement agreement, TrustedClock clock, EventLog events)
{
    /// <summary>The last other plan that a neighbour was heard to run.</summary>
    private uint? _heardPlanId;

    public void HearOtherPlan(uint planId) => _heardPlanId = planId;

    /// <summary>Takes up a stored plan, accepts one that has come in, or lets the next take over. True if it did any of them.</summary>
    public bool TryChangePlans(long nowMilliseconds)
    {
        // A stored plan is taken up before a new one, so that the new one succeeds it in the usual way.
        if (plans.HasPlan && runner.PlanId is null)
        {
            BeginActive(nowMilliseconds);
            return true;
        }

        bool accepted = plans.TryAccept();
        if (IsNextDue())
        {
            plans.ActivateNext();
            BeginActive(nowMilliseconds);
            return true;
        }

        if (accepted)
        {
            events.Raise(EventCode.PlanWaiting, plans.NextId);
            relay.Begin(nowMilliseconds);
        }

        return accepted;
    }

    private void BeginActive(long nowMilliseconds)
    {
        runner.Begin(nowMilliseconds);
        relay.Begin(nowMilliseconds);
        _heardPlanId = null;
    }

    private bool IsNextDue()
    {
        if (plans.NextHeader is not { } next)
        {
            return false;
        }

        if (runner.PlanId is null || _heardPlanId == plans.NextId)
        {
            return true;
        }

        PlanHeader running = plans.ActivePlan.Header;
        bool areBothTimed = running.Model == RouteModel.Orbital && next.Model == RouteModel.Orbital;
        bool waits = areBothTimed && next.StartUnixMilliseconds > running.StartUnixMilliseconds;
        return !waits || IsTimeToTakeOver(running, next);
    }

    private bool IsTimeToTakeOver(in PlanHeader running, in PlanHeader next)
    {
        // Until the running plan has an agreed schedule, an early takeover would leave the time between unflown.
        bool hasSchedule = agreement.IsAgreed || bidder.Stage == Stage.Firm;
        double leadSeconds = hasSchedule ? settings.TakeoverSeconds : 0;
        bool isNextNear = clock.SecondsSince(next.StartUnixMilliseconds) >= -leadSeconds;
        bool isRunningOver = clock.SecondsSince(running.StartUnixMilliseconds) >= running.DurationSeconds;
        return clock.IsTrusted && (isNextNear || isRunningOver);
    }
}
