using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>The verbs for the passing of time, and for what becomes of observations.</summary>
internal sealed partial class Bidder
{
    /// <summary>The present, in seconds from the plan's start, as of the last <see cref="MoveTo"/>.</summary>
    private double _nowSeconds;

    /// <summary>Nothing is newly scheduled before this.</summary>
    public double NotBeforeSeconds { get; private set; }

    /// <summary>When a bid that it is holding back may come due; infinite if there is none.</summary>
    public double NextBidSeconds => IsPaused ? double.PositiveInfinity : _patience.NextDueSeconds;

    /// <summary>It makes no new bids and no new commitments.</summary>
    public bool IsPaused { get; private set; }

    public bool IsBundleFull => Schedule.Length >= BundleLimit;

    /// <summary>Nothing that it knows of speaks against the first planned observation.</summary>
    public bool MayCommit => !IsPaused && _holdings.Planned is [var next, ..] && HoldsBestClaim(next.Task);

    /// <summary>What has been won on top of a firm schedule stays where it is. Before that, the bundle is built again.</summary>
    public void MoveTo(double nowSeconds, double notBeforeSeconds)
    {
        Invariant.Require(!IsMidSearch);
        bool wentBack = notBeforeSeconds < NotBeforeSeconds && NotBeforeSeconds > 0;
        _isRebuildDue |= Stage != Stage.Firm || wentBack;
        _patience.MoveTo(nowSeconds);
        _nowSeconds = Math.Max(0, nowSeconds);
        NotBeforeSeconds = Math.Max(0, notBeforeSeconds);
        if (Stage == Stage.Firm)
        {
            // The commit horizon covers the slew already, and an alert's pass may be just beyond it.
            _orbital.AllowSlewsFrom(_nowSeconds);
        }
    }

    public void SetPaused(bool paused)
    {
        Invariant.Require(!IsMidSearch);
        if (paused != IsPaused)
        {
            IsPaused = paused;
            _isRebuildDue = true;
        }
    }

    /// <summary>Commits the first planned observation.</summary>
    public void Commit()
    {
        Invariant.Require(!IsBusy && MayCommit);
        _holdings.Commit();
        _isRebuildDue |= Stage != Stage.Firm;
    }

    /// <summary>Gives up a task whose observation, planned or committed, has not begun.</summary>
    public void Drop(int task)
    {
        Invariant.Require(!IsMidSearch);
        _holdings.Drop(task);
        _isRebuildDue = true;
    }

    public void DropAllPlanned()
    {
        while (_holdings.Planned is [.., var last])
        {
            Drop(last.Task);
        }
    }

    /// <summary>Gives up a task whose observation failed or was missed. Its time and energy stay spent.</summary>
    public void WriteOff(int task)
    {
        Invariant.Require(!IsBusy);
        _holdings.WriteOff(task);
        _isRebuildDue = true;
    }

    /// <summary>Tells the cluster that a task is closed or done. True if this satellite did not know it to be finished.</summary>
    public bool Finish(int task, int level)
    {
        Invariant.Require(!IsMidSearch);
        Invariant.Require(level is ClaimLevel.Closed or ClaimLevel.Done);
        _view.Raise(task, level);
        return _holdings.MarkFinished(task);
    }

    /// <summary>After a reboot: appends an observation that it held. Committed ones come first.</summary>
    public void Restore(in Observation observation, bool committed)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        Invariant.Require(committed || observation.Task != Observation.NoTask);
        _holdings.Restore(observation, committed);
        if (Stage == Stage.Firm && _holdings.Contains(observation.Task))
        {
            // Only uncontested claims are stored, so whoever the ground gave it to has let go.
            _view.Learn(observation.Task, Claim.None);
            _view.Raise(observation.Task, _terms.StandingBidFor(observation));
        }
    }

    /// <summary>
    /// Takes up what the ground gave this satellite, but for what is past, finished or another's from before a revision.
    /// <see cref="Advance"/> then gives up any of it that the knowledge does not allow.
    /// </summary>
    public void TakeFirstAllocation(double nowSeconds)
    {
        Invariant.Require(_phase == Phase.JustBegun && _terms.AreTimed);

        // In a schedule that is there already, each must earn its place by a bid.
        _terms.IsScheduleInherited = !_holdings.Planned.IsEmpty;
        for (int task = 0; task < _view.TaskCount && !_terms.IsScheduleInherited && !IsBundleFull; task++)
        {
            Claim first = _terms.FirstClaimOf(task);
            PlanTask given = _knowledge.Tasks[task];
            double start = given.FirstStartSeconds;
            bool isFree = !_holdings.Contains(task) && !_holdings.IsFinished(task) && _reservations.Claims[task].IsNone;
            if (first.Owner == _view.Self && isFree && start >= nowSeconds)
            {
                _holdings.Add(new Observation(task, start, start + given.DurationSeconds, given.ValueAt(start)));
                _view.Raise(task, first.Bid);
            }
        }
    }

    /// <summary>Takes the committed observations that end by a time out of the route. The battery's reading stands in for them.</summary>
    public void ForgetPast(double untilSeconds)
    {
        if (EstimateBattery(untilSeconds) is { } charge)
        {
            UpdateBattery(charge);
        }

        _holdings.ForgetPast(untilSeconds);
        _isRebuildDue = true;
    }

    /// <inheritdoc cref="MutableHoldings.Block"/>
    public void Block(double startSeconds, double endSeconds, int mostSlots)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        _holdings.Block(startSeconds, endSeconds, mostSlots);
    }

    /// <inheritdoc cref="MutableHoldings.Unblock"/>
    public void Unblock(double startSeconds, double endSeconds)
    {
        Invariant.Require(!IsMidSearch);
        _holdings.Unblock(startSeconds, endSeconds);
        _isRebuildDue = true;
    }

    /// <summary>
    /// Before a change of plan: leaves just those observations that are surely this satellite's. It may come in
    /// the middle of a search, which cannot then resume, so nothing is worked out before the next <see cref="Begin"/>.
    /// </summary>
    public void HandOver()
    {
        for (int position = Schedule.Length - 1; position >= _holdings.CommittedCount; position--)
        {
            int task = Schedule[position].Task;
            if (!IsSurelyOwn(task))
            {
                _holdings.Drop(task);
            }
        }

        _isRebuildDue = true;
        _phase = Phase.BetweenPlans;
    }

    /// <summary>No claim will be heard of under the next plan, so one that a rival may not know of yet is not enough.</summary>
    public bool IsSurelyOwn(int task) => HoldsBestClaim(task) && Stage switch
    {
        Stage.Refinement => !_view.IsOwnAt(task, RefinementBid.Taken),
        Stage.Firm => _view.WinningBids[task].IsFirm || _singleBids.HasLongStood(task, _nowSeconds),
        _ => false,
    };

    /// <summary>
    /// In the refinement, a mere request leaves a task with its holder. A rival that has heard of a better claim withdraws its own;
    /// until that is known, it may fly the task in ignorance of this satellite.
    /// </summary>
    private bool HoldsBestClaim(int task)
    {
        bool isHolder = Stage == Stage.Refinement ? _view.MayFly(task) : _view.IsOwn(task);
        return isHolder && !_view.IsContested(task) && !_view.WinningBids[task].IsFinished;
    }
}
