using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Joins the bidder to the exchange: merges what is heard, has the bidder answer it, and lets the exchange take its turns.</summary>
internal sealed class AuctionDriver(Bidder bidder, Exchange exchange, Neighbourhood neighbours, AddedTasks added)
{
    private readonly View _view = bidder.View;
    private readonly Credence _freshness = new(MemberRow.MaxFreshness);

    private bool CanMerge => !bidder.IsBusy && !exchange.IsBehind;

    /// <summary>In the auction a rebuild is dear, and new bids wait for the turn. Later it is cheap, and the schedule must follow them.</summary>
    private bool MayWaitForTurn => bidder.Stage == Stage.Auction ? bidder.IsCurrent : bidder.IsSettled;

    public DropCause? Hear(int sender, in ConsensusFrame frame, long nowMilliseconds)
    {
        if (!frame.IsInRange(_view.MemberCount, _view.TaskCount, out long highestFreshness) || !_freshness.Believes(highestFreshness, nowMilliseconds))
        {
            return DropCause.OutOfRange;
        }

        bool isSound = exchange.Receive(sender, frame);
        if (CanMerge)
        {
            // Now, since the neighbour's next frame may leave the mirror incomplete again.
            WorkBudget oneFrame = WorkBudget.Unlimited;
            Merge(ref oneFrame);
            exchange.UpdateAgreement();
        }

        return isSound ? null : DropCause.MirrorMismatch;
    }

    /// <summary>Does what is due within the budget, and returns when to come again.</summary>
    public long Cycle(long nowMilliseconds, ref WorkBudget budget)
    {
        bool isTurnDue = exchange.IsTurnDue(nowMilliseconds);
        bool mustSettle = isTurnDue || !MayWaitForTurn;
        if (mustSettle && !TrySettle(ref budget))
        {
            // The rest of a turn that has begun still goes out.
            exchange.Speak(nowMilliseconds);
            return nowMilliseconds;
        }

        exchange.UpdateAgreement();
        if (isTurnDue)
        {
            exchange.TakeTurn(nowMilliseconds);
        }

        return exchange.Speak(nowMilliseconds);
    }

    private void Merge(ref WorkBudget budget)
    {
        foreach (Mirror mirror in neighbours.Mirrors)
        {
            mirror.CompareRenewals(added);
        }

        bidder.Merge(neighbours.Mirrors, ref budget);
    }

    /// <summary>Merges and bids by turns, until the bundle answers all that the mirrors hold.</summary>
    private bool TrySettle(ref WorkBudget budget)
    {
        while (!budget.IsSpent)
        {
            if (CanMerge)
            {
                Merge(ref budget);
            }
            else if (!bidder.IsBusy)
            {
                // It must first follow its neighbours into their stage.
                return false;
            }

            if (bidder.IsSettled)
            {
                return true;
            }

            bidder.Advance(ref budget);
            budget.Spend(1);
        }

        return false;
    }
}
