using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// Bids on top of a firm schedule, one task at a time and the best gain first. Each bid stands by itself, so losing one
/// disturbs no other, and little news follows from it. A bid that needs others to be given up waits for its room until it has won,
/// so the losers are not disturbed. The search resumes across cycles, and nothing else may use the route or write to the view meanwhile.
/// </summary>
internal sealed class SingleBids(Limits limits, MutableView view, MutableHoldings holdings, Knowledge knowledge, BidTerms terms, Patience patience)
{
    /// <summary>The tasks that might be won. Each sweep takes out those that cannot be, and bids for the best of the rest.</summary>
    private readonly BitSet _candidates = new(limits.Tasks);

    /// <summary>The view's claims as they were last weighed.</summary>
    private readonly Claim[] _weighed = new Claim[limits.Tasks];

    /// <summary>Tasks that have been bid for, but are not in the schedule yet.</summary>
    private readonly BitSet _awaitingRoom = new(limits.Tasks);

    /// <summary>Tasks that have been won, and may take their room in the next search.</summary>
    private readonly BitSet _won = new(limits.Tasks);

    /// <summary>For each task that it has bid for, the earliest time that bids could then be for.</summary>
    private readonly float[] _bidHorizonSeconds = new float[limits.Tasks];
    private readonly Displacement _displacement = new(limits, holdings);
    private int _cursor;
    private Placement _best;

    public bool IsSearching { get; private set; }

    public bool AwaitsRoom => _awaitingRoom.Count > 0;

    /// <summary>Its bid was made at least a commit horizon and a margin ago, if it made one at all.</summary>
    public bool HasLongStood(int task, double nowSeconds) => nowSeconds >= _bidHorizonSeconds[task];

    public void Forget()
    {
        _candidates.Clear();
        _awaitingRoom.Clear();
        _won.Clear();
        Array.Clear(_weighed);
        Array.Clear(_bidHorizonSeconds);
        _displacement.Forget();
        IsSearching = false;
    }

    /// <summary>The bids that await room have had their time. Those that still stand are made afresh, since the schedule may have changed.</summary>
    public void MakeRoom()
    {
        for (int task = _awaitingRoom.Next(0); task >= 0; task = _awaitingRoom.Next(task + 1))
        {
            if (view.IsOwn(task) && !holdings.Contains(task))
            {
                view.Withdraw(task);
                _won.Add(task);
            }
        }

        _awaitingRoom.Clear();
    }

    /// <summary>Lists what is worth a search. True if there is any; the route must then be rebased before <see cref="Advance"/>.</summary>
    /// <param name="weighAll">The schedule or the knowledge has changed, and not just some claims.</param>
    public bool TryStart(IRoute route, bool weighAll, double notBeforeSeconds, ref WorkBudget budget)
    {
        Invariant.Require(!IsSearching);
        ReadOnlySpan<Claim> claims = view.WinningBids;
        budget.Spend(1 + (claims.Length / (weighAll ? 8 : 256)));
        ConsiderThoseDue(route, notBeforeSeconds);
        int task = weighAll ? 0 : ClaimScan.NextDifferent(claims, _weighed, 0);
        while (task < claims.Length)
        {
            if (claims[task].IsNone && !_weighed[task].IsNone)
            {
                patience.NoteFreed(task);
            }

            _weighed[task] = claims[task];
            Consider(task, route, notBeforeSeconds);
            task = weighAll ? task + 1 : ClaimScan.NextDifferent(claims, _weighed, task + 1);
        }

        StartSweep();
        return IsSearching;
    }

    public void Advance(IRoute route, int bundleLimit, double notBeforeSeconds, ref WorkBudget budget)
    {
        while (IsSearching && !budget.IsSpent)
        {
            int task = _candidates.Next(_cursor);
            if (task < 0)
            {
                BidForBest(route, notBeforeSeconds, ref budget);
                StartSweep();
            }
            else if (TryPlace(task, route, bundleLimit, notBeforeSeconds, ref budget) is { } placement)
            {
                Judge(task, placement);
                _cursor = task + 1;
            }
        }
    }

    private void StartSweep()
    {
        _cursor = 0;
        _best = default;
        IsSearching = _candidates.Count > 0;
        if (!IsSearching)
        {
            _won.Clear();
        }
    }

