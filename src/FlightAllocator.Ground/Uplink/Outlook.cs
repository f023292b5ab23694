using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Uplink;

/// <summary>What becomes of the plan that waits on a node.</summary>
internal enum WaitingFate
{
    /// <summary>A plan that decides it is not at hand.</summary>
    Unknown,
    Stays,
    Replaced,
}

/// <summary>What a plan will do to one node. Nodes that stand alike have equal outlooks.</summary>
/// <param name="RunningId">0 if the node has no plan.</param>
/// <param name="WaitingId">0 if no plan waits.</param>
/// <param name="IsFirstRelease">The node keeps nothing of the tasks, and takes no difference.</param>
internal sealed record Outlook(uint RunningId, uint WaitingId, bool IsFirstRelease)
{
    public ChangeKind Kind { get; init; }

    /// <summary>With the running plan, if that is at hand.</summary>
    public PlanComparison? Running { get; init; }

    /// <summary>With the waiting plan, if that is at hand.</summary>
    public PlanComparison? Waiting { get; init; }

    public WaitingFate WaitingFate { get; init; }

    /// <summary>Why the node is expected to refuse the plan. The node's limits are not known here, and it has the last word.</summary>
    public PlanVerdict Verdict { get; init; }

    /// <summary>The plan aboard that gives the shortest difference, or null if the whole plan must go.</summary>
    public PlanComparison? Base => IsFirstRelease || Kind == ChangeKind.None
        ? null
        : new[] { Running, Waiting }.Where(held => held?.Difference is not null).MinBy(held => held?.Difference?.Bytes.Length);

    /// <summary>Null if that cannot be told, or nothing changes.</summary>
    public Known[]? Kept => Verdict.IsAccepted ? Retention.KeptBy(Kind, IsFirstRelease) : null;

    /// <inheritdoc cref="Kept"/>
    public Known[]? Lost => Kept is { } kept ? [.. Enum.GetValues<Known>().Except(kept)] : null;
}
