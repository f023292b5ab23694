using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.News;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Joins the bidder to the news, under a plan that the ground has allocated: tells it what has changed, has it answer, and lets the news go out.</summary>
internal sealed class NewsDriver(
    Limits limits,
    Bidder bidder,
    Newsdesk desk,
    ClaimBook book,
    OwnNotices own,
    Gossip gossip,
    Agreement agreement,
    ContactForecast forecast,
    BidMargin margin,
    TrustedClock clock)
{
    /// <summary>Outcomes and silences are looked for this often, whether or not there is anything to say.</summary>
    private const double MostIdleSeconds = 5;

    private readonly View _view = bidder.View;
    private readonly Holdings _holdings = bidder.Holdings;

    /// <summary>The members that the view has as released because the book does.</summary>
    private readonly BitSet _releasedByBook = new(limits.Satellites);
    private readonly Credence _editions = new(LogPlace.MostEdition);
    private int _addedSlots;

    private double NowSeconds => clock.IsTrusted ? Math.Max(0, margin.NowSeconds) : 0;

    /// <param name="storedEdition">Of its own log, if it has flown this plan before a reboot.</param>
    public void Begin(Plan plan, uint planId, int? storedEdition, long nowMilliseconds, long releaseAfterMilliseconds)
    {
        _addedSlots = plan.AddedTaskSlots;
        _releasedByBook.Clear();
        desk.Begin(plan, _view);

        // Its storage may have been lost, or have failed to take the last edition. The time puts this one above any that it has forgotten.
        int minutesLate = (int)Math.Min(LogPlace.MostEdition / 2, Math.Ceiling(NowSeconds / 60));
        int afterStored = storedEdition is { } stored ? stored + 1 : 0;
        own.Begin(Math.Max(afterStored, minutesLate));
        _editions.Reset();
        _editions.Recall(own.Edition);
        gossip.Begin(_view.Self, planId, nowMilliseconds, releaseAfterMilliseconds);
    }

    public DropCause? Hear(int sender, in NewsFrame frame, long nowMilliseconds)
    {
        if (!frame.IsInRange(_view.MemberCount, _view.TaskCount, _addedSlots, out int highestEdition) || !_editions.Believes(highestEdition, nowMilliseconds))
        {
            return DropCause.OutOfRange;
        }

        gossip.Receive(sender, frame, nowMilliseconds);
        return null;
    }

    /// <summary>Does what is due within the budget, and returns when to come again.</summary>
    public long Cycle(long nowMilliseconds, ref WorkBudget budget)
    {
        desk.HorizonSeconds = margin.HorizonSeconds;
        bidder.ExpectRivals(clock.IsTrusted ? forecast.OthersInReach : 0);
        if (!TrySettle(ref budget))
        {
            return nowMilliseconds;
        }

        agreement.Update();
        long next = gossip.Cycle(nowMilliseconds, NowSeconds);
        return Math.Min(next, nowMilliseconds + 1 + (long)(1000 * IdleSeconds() / clock.Rate));
    }

    /// <summary>Until the next observation or bid comes due.</summary>
    private double IdleSeconds()
    {
        if (!clock.IsTrusted)
        {
            return MostIdleSeconds;
        }

        double untilCommit = _holdings.Planned is [var next, ..] ? next.StartSeconds - margin.HorizonSeconds : MostIdleSeconds;
        double untilBid = bidder.AwaitsRoom ? margin.MarginSeconds / 4 : bidder.NextBidSeconds - margin.NowSeconds;
        return Math.Clamp(Math.Min(untilCommit, untilBid), 0, MostIdleSeconds);
    }

    /// <summary>Whenever it leaves the bidder free to commit, the bidder has been told all that has come in.</summary>
    private bool TrySettle(ref WorkBudget budget)
    {
        while (true)
        {
            if (!bidder.IsBusy)
            {
                TellMembers();
                TellClaims(ref budget);
            }

            if (bidder.IsSettled || budget.IsSpent)
            {
                return bidder.IsSettled;
            }

            bidder.Advance(ref budget);
            budget.Spend(1);
        }
    }

    /// <summary>The view's counters only show the book's heartbeats and releases. A release that began here goes the other way.</summary>
    private void TellMembers()
    {
        for (int member = 0; member < _view.MemberCount && _view.ReleasedDigest != 0; member++)
        {
            if (_view.IsReleased(member) && _releasedByBook.Add(member))
            {
                own.Release(member);
            }
        }

        while (book.TryTakeChangedMember(out int member))
        {
            if (member != _view.Self)
            {
                TellMember(member);
            }
        }
    }

    private void TellMember(int member)
    {
        long released = _view.Freshness[member] | 1;
        if (book.IsReleased(member))
        {
            _releasedByBook.Add(member);
            bidder.LearnCounter(member, released);
        }
        else
        {
            _releasedByBook.Remove(member);
            bidder.LearnCounter(member, released + 1);
        }
    }

    private void TellClaims(ref WorkBudget budget)
    {
        while (book.TryTakeChangedTask(out int task))
        {
            budget.Spend(1);
            bidder.Learn(task, book.BestRival(task));

            // Its log still says so, though the view forgot it for a better claim that may have gone since.
            if (book.BidsOf(_view.Self)[task] is (ClaimLevel.Closed or ClaimLevel.Done) and var finished)
            {
                bidder.Finish(task, finished);
            }
        }

        if (gossip.HasCaughtUp)
        {
            bidder.ForgetReserved();
        }
    }
}
