using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Flies the active plan: begins the parts that bid, agree and execute, and runs them in order.</summary>
internal sealed class PlanRunner(
    int address,
    PlanStore plans,
    Outbox outbox,
    CounterLedger ledger,
    Bidder bidder,
    Exchange exchange,
    Agreement agreement,
    AuctionDriver auction,
    NewsDriver news,
    Membership membership,
    StageController stages,
    BidMargin margin,
    StandDown standDown,
    BookingTable bookings,
    Executor executor,
    UnclaimedWatch unclaimed,
    PlanProgress progress,
    OwnCondition condition,
    TrustedClock clock,
    EventLog events)
{
    /// <summary>The store leaves it as it is until the next plan has begun.</summary>
    private Plan? _plan;

    /// <summary>The id of the plan being flown, once there is one.</summary>
    public uint? PlanId { get; private set; }

    /// <summary>The ground has allocated the plan, so only what changes crosses the link. Otherwise whole views do, for the auction.</summary>
    public bool SendsNews => bidder.Knowledge.Header.IsAllocatedByGround;

    public NodeState State
    {
        get
        {
            if (PlanId is null)
            {
                return NodeState.NoPlan;
            }

            if (bidder.IsPreparing)
            {
                return NodeState.Preparing;
            }

            if (bidder.Stage == Stage.Refinement)
            {
                return NodeState.Refining;
            }

            if (!bidder.IsSettled || exchange.IsBehind)
            {
                return NodeState.Bidding;
            }

            if (agreement.IsFinal)
            {
                return NodeState.Agreed;
            }

            bool isAboutToRefine = agreement.IsAgreed && bidder.Stage == Stage.Auction;
            return isAboutToRefine ? NodeState.Refining : NodeState.Waiting;
        }
    }

    /// <summary>Starts on the store's active plan: where it was left if this is a reboot, and otherwise as the successor of the last.</summary>
    public void Begin(long nowMilliseconds)
    {
        Invariant.Require(plans.HasPlan);
        Plan plan = plans.ActivePlan;
        if (_plan is { } running)
        {
            progress.HandOver(running, plan, LineageOf(plan.Header, running.Header));
        }

        _plan = plan;
        uint planId = plans.ActiveId;
        int member = plan.IndexOfAddress(address);
        long releaseAfterMilliseconds = (long)(plan.Header.ReleaseAfterSeconds * 1000 / clock.Rate);
        bidder.Begin(plan, member, ledger.BeginFreshness(), plan.AddedTaskSlots);
        condition.LayOver(plan);
        outbox.Join(member, plan.Satellites.Length);
        exchange.Begin(plan, planId, nowMilliseconds, releaseAfterMilliseconds);
        bookings.Begin(planId, plan.Header.StartUnixMilliseconds);
        unclaimed.Begin();
        membership.Begin(plan, releaseAfterMilliseconds, nowMilliseconds);
        standDown.Begin(plan.Header, nowMilliseconds);
        int? storedEdition = progress.TakeUp(planId);
        if (SendsNews)
        {
            if (storedEdition is null)
            {
                bidder.TakeFirstAllocation(margin.IsTimed ? margin.NowSeconds : 0);
            }

            news.Begin(plan, planId, storedEdition, nowMilliseconds, releaseAfterMilliseconds);
        }

        stages.Begin();
        PlanId = planId;
        events.Raise(EventCode.PlanActivated, planId, plan.Tasks.Length);
    }

    /// <summary>Does a bounded piece of work, and returns when to come again.</summary>
    /// <param name="isLeftBehind">Others run a newer plan, so their silence on this one does not mean that they are lost.</param>
    public long Cycle(long nowMilliseconds, bool isLeftBehind, ref WorkBudget budget)
    {
        if (PlanId is null)
        {
            return long.MaxValue;
        }

        executor.DropOverdue();
        if (!bidder.IsBusy)
        {
            bidder.ExpectSuccessor(plans.HasNext);
            standDown.Cycle(nowMilliseconds);
            membership.Cycle(plans.ActivePlan, nowMilliseconds, mayRelease: !isLeftBehind);
            stages.Cycle(ref budget);
        }

        bool wasPreparing = bidder.IsPreparing;
        long next = SendsNews ? news.Cycle(nowMilliseconds, ref budget) : auction.Cycle(nowMilliseconds, ref budget);
        bool hasJustPrepared = wasPreparing && !bidder.IsPreparing;
        if (hasJustPrepared && bidder.WindowsLeftOut > 0)
        {
            events.Raise(EventCode.WindowsLeftOut, bidder.WindowsLeftOut);
        }

        executor.Cycle();
        unclaimed.Cycle(nowMilliseconds);
        progress.Review(nowMilliseconds);
        bool hasWorkLeft = !bidder.IsCurrent || stages.HasWork;
        return hasWorkLeft ? nowMilliseconds : next;
    }

    private Lineage LineageOf(in PlanHeader next, in PlanHeader running)
    {
        if (!PlanKinship.Revises(next, plans.ActiveNotice.SignedUnixMilliseconds, running))
        {
            return Lineage.Successor;
        }

        return next.IsAfresh ? Lineage.Afresh : Lineage.Revision;
    }
}
