using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>Checks, after every cycle of every satellite, what must hold however the network behaves.</summary>
internal sealed class ConsensusWatch(SimulatedCluster cluster)
{
    /// <summary>Every claim that each satellite has held, with its counter at the time.</summary>
    private readonly HashSet<(uint Plan, long Counter, int Task, Claim Claim)> _everHeld = [];
    private readonly Dictionary<int, (Node Node, uint Plan, long Changes, long[] Freshness)> _last = [];

    /// <summary>Satellites that lost their stored counters, which alone may go back.</summary>
    public HashSet<int> Wiped { get; } = [];

    public string? FindFault(SimulatedSatellite satellite)
    {
        if (satellite.Node is not { PlanId: not null } node)
        {
            return null;
        }

        (View view, uint plan) = (node.View, node.PlanId ?? 0);
        bool continues = _last.TryGetValue(satellite.Index, out (Node Node, uint Plan, long Changes, long[] Freshness) last) && last.Node == node && last.Plan == plan;
        if (continues && last.Changes == view.ClaimChanges && view.Freshness.SequenceEqual(last.Freshness))
        {
            return CheckSchedule(node);
        }

        _last[satellite.Index] = (node, plan, view.ClaimChanges, view.Freshness.ToArray());
        return (continues ? CheckFreshness(view, last.Freshness) : CheckNewCounter(view, plan)) ?? CheckClaims(view, plan) ?? CheckSchedule(node);
    }

    private static string? CheckFreshness(View view, long[] before)
    {
        for (int member = 0; member < before.Length; member++)
        {
            if (view.Freshness[member] < before[member])
            {
                return $"satellite {view.Self}'s freshness of {member} went back";
            }
        }

        return null;
    }

    private static string? CheckSchedule(Node node)
    {
        ReadOnlySpan<Observation> schedule = node.Schedule;
        for (int position = 0; position < schedule.Length; position++)
        {
            if (position > 0 && schedule[position].StartSeconds < schedule[position - 1].EndSeconds)
            {
                return $"satellite {node.View.Self} has overlapping observations";
            }

            if (node is { IsSettled: true, Stage: Stage.Auction or Stage.Firm } && node.View.WinningBids[schedule[position].Task].Owner != node.View.Self)
            {
                return $"satellite {node.View.Self} flies task {schedule[position].Task}, which it has not won";
            }
        }

        return schedule.Length > node.Knowledge.Satellite.BundleLimit ? $"satellite {node.View.Self} is over its bundle limit" : null;
    }

    private string? CheckNewCounter(View view, uint plan) =>
        !Wiped.Contains(view.Self) && cluster.Satellites.Any(other =>
            other.Index != view.Self && other.Node?.PlanId == plan && other.Node.View.Freshness[view.Self] >= view.Freshness[view.Self])
            ? $"satellite {view.Self} came back with a counter that it had used before"
            : null;

    private string? CheckClaims(View view, uint plan)
    {
        for (int task = 0; task < view.WinningBids.Length; task++)
        {
            Claim claim = view.WinningBids[task];
            if (claim.Owner == view.Self)
            {
                _everHeld.Add((plan, view.Freshness[view.Self], task, claim));
            }
            else if (!claim.IsNone && !Wiped.Contains(claim.Owner) && !_everHeld.Contains((plan, view.Freshness[claim.Owner], task, claim)))
            {
                return $"satellite {view.Self} holds {claim} for task {task}, which its owner did not hold at counter {view.Freshness[claim.Owner]}";
            }
        }

        return null;
    }
}