    private void ConsiderThoseDue(IRoute route, double notBeforeSeconds)
    {
        if (!patience.IsAnyDue)
        {
            return;
        }

        patience.TakeWaiting(_candidates);
        for (int task = _candidates.Next(0); task >= 0; task = _candidates.Next(task + 1))
        {
            _candidates.Remove(task);
            Consider(task, route, notBeforeSeconds);
        }
    }

    private void Consider(int task, IRoute route, double notBeforeSeconds)
    {
        bool isWanted = !holdings.Contains(task) && !holdings.IsFinished(task);
        if (!isWanted || !terms.IsOpen(task, notBeforeSeconds) || FirstChance(task, route, notBeforeSeconds) is not { } start)
        {
            return;
        }

        double ceiling = knowledge.Tasks[task].ValueAt(start);
        bool couldWin = ceiling > 0 && terms.WouldWin(task, ceiling, start);
        if (couldWin && (_won.Contains(task) || patience.Allows(task, start - notBeforeSeconds, terms.IsAdded(task))))
        {
            _candidates.Add(task);
        }
    }

    /// <summary>The earliest that the task could start, whatever the route holds.</summary>
    private double? FirstChance(int task, IRoute route, double notBeforeSeconds)
    {
        foreach (Window window in route.WindowsOf(task))
        {
            double start = Math.Max(window.StartSeconds, notBeforeSeconds);
            if (start + knowledge.Tasks[task].DurationSeconds <= window.EndSeconds)
            {
                return start;
            }
        }

        return null;
    }

    /// <summary>The best way to fly a task, with no gain if there is none. Null if the budget ran out first.</summary>
    private Placement? TryPlace(int task, IRoute route, int bundleLimit, double notBeforeSeconds, ref WorkBudget budget)
    {
        if (!terms.MayDisplace(task))
        {
            return BesideTheRest(task, route, bundleLimit, ref budget);
        }

        if (!_displacement.IsSearching)
        {
            double ceiling = knowledge.Tasks[task].ValueAt(FirstChance(task, route, notBeforeSeconds).GetValueOrDefault());
            _displacement.Start(task, ceiling, BesideTheRest(task, route, bundleLimit, ref budget));
        }

        _displacement.Advance(route, bundleLimit, notBeforeSeconds, ref budget);
        return _displacement.IsSearching ? null : _displacement.Best;
    }

    private static Placement BesideTheRest(int task, IRoute route, int bundleLimit, ref WorkBudget budget)
    {
        budget.Spend(1);
        return route.Count < bundleLimit && route.TryFindInsertion(task, ref budget, out Insertion insertion)
            ? new Placement(First: 0, Displaced: 0, insertion, insertion.Gain)
            : default;
    }

    private void Judge(int task, in Placement placement)
    {
        if (placement.Gain <= 0 || !terms.WouldWin(task, placement.Gain, placement.Insertion.StartSeconds))
        {
            _candidates.Remove(task);
        }
        else if (placement.Gain > _best.Gain)
        {
            _best = placement;
        }
    }

    private void BidForBest(IRoute route, double notBeforeSeconds, ref WorkBudget budget)
    {
        if (_best.Gain <= 0)
        {
            return;
        }

        int task = _best.Insertion.Task;
        view.Raise(task, terms.BidFor(task, _best.Gain, _best.Insertion.StartSeconds));
        _bidHorizonSeconds[task] = (float)notBeforeSeconds;
        _candidates.Remove(task);
        if (_best.Displaced > 0 && !_won.Contains(task))
        {
            _awaitingRoom.Add(task);
            return;
        }

        if (_best.Displaced > 0)
        {
            Displace(route, notBeforeSeconds, ref budget);
        }

        route.Insert(_best.Insertion, ref budget);
        route.MakeBase();
        holdings.Load(route);
        holdings.KeepAll();
    }

    /// <summary>What is given up may still fit in a later pass.</summary>
    private void Displace(IRoute route, double notBeforeSeconds, ref WorkBudget budget)
    {
        Invariant.Require(_displacement.RebaseWithout(_best.First, _best.Displaced, route, notBeforeSeconds, ref budget));
        for (int left = _best.Displaced; left > 0; left--)
        {
            int displaced = holdings.All[_best.First].Task;
            holdings.Drop(displaced);
            Consider(displaced, route, notBeforeSeconds);
        }
    }
}
