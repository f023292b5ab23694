using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;

namespace FlightAllocator.Simulation.Planning;

/// <summary>One satellite's route while the ground plans it: the flight route, with no limit on its work.</summary>
internal sealed class PlannedSatellite
{
    private readonly MutableKnowledge _knowledge;
    private WorkBudget _budget = WorkBudget.Unlimited;

    /// <summary>Finds the satellite's windows, which takes a while.</summary>
    public PlannedSatellite(Plan plan, int index, Limits limits)
    {
        Index = index;
        _knowledge = new MutableKnowledge(limits);
        _knowledge.Load(plan, index);
        Route = new OrbitalRoute(limits);
        Route.Begin(_knowledge);
        Invariant.Require(Route.Prepare(ref _budget));
    }

    public int Index { get; }

    public Knowledge Knowledge => _knowledge;

    public IRoute Route { get; }

    public Observation[] Schedule => [.. Enumerable.Range(0, Route.Count).Select(position => Route[position])];

    /// <summary>Keeps to the bundle limit, which the route leaves to its user.</summary>
    public bool TryFindInsertion(int task, out Insertion insertion)
    {
        insertion = default;
        return Route.Count < _knowledge.Satellite.BundleLimit && Route.TryFindInsertion(task, ref _budget, out insertion);
    }

    public void Insert(in Insertion insertion) => Route.Insert(insertion, ref _budget);

    /// <inheritdoc cref="IRoute.TryRemove"/>
    public bool TryRemove(int position) => Route.TryRemove(position, 1, ref _budget);

    /// <summary>Takes a schedule as the satellite will on board.</summary>
    public void Adopt(ReadOnlySpan<Observation> schedule) => Route.Rebase(schedule, locked: 0, notBeforeSeconds: 0, ref _budget);
}
