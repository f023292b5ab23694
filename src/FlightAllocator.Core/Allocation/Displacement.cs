using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>A way to fly a task: in place of a run of the schedule's observations, which may be empty.</summary>
/// <param name="Gain">Less what those would have scored.</param>
internal readonly record struct Placement(int First, int Displaced, Insertion Insertion, double Gain);

/// <summary>Finds room for an added task by giving up a few neighbouring observations. The search resumes across cycles, with the route as scratch.</summary>
internal sealed class Displacement(Limits limits, Holdings holdings)
{
    private const int MostDisplaced = 3;

    /// <summary>No slew takes so long that an observation further from a window is in its way.</summary>
    private const double NearSeconds = 600;

    private readonly Observation[] _rest = new Observation[limits.Bundle];

    /// <summary>Counts through every start of a run, and every length at each.</summary>
    private int _cursor;
    private int _task;
    private double _ceiling;

    /// <summary>It fits nowhere as things stand, so what it lacks may be room, charge or storage rather than time.</summary>
    private bool _mayLackResources;
    private bool _hasUsedRoute;

    public bool IsSearching { get; private set; }

    public Placement Best { get; private set; }

    public void Forget() => IsSearching = false;

    /// <param name="ceiling">The most that the task can score.</param>
    /// <param name="beside">The best that can be done without giving anything up.</param>
    public void Start(int task, double ceiling, in Placement beside)
    {
        _task = task;
        _ceiling = ceiling;
        _mayLackResources = beside.Gain <= 0;
        _hasUsedRoute = false;
        _cursor = 0;
        Best = beside;
        IsSearching = true;
    }

    /// <summary>Continues the search. At its end the route is the schedule again.</summary>
    public void Advance(IRoute route, int bundleLimit, double notBeforeSeconds, ref WorkBudget budget)
    {
        int locked = holdings.LockedAmong(holdings.All, notBeforeSeconds);
        int runs = (holdings.All.Length - locked) * MostDisplaced;
        for (; _cursor < runs && !budget.IsSpent; _cursor++)
        {
            int first = locked + (_cursor / MostDisplaced);
            int count = 1 + (_cursor % MostDisplaced);
            if (first + count <= holdings.All.Length && holdings.All.Length - count < bundleLimit)
            {
                TryInPlaceOf(first, count, route, notBeforeSeconds, ref budget);
            }
        }

        IsSearching = _cursor < runs;
        if (!IsSearching && _hasUsedRoute)
        {
            RebaseWithout(first: 0, count: 0, route, notBeforeSeconds, ref budget);
        }
    }

    /// <summary>Makes the route the schedule less a run. False if that costs another observation too.</summary>
    public bool RebaseWithout(int first, int count, IRoute route, double notBeforeSeconds, ref WorkBudget budget)
    {
        ReadOnlySpan<Observation> held = holdings.All;
        int left = held.Length - count;
        held[..first].CopyTo(_rest);
        held[(first + count)..].CopyTo(_rest.AsSpan(first));
        route.Rebase(_rest.AsSpan(0, left), holdings.LockedAmong(held, notBeforeSeconds), notBeforeSeconds, ref budget);
        return route.Count == left;
    }

    private void TryInPlaceOf(int first, int count, IRoute route, double notBeforeSeconds, ref WorkBudget budget)
    {
        ReadOnlySpan<Observation> run = holdings.All.Slice(first, count);
        double loss = 0;
        foreach (ref readonly Observation displaced in run)
        {
            loss += displaced.Score;
        }

        bool couldHelp = _mayLackResources || IsNearAWindow(run, route);
        if (!couldHelp || _ceiling - loss <= Best.Gain)
        {
            return;
        }

        _hasUsedRoute = true;
        if (!RebaseWithout(first, count, route, notBeforeSeconds, ref budget))
        {
            return;
        }

        if (route.TryFindInsertion(_task, ref budget, out Insertion insertion) && insertion.Gain - loss > Best.Gain)
        {
            Best = new Placement(first, count, insertion, insertion.Gain - loss);
        }
    }

    private bool IsNearAWindow(ReadOnlySpan<Observation> run, IRoute route)
    {
        foreach (Window window in route.WindowsOf(_task))
        {
            if (run[0].StartSeconds < window.EndSeconds + NearSeconds && run[^1].EndSeconds > window.StartSeconds - NearSeconds)
            {
                return true;
            }
        }

        return false;
    }
}
