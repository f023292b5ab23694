using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Refinement;

/// <summary>
/// Ruin and recreate on one route: each move takes out a few observations close in time, and fills the gap from the
/// openings nearby in a noisy order. It raises the route's worth, which is its score less the market's tolls.
/// </summary>
internal sealed class RouteSearch
{
    private const int LongestRuin = 4;
    private const int MostCandidates = 32;
    private const int MostRefillWork = 1000;
    private const double OrderNoise = 0.5;
    private const double FarRuinChance = 0.8;

    /// <summary>A typical slew. It only steers the search: which observations count as near, and which as short.</summary>
    private const double SlewSeconds = 20;

    private readonly Market _market;
    private readonly Itinerary _kept;
    private readonly BitSet _listed;
    private readonly int[] _candidates = new int[MostCandidates];
    private readonly double[] _keys = new double[MostCandidates];
    private readonly SeededRandom _random;
    private IRoute? _route;
    private Knowledge? _knowledge;
    private int _locked;
    private int _candidateCount;
    private double _worth;
    private double _secured;
    private double _leastSecured;

    public RouteSearch(Limits limits, Market market, SeededRandom random)
    {
        (_market, _random) = (market, random);
        _kept = new Itinerary(limits);
        _listed = new BitSet(limits.Tasks);
        Openings = new Openings(limits);
    }

    public Openings Openings { get; }

    /// <summary>The best route so far.</summary>
    public Itinerary Best => _kept;

    private IRoute Route => _route ?? throw new InvalidOperationException("Begin comes first.");

    private Knowledge Knowledge => _knowledge ?? throw new InvalidOperationException("Begin comes first.");

    public void Begin(IRoute route, Knowledge knowledge) => (_route, _knowledge) = (route, knowledge);

    /// <summary>Starts from these observations. No move will lower their secured score by more than the allowance.</summary>
    public void StartFrom(ReadOnlySpan<Observation> observations, int locked, double notBeforeSeconds, double allowance, ref WorkBudget budget)
    {
        _locked = locked;
        int count = Math.Min(observations.Length, Math.Max(locked, Knowledge.Satellite.BundleLimit));
        Route.Rebase(observations[..count], locked, notBeforeSeconds, ref budget);
        Openings.Gather(_market, Route, Knowledge.Tasks, notBeforeSeconds, _random, ref budget);
        _kept.Load(Route);
        (_worth, _secured) = Measure(ref budget);
        _leastSecured = _secured - allowance;
    }

    /// <summary>Closes any slack before an observation, since insertions only ever push later.</summary>
    public void Hasten(int position, ref WorkBudget budget) => Judge(Route.TryRemove(position, 0, ref budget), ref budget);

    /// <summary>Makes room for a task in one of its openings, and keeps the result if it is no worse.</summary>
    public void TryBringIn(in Opening opening, ref WorkBudget budget)
    {
        budget.Spend(1);
        if (_kept.Contains(opening.Task))
        {
            return;
        }

        (int position, int count) = RunIn(opening);
        StartList(opening.Task);
        bool isSound = TryRuin(position, count, ref budget);
        bool isIn = isSound && TryInsert(opening.Task, ref budget);
        if (isSound && !isIn && (Route.Count >= Knowledge.Satellite.BundleLimit || _random.Chance(FarRuinChance)))
        {
            // What is short may be the bundle, the battery or the storage, which any observation could free.
            isIn = Route.Count > _locked && TryRuin(CheapPosition(), 1, ref budget) && TryInsert(opening.Task, ref budget);
        }

        if (isIn)
        {
            Refill(position, count, ref budget);
        }

        Judge(isIn, ref budget);
    }

    /// <summary>The worth that one attempt to do without an observation loses. The route is left as it was.</summary>
    public double LossWithout(int position, bool alone, ref WorkBudget budget)
    {
        int count = alone ? 1 : Math.Min(Route.Count - _locked, 2 + _random.Below(LongestRuin - 1));
        int first = Math.Clamp(position - _random.Below(count), _locked, Route.Count - count);
        StartList(_kept.All[position].Task);
        double loss = double.PositiveInfinity;
        if (TryRuin(first, count, ref budget))
        {
            Refill(first, count, ref budget);
            loss = _worth - Measure(ref budget).Worth;
        }

        Route.Clear();
        return loss;
    }

