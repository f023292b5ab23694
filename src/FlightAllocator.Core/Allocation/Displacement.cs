using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>A way to fly a task: in place of a run of the route's observations, which may be empty.</summary>
/// <param name="Gain">Less what those would have scored.</param>
internal readonly record struct Placement(int First, int Displaced, Insertion Insertion, double Gain);

/// <summary>Finds room for an added task by giving up a few neighbouring observations. The search resumes across cycles.</summary>
internal sealed class Displacement
{
    private const int MostDisplaced = 3;

    /// <summary>Counts through every start of a run, and every length at each.</summary>
    private int _cursor;

    public void Restart() => _cursor = 0;

    /// <summary>Improves on <paramref name="best"/> where it can. True once every run is judged. The route is left at its base.</summary>
    /// <param name="ceiling">The most that the task can score.</param>
    public bool Advance(int task, double ceiling, IRoute route, int locked, int bundleLimit, ref Placement best, ref WorkBudget budget)
    {
        int runs = (route.Count - locked) * MostDisplaced;
        for (; _cursor < runs && !budget.IsSpent; _cursor++)
        {
            int first = locked + (_cursor / MostDisplaced);
            int count = 1 + (_cursor % MostDisplaced);
            if (first + count > route.Count || route.Count - count >= bundleLimit)
            {
                continue;
            }

            double loss = ScoreOf(route, first, count);
            if (ceiling - loss <= best.Gain)
            {
                continue;
            }

            if (route.TryRemove(first, count, ref budget) && route.TryFindInsertion(task, ref budget, out Insertion insertion) && insertion.Gain - loss > best.Gain)
            {
                best = new Placement(first, count, insertion, insertion.Gain - loss);
            }

            route.ReturnToBase();
        }

        if (_cursor < runs)
        {
            return false;
        }

        Restart();
        return true;
    }

    private static double ScoreOf(IRoute route, int first, int count)
    {
        double score = 0;
        for (int position = first; position < first + count; position++)
        {
            score += route[position].Score;
        }

        return score;
    }
}
