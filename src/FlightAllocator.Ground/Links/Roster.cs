using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Links;

/// <summary>The cluster's members, by the plan that the user gave and by those that the nodes in view run.</summary>
/// <param name="Unknown">How many more there are. A node of the first release counts its members, but names only those that it misses.</param>
internal sealed record Roster(IReadOnlyList<int> Members, int Unknown = 0)
{
    /// <summary>No plan says who belongs to the cluster.</summary>
    public bool IsEmpty => Members.Count == 0 && Unknown == 0;

    public static Roster Of(NamedPlan? plan) => new(plan?.Plan.Satellites.ToArray().Select(satellite => satellite.Address).ToArray() ?? []);

    public static Roster Of(Station station, IEnumerable<(int Node, StatusReport Status)> statuses, NamedPlan? plan)
    {
        uint? givenId = plan is null ? null : PlanOption.IdOf(plan);
        Roster[] rosters =
        [
            Of(plan),
            .. statuses.Where(each => each.Status.Summary.State != NodeState.NoPlan && each.Status.Summary.PlanId != givenId)
                .GroupBy(each => each.Status.Summary.PlanId).Select(flying => OfOnePlan(station, [.. flying])),
        ];
        return new Roster([.. rosters.SelectMany(roster => roster.Members).Distinct().Order()], rosters.Max(roster => roster.Unknown));
    }

    /// <summary>After an uplink. Members out of view are no failure, but nothing shows yet that they have the plan.</summary>
    public static void WarnOfRelay(Terminal terminal, NamedPlan plan, IEnumerable<int> reached)
    {
        if (Of(plan).Without(reached) is { IsEmpty: false } absent)
        {
            terminal.Warn($"not reached: {absent.Describe(plan)}; an accepted plan is passed on over the crosslinks, and `status` shows who is still lacking");
        }
    }

    /// <summary>The members that are not among these nodes.</summary>
    public Roster Without(IEnumerable<int> nodes) => this with { Members = [.. Members.Except(nodes)] };

    /// <summary>Of members that a reading left out.</summary>
    public void WarnIfAny(Terminal terminal, NamedPlan? plan)
    {
        if (!IsEmpty)
        {
            terminal.Warn($"this is only part of the cluster; not reached: {Describe(plan)}");
        }
    }

    /// <summary>"node 2 (bob), node 3 (cy) and 1 member of unknown address".</summary>
    public string Describe(NamedPlan? plan)
    {
        string[] unknown = Unknown > 0 ? [$"{PlainText.Count(Unknown, "member")} of unknown address (the plan gives it)"] : [];
        string[] all = [.. Members.Select(plan.Mention), .. unknown];
        return all.Length > 1 ? $"{string.Join(", ", all[..^1])} and {all[^1]}" : string.Concat(all);
    }

    /// <summary>The statuses may name them all, which saves asking.</summary>
    private static Roster OfOnePlan(Station station, (int Node, StatusReport Status)[] flying)
    {
        int[] named = [.. flying.SelectMany(each => each.Status.Lacking.Concat(each.Status.Released).Select(address => (int)address).Append(each.Node)).Distinct()];
        NodeStatus status = flying[0].Status.Summary;
        if (named.Length >= status.Members)
        {
            return new Roster(named);
        }

        ClusterReport? told = flying.Select(each => station.TryReadCluster(each.Node, ClusterDetail.Members)).FirstOrDefault(report => report?.Heading.PlanId == status.PlanId);
        return told is null ? new Roster(named, status.Members - named.Length) : new Roster(told.Members);
    }
}
