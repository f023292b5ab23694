using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Refinement;

/// <summary>
/// Ruin and recreate on one route: each move takes out a few observations close in time, and fills the gap from the
/// openings nearby in a noisy order. It raises the route's worth, which is its score less the market's costs.
/// </summary>
internal sealed class RouteSearch(Limits limits, Market market, Openings openings, SeededRandom random)
{
    private const int LongestRuin = 4;
    private const int MostCandidates = 32;
    private const int MostRefillWork = 1000;
    private const double OrderNoise = 0.5;
    private const double FarRuinChance = 0.8;

    /// <summary>A typical slew. It only steers the search: which observations count as near, and which as short.</summary>
    private const double SlewSeconds = 20;

    private readonly BitSet _listed = new(limits.Tasks);
    private readonly int[] _candidates = new int[MostCandidates];
    private readonly double[] _keys = new double[MostCandidates];
    private readonly Itinerary _best = new(limits);
    private IRoute? _route;
    private Knowledge? _knowledge;
    private int _locked;
    private int _candidateCount;
    private double _worth;
    private double _secured;
    private double _leastSecured;

    /// <summary>The best route so far.</summary>
    public ReadOnlySpan<Observation> Best => _best.All;

    private IRoute Route => _route ?? throw new InvalidOperationException("Begin comes first.");

    private Knowledge Knowledge => _knowledge ?? throw new InvalidOperationException("Begin comes first.");

    private bool IsFull => Route.Count >= Knowledge.BundleRoom;

    public bool IsInBest(int task) => _best.Contains(task);

    public void Begin(IRoute route, Knowledge knowledge)
    {
        _route = route;
        _knowledge = knowledge;
    }

    /// <summary>Starts from these observations. No move will lower their secured score by more than the allowance.</summary>
    public void StartFrom(ReadOnlySpan<Observation> observations, int locked, double notBeforeSeconds, double allowance, ref WorkBudget budget)
    {
        _locked = locked;
        int count = Math.Min(observations.Length, Math.Max(locked, Knowledge.BundleRoom));
        Route.Rebase(observations[..count], locked, notBeforeSeconds, ref budget);
        openings.Gather(market, Route, Knowledge.Tasks, notBeforeSeconds, random, ref budget);
        _best.Load(Route);
        (_worth, _secured) = Measure(ref budget);
        _leastSecured = _secured - allowance;
    }

    /// <summary>Closes any slack before an observation, since insertions only ever push later.</summary>
    public void Hasten(int position, ref WorkBudget budget) => Judge(Route.TryRemove(position, 0, ref budget), ref budget);

    /// <summary>Makes room for a task in one of its openings, and adopts the result if it is no worse.</summary>
    public void TryBringIn(in Opening opening, ref WorkBudget budget)
    {
        budget.Spend(1);
        if (_best.Contains(opening.Task))
        {
            return;
        }

        (int position, int count) = RunIn(opening);
        StartList(opening.Task);
        bool isIn = TryRuin(position, count, ref budget) && TryInsertOrRuinMore(opening.Task, ref budget);
        if (isIn)
        {
            Refill(position, count, ref budget);
        }

        Judge(isIn, ref budget);
    }

    /// <summary>The worth that one attempt to do without an observation loses. The route is left as it was.</summary>
    public double LossWithout(int position, bool alone, ref WorkBudget budget)
    {
        int count = alone ? 1 : Math.Min(Route.Count - _locked, 2 + random.Below(LongestRuin - 1));
        int first = Math.Clamp(position - random.Below(count), _locked, Route.Count - count);
        StartList(Best[position].Task);
        double loss = double.PositiveInfinity;
        if (TryRuin(first, count, ref budget))
        {
            Refill(first, count, ref budget);
            loss = _worth - Measure(ref budget).Worth;
        }

        Route.ReturnToBase();
        return loss;
    }

    /// <summary>Whether any task outside the route could use the room of this observation.</summary>
    public bool HasRivals(int position)
    {
        Observation observation = Best[position];
        double from = observation.StartSeconds - (3 * SlewSeconds);
        double to = observation.EndSeconds + (3 * SlewSeconds);
        foreach (ref readonly Opening opening in openings.Around(from, to))
        {
            if (opening.EndSeconds > from && !_best.Contains(opening.Task))
            {
                return true;
            }
        }

        return false;
    }

    private bool TryInsertOrRuinMore(int task, ref WorkBudget budget)
    {
        if (TryInsert(task, ref budget))
        {
            return true;
        }

        // What is short may be the bundle, the battery or the storage, which any observation could free.
        bool ruinsMore = IsFull || random.Chance(FarRuinChance);
        if (!ruinsMore || Route.Count == _locked)
        {
            return false;
        }

        return TryRuin(CheapPosition(), 1, ref budget) && TryInsert(task, ref budget);
    }

