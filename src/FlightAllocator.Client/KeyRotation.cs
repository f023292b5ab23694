using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Client;

internal enum RotationStep
{
    None,
    Stage,
    Use,
    Retire,
}

/// <summary>The last step that a node is known to have finished, and the last plan that it was seen to run, with its count of members.</summary>
internal sealed record RotationMark(RotationStep Finished = RotationStep.None, uint? PlanId = null, int Members = 0);

/// <summary>Takes a cluster through the steps of a key rotation, and begins none until every member has finished the one before.</summary>
/// <param name="station">It must hold both the old keys and the new.</param>
/// <param name="marks">What earlier passes did, by address. It is kept up to date.</param>
internal sealed class KeyRotation(Station station, KeyRing newKeys, IDictionary<int, RotationMark> marks)
{
    private readonly Dictionary<int, StatusReport> _inContact = [];

    /// <summary>The cluster's members, if the operator has a plan to tell them from.</summary>
    public IReadOnlyCollection<int> Members { get; init; } = [];

    /// <summary>Members that the operator gives up.</summary>
    public IReadOnlyCollection<int> LeftOut { get; init; } = [];

    /// <summary>Why each node that was tried got no further.</summary>
    public Dictionary<int, string> Problems { get; } = [];

    /// <summary>How many members the nodes count that are not known by address.</summary>
    public int UnknownMembers { get; private set; }

    /// <summary>The last step that the whole cluster has finished.</summary>
    public RotationStep Finished => UnknownMembers > 0 ? RotationStep.None : Included.Select(mark => mark.Finished).DefaultIfEmpty().Min();

    /// <summary>Some node has been seen to run a plan, and so has told how many members there are.</summary>
    public bool KnowsClusterSize => Included.Any(mark => mark.PlanId is not null);

    private IEnumerable<RotationMark> Included => marks.Where(mark => !LeftOut.Contains(mark.Key)).Select(mark => mark.Value);

    /// <summary>Finds out where these nodes stand, and whom else the cluster has. It changes nothing on them.</summary>
    public void Survey(IEnumerable<int> nodes)
    {
        foreach (int node in nodes.Except(LeftOut))
        {
            marks.TryAdd(node, new());
            Attempt(node, () => Note(node, station.ReadStatus(node)));
        }

        foreach (int member in Members.Concat(_inContact.Values.SelectMany(Absent)))
        {
            marks.TryAdd(member, new());
        }

        UnknownMembers = Included.Select(mark => mark.PlanId is { } planId ? mark.Members - KnownMembersOf(planId) : 0).Append(0).Max();
    }

    /// <summary>Goes as far as is safe, and no further than <paramref name="last"/>. Steps are repeated on the nodes in contact, which does no harm.</summary>
    public void Run(RotationStep last)
    {
        for (RotationStep step = RotationStep.Stage; step <= last && Finished >= step - 1 && _inContact.Count > 0; step++)
        {
            foreach (int node in _inContact.Keys.Except(Problems.Keys).ToArray())
            {
                Attempt(node, () => Take(step, node));
            }
        }
    }

    private static IEnumerable<int> Absent(StatusReport status) => status.Lacking.Concat(status.Released).Select(address => (int)address);

    /// <summary>A node that has no plan, or another, must not make up the number for a member that is out of contact.</summary>
    private int KnownMembersOf(uint planId) =>
        marks.Where(mark => mark.Value.PlanId == planId).Select(mark => mark.Key)
            .Concat(_inContact.Values.Where(status => status.Summary.PlanId == planId).SelectMany(Absent))
            .Concat(Members).Distinct().Count();

    private void Note(int node, StatusReport report)
    {
        NodeStatus status = report.Summary;
        bool usesNew = status.ClusterKey == KeySlots.FingerprintOf(newKeys.ClusterKey.Span) && status.GroundKey == KeySlots.FingerprintOf(newKeys.GroundKey.Span);

        // What the node shows outweighs what was noted: it may have lost its storage since. Only staging again proves which key is staged.
        RotationStep finished = !usesNew || status.Alerts.HasFlag(NodeAlerts.StorageFailing) ? RotationStep.None
            : status.Alerts.HasFlag(NodeAlerts.RotatingKeys) ? RotationStep.Use
            : RotationStep.Retire;
        _inContact[node] = report;
        marks[node] = status.State == NodeState.NoPlan ? marks[node] with { Finished = finished } : new(finished, status.PlanId, status.Members);
    }

    private void Take(RotationStep step, int node)
    {
        Outcome outcome = step switch
        {
            RotationStep.Stage => station.StageKeys(node, newKeys),
            RotationStep.Use => station.UseKeys(node, newKeys),
            _ => station.RetireOtherKeys(node, newKeys),
        };
        if (outcome != Outcome.Accepted)
        {
            throw new NodeException($"node {node} refused the new keys: {outcome.Describe()}");
        }

        if (station.ReadStatus(node).Summary.Alerts.HasFlag(NodeAlerts.StorageFailing))
        {
            throw new NodeException($"node {node} cannot write its storage, so a reboot would take the new keys from it");
        }

        marks[node] = marks[node] with { Finished = step > marks[node].Finished ? step : marks[node].Finished };
    }

    private void Attempt(int node, Action action)
    {
        try
        {
            action();
        }
        catch (NodeException failure)
        {
            Problems[node] = failure.Message;
        }
    }
}
