using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>
/// Checks, from the true network and not from what the satellites know, that a task is flown twice only where word could not
/// have prevented it. With a ground allocation, either claim reaching the other satellite is enough. Without one, losing claims
/// are not passed on, so it takes the two claims crossing, or word of the first commitment.
/// </summary>
internal sealed class RepeatWatch(SimulatedCluster cluster, Meetings network)
{
    /// <summary>An observation that has moved further than this is in another pass, and so is a new claim.</summary>
    private const double PassSeconds = 200;

    private readonly Dictionary<(int Satellite, int Task), Held> _held = [];
    private readonly Dictionary<int, long> _revisions = [];
    private readonly List<Held> _done = [];
    private int _executionsChecked;

    /// <summary>The repeats that it has judged, and let pass.</summary>
    public int Excused { get; private set; }

    public string? FindFault(SimulatedSatellite satellite)
    {
        if (satellite.Node is { PlanId: not null } node && _revisions.GetValueOrDefault(satellite.Index) != node.AgendaRevision)
        {
            _revisions[satellite.Index] = node.AgendaRevision;
            Follow(satellite.Index, node);
        }

        for (; _executionsChecked < cluster.Executions.Count; _executionsChecked++)
        {
            Execution made = cluster.Executions[_executionsChecked];
            Held second = _held[(made.Satellite, made.Task)];
            foreach (Held first in _done.Where(done => done.Task == made.Task))
            {
                if (CouldHaveKnown(first, second))
                {
                    return $"task {made.Task} was flown twice, though word could have passed: {first}, then {second}";
                }

                Excused++;
            }

            if (made.Succeeded)
            {
                _done.Add(second);
            }
        }

        return null;
    }

    private bool CouldHaveKnown(Held first, Held second)
    {
        bool secondHeard = CouldTell(first, first.ClaimedMilliseconds, second);
        bool firstHeard = CouldTell(second, second.ClaimedMilliseconds, first);
        if (cluster.Plan.Header.FirstAllocation == FirstAllocation.Ground)
        {
            return secondHeard || firstHeard;
        }

        return (secondHeard && firstHeard) || CouldTell(first, first.CommittedMilliseconds.GetValueOrDefault(), second);
    }

    private bool CouldTell(Held teller, long sinceMilliseconds, Held other) =>
        network.CouldReach(teller.Satellite, sinceMilliseconds, other.Satellite, other.CommittedMilliseconds.GetValueOrDefault());

    private void Follow(int satellite, Node node)
    {
        Observation[] schedule = [.. node.Schedule.ToArray().Select(observation => observation with { Task = node.NumberOf(observation.Task) })];
        foreach (Held given in _held.Values.Where(held => held.Satellite == satellite && !schedule.Any(held.Is)).ToArray())
        {
            _held.Remove((satellite, given.Task));
        }

        foreach ((int position, Observation observation) in schedule.Index().Where(each => each.Item.Task != Observation.NoTask))
        {
            Held held = _held.GetValueOrDefault((satellite, observation.Task)) ?? new Held(satellite, observation.Task, observation.StartSeconds, cluster.NowMilliseconds);
            held = AfterBid(held, node.View.WinningBids[node.Schedule[position].Task]);
            bool isNewlyCommitted = position < node.Holdings.CommittedCount && held.CommittedMilliseconds is null;
            _held[(satellite, observation.Task)] = isNewlyCommitted ? held with { CommittedMilliseconds = cluster.NowMilliseconds } : held;
        }
    }

    /// <summary>Where only winning claims are passed on, one that lost and was made again at another bid is a new claim.</summary>
    private Held AfterBid(Held held, Claim claim)
    {
        if (claim.Owner != held.Satellite || claim.IsFirm || cluster.Plan.Header.FirstAllocation == FirstAllocation.Ground)
        {
            return held;
        }

        bool isMadeAgain = held.OpenBid is { } before && before != claim.Bid;
        return held with { OpenBid = claim.Bid, ClaimedMilliseconds = isMadeAgain ? cluster.NowMilliseconds : held.ClaimedMilliseconds };
    }

    private sealed record Held(int Satellite, int Task, double StartSeconds, long ClaimedMilliseconds)
    {
        public int? OpenBid { get; init; }

        public long? CommittedMilliseconds { get; init; }

        public bool Is(Observation observation) => observation.Task == Task && Math.Abs(observation.StartSeconds - StartSeconds) < PassSeconds;
    }
}
