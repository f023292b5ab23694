using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

internal enum Urgency
{
    None,
    NextBeacon,
    AtOnce,
}

/// <summary>
/// Writes this satellite's log: whatever the bidder holds that differs from what the log has said. That is done only when a frame is
/// about to leave, so a bid that is made and lost between two frames costs nothing.
/// </summary>
internal sealed class OwnNotices(Bidder bidder, NewsLogs logs, ClaimBook book, Newsdesk desk, AddedTasks added)
{
    private readonly View _view = bidder.View;
    private readonly Holdings _holdings = bidder.Holdings;

    /// <summary>The own counter as of the last heartbeat. The next is due when the counter has moved on.</summary>
    private long _heartbeatCounter;

    /// <summary>What stood when it last looked for changed claims.</summary>
    private (long Claims, long Book) _searched;
    private Urgency _claimsUrgency;

    /// <summary>The log is in a new edition, which must say all that stands before its first heartbeat.</summary>
    private bool _isRestating;

    /// <summary>It must be stored before any of it is sent.</summary>
    public int Edition => logs.EndOf(_view.Self).Edition;

    private bool MustShowItself => book.IsReleased(_view.Self);

    public void Begin(int edition)
    {
        _heartbeatCounter = 0;
        _searched = (-1, -1);
        _isRestating = false;
        if (edition > 0)
        {
            StartEdition(edition);
        }
    }

    /// <summary>Others have more of this satellite's log than it has itself, so it has lost its storage, and must go on above that.</summary>
    public void HearOwnLog(LogPlace theirs)
    {
        if (theirs.IsAfter(logs.EndOf(_view.Self)))
        {
            StartEdition(theirs.Edition + 1);
        }
    }

    /// <summary>How soon there is need to <see cref="Write"/>.</summary>
    public Urgency FindUrgency()
    {
        Invariant.Require(bidder.IsSettled);
        if (_searched != (_view.ClaimChanges, book.Revision))
        {
            _searched = (_view.ClaimChanges, book.Revision);
            _claimsUrgency = Urgency.None;
            for (int task = NextChanged(0, out Notice notice); task >= 0 && _claimsUrgency != Urgency.AtOnce; task = NextChanged(task + 1, out notice))
            {
                _claimsUrgency = desk.IsUrgent(notice) ? Urgency.AtOnce : Urgency.NextBeacon;
            }
        }

        return added.HasToSend || MustShowItself ? Urgency.AtOnce : _claimsUrgency;
    }

    /// <param name="nowSeconds">From the plan's start; 0 if the clock is not trusted.</param>
    public void Write(double nowSeconds)
    {
        Invariant.Require(bidder.IsSettled);
        while (!TryWrite(nowSeconds))
        {
            // A full log gives way to a new edition, which leaves out all that no longer stands.
            Restate();
        }
    }

    public void Restate(bool asksTheOthers = false)
    {
        StartEdition(Edition + 1);
        if (asksTheOthers)
        {
            desk.File(_view.Self, new Notice(NoticeKind.Dispute, 0));
        }
    }

    public void Release(int member)
    {
        if (logs.IsFull(_view.Self))
        {
            Restate();
        }

        desk.File(_view.Self, new Notice(NoticeKind.Release, member, book.HeartbeatOf(member)));
    }

    private void StartEdition(int edition)
    {
        desk.StartEdition(_view.Self, Math.Min(edition, LogPlace.MostEdition));
        book.Reset(_view.Self);
        added.QueueOwn();
        _isRestating = true;
        _searched = (-1, -1);
    }

    private bool TryWrite(double nowSeconds)
    {
        while (added.HasToSend && !logs.IsFull(_view.Self))
        {
            int slot = added.TakeToSend();
            TryFile(new Notice(NoticeKind.Added, slot, added.GenerationOf(slot)));
        }

        for (int task = NextChanged(0, out Notice notice); task >= 0 && TryFileBid(notice); task = NextChanged(task + 1, out notice))
        {
        }

        if (logs.IsFull(_view.Self))
        {
            return false;
        }

        bool isHeartbeatDue = _heartbeatCounter != _view.Freshness[_view.Self] || MustShowItself;
        if (isHeartbeatDue || _isRestating)
        {
            _heartbeatCounter = _view.Freshness[_view.Self];
            _isRestating = false;
            TryFile(new Notice(NoticeKind.Heartbeat, FirstOpenStep(nowSeconds), book.NextHeartbeatOf(_view.Self, nowSeconds)));
        }

        return true;
    }

    private bool TryFileBid(Notice bid)
    {
        int slot = bid.Subject - added.TaskIn(0);
        bool isAboutThisTask = !book.IsBehind(_view.Self, bid.Subject) || TryFile(new Notice(NoticeKind.Renewal, slot, added.GenerationOf(slot)));
        return isAboutThisTask && TryFile(bid);
    }

    private bool TryFile(Notice notice)
    {
        if (logs.IsFull(_view.Self))
        {
            return false;
        }

        desk.File(_view.Self, notice);
        return true;
    }

    /// <summary>The first task from a number on for which the log does not say what it should; −1 if there is none.</summary>
    private int NextChanged(int from, out Notice notice)
    {
        ReadOnlySpan<ushort> told = book.BidsOf(_view.Self);
        ReadOnlySpan<Claim> claims = _view.WinningBids;
        for (int task = from; task < told.Length; task++)
        {
            bool isConcerned = told[task] != 0 || claims[task].Owner == _view.Self;
            if (isConcerned && BidToTell(task, told[task]) is var bid && bid != told[task])
            {
                notice = Notice.OfBid(task, bid);
                return task;
            }
        }

        notice = default;
        return -1;
    }

    private int BidToTell(int task, int told)
    {
        Claim claim = _view.WinningBids[task];
        if (!_view.IsOwn(task))
        {
            bool stands = told >= ClaimLevel.Closed || _holdings.Contains(task);
            return stands ? told : 0;
        }

        // Nobody needs to hear of a commitment that has no rival, and a heartbeat tells that it is done.
        bool isAsForetold = claim.IsFirm && claim.Bid != ClaimLevel.Closed && ClaimBook.IsTimed(told) && _holdings.Contains(task);

        // But an added task's slot is not free until its origin knows that.
        bool freesSlot = claim.IsFinished && task >= added.TaskIn(0);
        return isAsForetold && !freesSlot && !_isRestating && book.BestRival(task).IsNone ? told : claim.Bid;
    }

    private int FirstOpenStep(double nowSeconds)
    {
        int step = nowSeconds >= TimedBidScale.Steps * book.Scale.StepSeconds ? TimedBidScale.Steps : book.Scale.StepAt(nowSeconds);
        ReadOnlySpan<ushort> told = book.BidsOf(_view.Self);
        for (int task = 0; task < told.Length; task++)
        {
            if (ClaimBook.IsTimed(told[task]) && !_view.WinningBids[task].IsFinished)
            {
                step = Math.Min(step, TimedBidScale.StepOf(told[task]));
            }
        }

        return step;
    }
}
