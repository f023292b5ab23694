using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// Bids on top of a firm schedule, one task at a time and the best gain first. Each bid stands by itself, so losing one
/// disturbs no other, and little news follows from it. The search resumes across cycles, and nothing else may use the route or
/// write to the view meanwhile.
/// </summary>
internal sealed class SingleBids(Limits limits, MutableView view, MutableHoldings holdings, Knowledge knowledge, BidTerms terms)
{
    /// <summary>The tasks that might be won. Each sweep takes out those that cannot be, and bids for the best of the rest.</summary>
    private readonly BitSet _candidates = new(limits.Tasks);

    /// <summary>The view's claims as they were last weighed.</summary>
    private readonly Claim[] _weighed = new Claim[limits.Tasks];
    private readonly Displacement _displacement = new();
    private int _cursor;
    private Placement _best;

    /// <summary>The best so far for the task at the cursor, while runs are being tried for it.</summary>
    private Placement? _trial;

    public bool IsSearching { get; private set; }

    public void Forget()
    {
        _candidates.Clear();
        _displacement.Restart();
        _trial = null;
        IsSearching = false;
    }

    /// <summary>Lists what is worth a search. True if there is any; the route must then be rebased before <see cref="Advance"/>.</summary>
    /// <param name="weighAll">The schedule or the knowledge has changed, and not just some claims.</param>
    public bool TryStart(IRoute route, bool weighAll, double notBeforeSeconds, ref WorkBudget budget)
    {
        Invariant.Require(!IsSearching);
        ReadOnlySpan<Claim> claims = view.WinningBids;
        budget.Spend(1 + (claims.Length / (weighAll ? 8 : 256)));
        int task = weighAll ? 0 : ClaimScan.NextDifferent(claims, _weighed, 0);
        while (task < claims.Length)
        {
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
    }

    private void Consider(int task, IRoute route, double notBeforeSeconds)
    {
        if (!terms.IsOpen(task, notBeforeSeconds) || holdings.Contains(task) || FirstChance(task, route, notBeforeSeconds) is not { } start)
        {
            return;
        }

        double ceiling = knowledge.Tasks[task].ValueAt(start);
        if (ceiling > 0 && terms.WouldWin(task, ceiling, start))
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
        Placement best = _trial ?? BesideTheRest(task, route, bundleLimit, ref budget);
        _trial = null;
        if (!terms.IsAdded(task))
        {
            return best;
        }

        double ceiling = knowledge.Tasks[task].ValueAt(FirstChance(task, route, notBeforeSeconds).GetValueOrDefault());
        int locked = holdings.LockedAmong(holdings.All, notBeforeSeconds);
        if (_displacement.Advance(task, ceiling, route, locked, bundleLimit, ref best, ref budget))
        {
            return best;
        }

        _trial = best;
        return null;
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

        if (_best.Displaced > 0)
        {
            Displace(route, notBeforeSeconds, ref budget);
        }

        int task = _best.Insertion.Task;
        route.Insert(_best.Insertion, ref budget);
        route.MakeBase();
        holdings.Load(route);
        holdings.KeepAll();
        view.Raise(task, terms.BidFor(task, _best.Gain, _best.Insertion.StartSeconds));
        _candidates.Remove(task);
    }

    /// <summary>What is given up may still fit in a later pass.</summary>
    private void Displace(IRoute route, double notBeforeSeconds, ref WorkBudget budget)
    {
        for (int left = _best.Displaced; left > 0; left--)
        {
            int displaced = holdings.All[_best.First].Task;
            holdings.Drop(displaced);
            Consider(displaced, route, notBeforeSeconds);
        }

        Invariant.Require(route.TryRemove(_best.First, _best.Displaced, ref budget));
    }
}
