using FlightAllocator.Core.Auction;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// One satellite's side of the allocation, apart from any link or clock, and the only writer of its view, holdings and
/// knowledge. Others read those, and change them through its verbs. Each verb asserts what it needs and notes what must be
/// worked out again; <see cref="Advance"/> then does that work.
/// In the auction the schedule is the bundle. Then the schedule is kept and refined, and once it is firm, tasks are won
/// on top of it one at a time.
/// </summary>
internal sealed partial class Bidder
{
    private readonly MutableView _view;
    private readonly MutableHoldings _holdings;
    private readonly MutableKnowledge _knowledge;
    private readonly Reservations _reservations;
    private readonly PlanarRoute _planar;
    private readonly OrbitalRoute _orbital;
    private readonly BundleBuilder _builder;
    private readonly BidTerms _terms;
    private readonly Patience _patience;
    private readonly SingleBids _singleBids;
    private readonly RefinementRounds _refinement;

    /// <summary>Finished tasks for which it has seen no claim that says so since it began on this plan.</summary>
    private readonly BitSet _hearsay;
    private IRoute _route;
    private BidScale _scale;
    private Phase _phase;

    /// <summary>The view's <see cref="View.ClaimChanges"/> when it was last answered in full.</summary>
    private long _answeredChanges;

    /// <summary>The builder's revision when its route was last copied into the holdings.</summary>
    private long _loadedRevision;

    /// <summary>What the bundle is built on has changed.</summary>
    private bool _isRebuildDue;

    public Bidder(Limits limits)
    {
        _view = new MutableView(limits);
        _holdings = new MutableHoldings(limits, _view);
        _knowledge = new MutableKnowledge(limits);
        _reservations = new Reservations(limits, _view);
        _route = _planar = new PlanarRoute(limits);
        _orbital = new OrbitalRoute(limits);
        _builder = new BundleBuilder(limits, _view);
        _terms = new BidTerms(limits, _view, _reservations);
        _patience = new Patience(limits);
        _singleBids = new SingleBids(limits, _view, _holdings, _knowledge, _terms, _patience);
        _refinement = new RefinementRounds(limits, _view, _holdings);
        _hearsay = new BitSet(limits.Tasks);
    }

    private enum Phase
    {
        BetweenPlans,
        JustBegun,
        Working,
    }

    public View View => _view;

    public Holdings Holdings => _holdings;

    public Knowledge Knowledge => _knowledge;

    public ReadOnlySpan<Observation> Schedule => _holdings.All;

    public int WindowsLeftOut => _route == _orbital ? _orbital.WindowsLeftOut : 0;

    /// <summary>It is still working out where and when it can observe.</summary>
    public bool IsPreparing { get; private set; }

    /// <summary>It is preparing or searching. A caller that waits until it is not may use any verb.</summary>
    public bool IsBusy => IsPreparing || IsMidSearch;

    /// <summary>The schedule reflects all that it knows, though perhaps not yet the latest bids.</summary>
    public bool IsCurrent => !IsBusy && !_isRebuildDue && !_refinement.IsSearchDue;

    /// <summary>It has nothing to change in answer to the view as it stands.</summary>
    public bool IsSettled => IsCurrent && _answeredChanges == _view.ClaimChanges && (IsPaused || !_patience.IsAnyDue);

    /// <summary>A search will resume in a later cycle, and relies on nothing having changed meanwhile.</summary>
    private bool IsMidSearch => _builder.IsRebuilding || _singleBids.IsSearching || _refinement.IsSearching;

    private int BundleLimit => Math.Min(_holdings.Capacity, _knowledge.BundleRoom + _holdings.WithoutTask);

    /// <summary>Starts on a plan, at any moment, and forgets the last one.</summary>
    /// <param name="addedTasks">Room for tasks that come after the plan.</param>
    public void Begin(Plan plan, int satellite, long ownCounter, int addedTasks = 0)
    {
        _builder.Forget();
        _singleBids.Forget();
        _patience.Clear();
        _knowledge.Load(plan, satellite);
        _knowledge.Resize(plan.Tasks.Length + addedTasks);
        _view.Begin(satellite, plan.Satellites.Length, _knowledge.Tasks.Length, ownCounter);
        _holdings.Clear();
        _reservations.Clear();
        _hearsay.Clear();
        _scale = new BidScale(plan.Tasks);
        _route = plan.Header.Model == RouteModel.Planar ? _planar : _orbital;
        _refinement.Begin(plan, _knowledge, _route, _scale);
        _terms.Begin(plan, _scale);
        StageCode = _terms.AreTimed ? StageCode.Firm : default;
        LearnFirstClaims();
        _nowSeconds = 0;
        NotBeforeSeconds = 0;
        _orbital.AllowSlewsFrom(double.PositiveInfinity);
        _phase = Phase.JustBegun;
        PrepareAfresh();
    }

    /// <summary>Works toward <see cref="IsSettled"/>, and returns it.</summary>
    public bool Advance(ref WorkBudget budget)
    {
        Invariant.Require(_phase != Phase.BetweenPlans);
        _phase = Phase.Working;
        if (IsPreparing)
        {
            IsPreparing = !_route.Prepare(ref budget);
        }

        if (IsPreparing)
        {
            return false;
        }

        if (!IsMidSearch)
        {
            Reconcile(ref budget);
        }

        bool isAnswered = Stage == Stage.Firm ? BidSingly(ref budget) : BidAndRefine(ref budget);
        if (isAnswered)
        {
            _answeredChanges = _view.ClaimChanges;
        }

        return isAnswered && IsSettled;
    }

