using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>How much of the cluster a fetched schedule covers, and what one of its nodes knows of the whole.</summary>
internal sealed record Coverage(Roster Unread, int Node, NodeStatus Status)
{
    public bool IsWhole => Unread.IsEmpty;

    public object Json => new
    {
        Whole = IsWhole,
        Unread = Unread.Members,
        UnknownMembers = Unread.Unknown,
        Node,
        Status.Members,
        Status.Tasks,
        Status.AddedTasks,
        Status.AssignedTasks,
        Status.FinishedTasks,
    };

    public string Sentence(ClusterResult result) =>
        $"Not read: {Unread.Describe(result.Plan)}. As {ClusterResult.NameOf(result.Plan, Node)} knows it, the cluster holds {Status.AssignedTasks:N0} of "
        + $"{PlainText.Count(Status.Tasks + Status.AddedTasks, "task")} and has finished {Status.FinishedTasks:N0}; --cluster lists them.";
}