    /// <summary>Whether any task outside the route could use the room of this observation.</summary>
    public bool HasRivals(int position)
    {
        Observation observation = _kept.All[position];
        (double from, double to) = (observation.StartSeconds - (3 * SlewSeconds), observation.EndSeconds + (3 * SlewSeconds));
        foreach (ref readonly Opening opening in Openings.Around(from, to))
        {
            if (opening.EndSeconds > from && !_kept.Contains(opening.Task))
            {
                return true;
            }
        }

        return false;
    }

    private void Judge(bool isSound, ref WorkBudget budget)
    {
        (double worth, double secured) = isSound ? Measure(ref budget) : default;
        if (isSound && worth >= _worth && secured >= _leastSecured)
        {
            (_worth, _secured) = (worth, secured);
            Route.Keep();
            _kept.Load(Route);
        }
        else
        {
            Route.Clear();
        }
    }

    private (double Worth, double Secured) Measure(ref WorkBudget budget)
    {
        IRoute route = Route;
        budget.Spend(1 + (route.Count / 8));
        (double worth, double secured) = (0, 0);
        for (int position = _locked; position < route.Count; position++)
        {
            (int task, _, _, double score) = route[position];
            worth += score - _market.Toll(task);
            secured += _market.Secured(task, score);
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
            double from = _kept.All[position].StartSeconds - (2 * SlewSeconds);
            double to = _kept.All[position + count - 1].EndSeconds + (2 * SlewSeconds);
            ReadOnlySpan<Opening> near = Openings.Around(from, to);
            int offset = near.Length > MostCandidates ? _random.Below(near.Length) : 0;
            for (int index = 0; index < near.Length && _candidateCount < MostCandidates; index++)
            {
                ref readonly Opening opening = ref near[(offset + index) % near.Length];
                if (opening.EndSeconds > from && !_kept.Contains(opening.Task))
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
        if (Route.Count >= Knowledge.Satellite.BundleLimit
            || !Route.TryFindInsertion(task, ref budget, out Insertion insertion)
            || insertion.Gain <= _market.Toll(task))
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
        (_candidates[0], _keys[0], _candidateCount) = (task, double.PositiveInfinity, 1);
    }

    /// <summary>Adds a candidate for the refill, which goes by falling worth per second.</summary>
    private void List(int task)
    {
        if (!_listed.Add(task))
        {
            return;
        }

        double busySeconds = Knowledge.Tasks[task].DurationSeconds + (2 * SlewSeconds);
        double key = _market.MostWorth(task) / busySeconds * (1 + _random.Between(-OrderNoise, OrderNoise));
        int index = _candidateCount++;
        for (; _keys[index - 1] < key; index--)
        {
            (_candidates[index], _keys[index]) = (_candidates[index - 1], _keys[index - 1]);
        }

        (_candidates[index], _keys[index]) = (task, key);
    }

    /// <summary>A random run of observations that stand in the way of an opening, or next to it.</summary>
    private (int Position, int Count) RunIn(in Opening opening)
    {
        (int first, int end) = (FirstEndingAfter(opening.StartSeconds - SlewSeconds), FirstStartingAfter(opening.EndSeconds + SlewSeconds));
        int count = Math.Min(Route.Count - _locked, _random.Below(Math.Min(LongestRuin, end - first + 1) + 1));
        int position = Math.Min(first, end - count) + _random.Below(Math.Abs(end - count - first) + 1);
        return (Math.Clamp(position, _locked, Route.Count - count), count);
    }

    /// <summary>The least worthy of a few unlocked observations drawn at random.</summary>
    private int CheapPosition()
    {
        (int cheapest, double least) = (_locked, double.PositiveInfinity);
        for (int draws = 1 + _random.Below(8); draws > 0; draws--)
        {
            int position = _locked + _random.Below(Route.Count - _locked);
            double worth = Route[position].Score - _market.Toll(Route[position].Task);
            (cheapest, least) = worth < least ? (position, worth) : (cheapest, least);
        }

        return cheapest;
    }

    private int FirstEndingAfter(double seconds)
    {
        int position = FirstStartingAfter(seconds);
        return position > _locked && _kept.All[position - 1].EndSeconds > seconds ? position - 1 : position;
    }

    private int FirstStartingAfter(double seconds)
    {
        (int low, int high) = (_locked, _kept.All.Length);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = _kept.All[middle].StartSeconds > seconds ? (low, middle) : (middle + 1, high);
        }

        return low;
    }
}