    private void LearnFirstClaims()
    {
        for (int task = 0; task < _view.TaskCount; task++)
        {
            Claim first = _terms.FirstClaimOf(task);
            if (first.Owner != _view.Self)
            {
                _view.Learn(task, first);
            }
        }
    }

    private void PrepareAfresh()
    {
        _route.Begin(_knowledge);
        IsPreparing = true;
        _isRebuildDue = true;
    }

    /// <summary>True once there is nothing more to win.</summary>
    private bool BidSingly(ref WorkBudget budget)
    {
        if (!_singleBids.IsSearching)
        {
            bool isRebuilt = _isRebuildDue;
            _isRebuildDue = false;
            if (isRebuilt)
            {
                RebaseFirmSchedule(ref budget);
            }

            if (!IsPaused && _singleBids.TryStart(_route, weighAll: isRebuilt, NotBeforeSeconds, ref budget) && !isRebuilt)
            {
                RebaseFirmSchedule(ref budget);
            }
        }

        _singleBids.Advance(_route, BundleLimit, NotBeforeSeconds, ref budget);
        return !_singleBids.IsSearching;
    }

    private void RebaseFirmSchedule(ref WorkBudget budget)
    {
        do
        {
            _holdings.Rebase(_route, _nowSeconds, NotBeforeSeconds, ref budget);
            _holdings.Load(_route);
        }
        while (DropDrifted());
    }

    /// <summary>Others go by the time in a claim, so an observation that has moved to another pass must be bid for again.</summary>
    private bool DropDrifted()
    {
        foreach (Observation planned in _holdings.Planned)
        {
            if (_terms.HasDrifted(planned))
            {
                _holdings.Drop(planned.Task);
                return true;
            }
        }

        return false;
    }

    private bool BidAndRefine(ref WorkBudget budget)
    {
        // While the refinement searches, the route is its scratch.
        if (!_refinement.IsSearching && !BuildBundle(ref budget))
        {
            return false;
        }

        return Stage != Stage.Refinement || _refinement.Advance(NotBeforeSeconds, IsPaused, ref budget);
    }

    /// <summary>True once the bundle answers the view.</summary>
    private bool BuildBundle(ref WorkBudget budget)
    {
        if (_isRebuildDue)
        {
            StartBundleAfresh(ref budget);
        }

        bool isBuilt = _builder.Advance(ref budget);
        if (isBuilt && _loadedRevision != _builder.Revision)
        {
            _loadedRevision = _builder.Revision;
            _holdings.Load(_route);
        }

        return isBuilt;
    }

    private void StartBundleAfresh(ref WorkBudget budget)
    {
        _isRebuildDue = false;
        _builder.Withdraw();
        _holdings.Rebase(_route, _nowSeconds, NotBeforeSeconds, ref budget);
        bool mayBid = !IsPaused && Stage == Stage.Auction;
        int room = mayBid ? Math.Max(0, BundleLimit - _route.Count) : 0;
        _builder.Begin(_route, _knowledge, _scale, room, _reservations.Claims);
    }

    /// <summary>Brings the holdings into line with what the view says of tasks outside the bundle.</summary>
    private void Reconcile(ref WorkBudget budget)
    {
        if (_answeredChanges == _view.ClaimChanges && !_isRebuildDue)
        {
            return;
        }

        budget.Spend(1 + (_view.TaskCount / 32));
        ReadOnlySpan<Claim> claims = _view.WinningBids;
        for (int task = 0; task < claims.Length; task++)
        {
            Claim claim = claims[task];
            if (claim.IsFinished)
            {
                _holdings.MarkFinished(task);
                _hearsay.Remove(task);
            }
            else if (_holdings.IsFinished(task) && MustVouchFor(task, claim))
            {
                // Whoever vouched for it has forgotten, or has not been heard since a reboot.
                _view.Raise(task, ClaimLevel.Closed);
            }

            // Notices come one by one, so a withdrawal may come before the claim that followed it. Only catching up ends those reservations.
            if (!_terms.AreTimed && _reservations.EndIfOvertaken(task, claim))
            {
                _isRebuildDue = true;
            }
        }

        _isRebuildDue |= _reservations.EndForHoldersHeardOf();
        ClaimCommitted();
        DropLostTasks();
    }

    /// <summary>Where each satellite's log tells what it has finished, hearsay is worth its bytes only against one who means to fly the task again.</summary>
    private bool MustVouchFor(int finishedTask, Claim claim) =>
        !_terms.AreTimed || !_hearsay.Contains(finishedTask) || _view.IsOwn(finishedTask) || _terms.IsNewAndAhead(finishedTask, claim, _nowSeconds);

    /// <summary>A rival's claim may have overtaken a commitment, and then been withdrawn.</summary>
    private void ClaimCommitted()
    {
        foreach (ref readonly Observation committed in Schedule[.._holdings.CommittedCount])
        {
            if (committed.Task != Observation.NoTask)
            {
                _view.Raise(committed.Task, ClaimLevel.Committed);
            }
        }
    }

    private void DropLostTasks()
    {
        for (int position = Schedule.Length - 1; position >= _holdings.CommittedCount; position--)
        {
            int task = Schedule[position].Task;
            if (_holdings.IsKept(task) && IsLost(task))
            {
                _holdings.Drop(task);
                _isRebuildDue = true;
            }
        }
    }

    private bool IsLost(int keptTask)
    {
        Claim claim = _view.WinningBids[keptTask];
        return claim.IsFinished || Stage switch
        {
            Stage.Auction => _view.IsOthers(keptTask),
            Stage.Refinement => _view.IsOthers(keptTask) && claim.IsFirm,
            _ => !_view.IsOwn(keptTask),
        };
    }
}