    /// <summary>Makes the route the best if it breaks no rule and is no worse, and otherwise goes back to the best.</summary>
    private void Judge(bool isSound, ref WorkBudget budget)
    {
        if (isSound)
        {
            (double worth, double secured) = Measure(ref budget);
            if (worth >= _worth && secured >= _leastSecured)
            {
                _worth = worth;
                _secured = secured;
                Route.MakeBase();
                _best.Load(Route);
                return;
            }
        }

        Route.ReturnToBase();
    }

    private (double Worth, double Secured) Measure(ref WorkBudget budget)
    {
        IRoute route = Route;
        budget.Spend(1 + (route.Count / 8));
        double worth = 0;
        double secured = 0;
        for (int position = _locked; position < route.Count; position++)
        {
            (int task, _, _, double score) = route[position];
            worth += score - market.Cost(task);
            secured += market.Secured(task, score);
        }

        return (worth, secured);
    }

    private bool TryRuin(int position, int count, ref WorkBudget budget)
    {
        for (int index = position; index < position + count; index++)
        {
            List(Route[index].Task);
        }

        return count == 0 || Route.TryRemove(position, count, ref budget);
    }

    /// <summary>Fills the gap left by these positions of the best route.</summary>
    private void Refill(int position, int count, ref WorkBudget budget)
    {
        if (count > 0)
        {
            double from = Best[position].StartSeconds - (2 * SlewSeconds);
            double to = Best[position + count - 1].EndSeconds + (2 * SlewSeconds);
            ReadOnlySpan<Opening> near = openings.Around(from, to);
            int offset = near.Length > MostCandidates ? random.Below(near.Length) : 0;
            for (int index = 0; index < near.Length && _candidateCount < MostCandidates; index++)
            {
                ref readonly Opening opening = ref near[(offset + index) % near.Length];
                if (opening.EndSeconds > from && !_best.Contains(opening.Task))
                {
                    List(opening.Task);
                }
            }
        }

        budget.Spend(1 + (_candidateCount / 2));
        long stop = budget.Remaining - MostRefillWork;
        for (int index = 1; index < _candidateCount && budget.Remaining > stop; index++)
        {
            TryInsert(_candidates[index], ref budget);
        }
    }

    private bool TryInsert(int task, ref WorkBudget budget)
    {
        if (IsFull || !Route.TryFindInsertion(task, ref budget, out Insertion insertion))
        {
            return false;
        }

        if (insertion.Gain <= market.Cost(task))
        {
            return false;
        }

        Route.Insert(insertion, ref budget);
        return true;
    }

    /// <summary>The first entry is the task that the move is about, which the refill leaves alone.</summary>
    private void StartList(int task)
    {
        foreach (int listed in _candidates.AsSpan(0, _candidateCount))
        {
            _listed.Remove(listed);
        }

        _listed.Add(task);
        _candidates[0] = task;
        _keys[0] = double.PositiveInfinity;
        _candidateCount = 1;
    }

    /// <summary>Adds a candidate for the refill, which goes by falling worth per second.</summary>
    private void List(int task)
    {
        if (!_listed.Add(task))
        {
            return;
        }

        double busySeconds = Knowledge.Tasks[task].DurationSeconds + (2 * SlewSeconds);
        double key = market.MostWorth(task) / busySeconds * (1 + random.Between(-OrderNoise, OrderNoise));
        int index = _candidateCount++;
        for (; _keys[index - 1] < key; index--)
        {
            _candidates[index] = _candidates[index - 1];
            _keys[index] = _keys[index - 1];
        }

        _candidates[index] = task;
        _keys[index] = key;
    }

    /// <summary>A random run of observations that stand in the way of an opening, or next to it.</summary>
    private (int Position, int Count) RunIn(in Opening opening)
    {
        int first = FirstEndingAfter(opening.StartSeconds - SlewSeconds);
        int end = FirstStartingAfter(opening.EndSeconds + SlewSeconds);
        int count = Math.Min(Route.Count - _locked, random.Below(Math.Min(LongestRuin, end - first + 1) + 1));
        int position = Math.Min(first, end - count) + random.Below(Math.Abs(end - count - first) + 1);
        return (Math.Clamp(position, _locked, Route.Count - count), count);
    }

    /// <summary>The least worthy of a few unlocked observations drawn at random.</summary>
    private int CheapPosition()
    {
        int cheapest = _locked;
        double least = double.PositiveInfinity;
        for (int draws = 1 + random.Below(8); draws > 0; draws--)
        {
            int position = _locked + random.Below(Route.Count - _locked);
            double worth = Route[position].Score - market.Cost(Route[position].Task);
            if (worth < least)
            {
                cheapest = position;
                least = worth;
            }
        }

        return cheapest;
    }

    private int FirstEndingAfter(double seconds)
    {
        int position = FirstStartingAfter(seconds);
        return position > _locked && Best[position - 1].EndSeconds > seconds ? position - 1 : position;
    }

    private int FirstStartingAfter(double seconds)
    {
        int low = _locked;
        int high = Best.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (Best[middle].StartSeconds > seconds)
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }
}
