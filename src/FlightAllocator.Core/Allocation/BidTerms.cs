using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>What a gain bids once the schedules are firm, and which claims such a bid may take.</summary>
internal sealed class BidTerms(Limits limits, View view, Reservations reservations)
{
    /// <summary>An observation may be pushed about within its pass, and keep its claim.</summary>
    private const double MostDriftSeconds = 180;

    /// <summary>Each task's value as the whole cluster knows it, whatever this satellite has learnt since.</summary>
    private readonly double[] _sharedValues = new double[limits.Tasks];
    private Plan? _plan;
    private BidScale _byGain;
    private TimedBidScale _timed;

    /// <summary>Bids say when the observation starts. They then stay open for good, since a level would hide that.</summary>
    public bool AreTimed { get; private set; }

    /// <summary>The schedule is from before a revision, so it has no room for what the ground has newly given this satellite.</summary>
    public bool IsScheduleInherited { get; set; }

    public void Begin(Plan plan, BidScale byGain)
    {
        IsScheduleInherited = false;
        _plan = plan;
        _byGain = byGain;
        _timed = new TimedBidScale(plan.Header);
        AreTimed = plan.Header.IsAllocatedByGround;
        for (int task = 0; task < plan.Tasks.Length; task++)
        {
            _sharedValues[task] = plan.Tasks[task].Value;
        }
    }

    public void NoteAdded(int task, in PlanTask added) => _sharedValues[task] = added.Value;

    public bool IsAdded(int task) => task >= _plan?.Tasks.Length;

    /// <summary>Other observations may be given up for it.</summary>
    public bool MayDisplace(int task) => IsAdded(task) || (IsScheduleInherited && FirstClaimOf(task).Owner == view.Self);

    /// <summary>A satellite has made this claim itself, for an observation that is still to come.</summary>
    public bool IsNewAndAhead(int task, Claim claim, double nowSeconds)
    {
        bool isNew = !claim.IsNone && claim != FirstClaimOf(task);
        return isNew && (claim.IsFirm || _timed.StartOf(claim.Bid) + _timed.StepSeconds >= nowSeconds);
    }

    public Claim FirstClaimOf(int task) => AreTimed && _plan is { } plan && !IsAdded(task) ? _timed.FirstClaimOf(plan.Tasks[task]) : Claim.None;

    public int BidFor(int task, double gain, double startSeconds) =>
        AreTimed ? _timed.BidFor(gain, _sharedValues[task], startSeconds) : _byGain.BidFor(gain);

    /// <summary>The bid of an observation that is part of a firm schedule already.</summary>
    public int StandingBidFor(in Observation held) => AreTimed ? BidFor(held.Task, held.Score, held.StartSeconds) : ClaimLevel.Firm;

    /// <summary>The observation has moved to another pass than the one that its claim tells of.</summary>
    public bool HasDrifted(in Observation held)
    {
        Claim claim = view.WinningBids[held.Task];
        bool tellsTime = AreTimed && view.IsOwn(held.Task) && !claim.IsFirm;
        return tellsTime && Math.Abs(held.StartSeconds - _timed.StartOf(claim.Bid)) > MostDriftSeconds + _timed.StepSeconds;
    }

    /// <summary>The task is free, or another's by a claim that is still open. No news is good news: one whose time has come counts as done.</summary>
    public bool IsOpen(int task, double notBeforeSeconds)
    {
        Claim standing = view.WinningBids[task];
        if (standing.IsFirm || view.IsOwn(task) || !reservations.Claims[task].IsNone)
        {
            return false;
        }

        return standing.IsNone || !AreTimed || _timed.StartOf(standing.Bid) >= notBeforeSeconds;
    }

    /// <summary>Every satellite counts on the ground's claims without a word, so merely being earlier does not take one.</summary>
    public bool WouldWin(int task, double gain, double startSeconds)
    {
        Claim standing = view.WinningBids[task];
        int bid = BidFor(task, gain, startSeconds);
        if (!new Claim(bid, view.Self).Beats(standing))
        {
            return false;
        }

        bool isTheGrounds = !standing.IsNone && standing == FirstClaimOf(task);
        return !isTheGrounds || TimedBidScale.GradeOf(bid) > TimedBidScale.GradeOf(standing.Bid);
    }
}
