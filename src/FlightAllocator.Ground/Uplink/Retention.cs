namespace FlightAllocator.Ground.Uplink;

/// <summary>What a plan is to the one that a node runs.</summary>
internal enum ChangeKind
{
    /// <summary>The running plan is not at hand.</summary>
    Unknown,

    /// <summary>The node has no plan.</summary>
    First,

    /// <summary>The node holds this very plan.</summary>
    None,
    Revision,
    Afresh,
    Next,
}

/// <summary>Something that a node knows under its running plan.</summary>
internal enum Known
{
    Committed,
    Done,
    Cancelled,
    Clouds,
    Positions,
    AddedTasks,
    Storage,
    Battery,
    BundleCount,
}

/// <summary>What a node keeps when it changes plan.</summary>
internal static class Retention
{
    /// <summary>Null if that cannot be told, or nothing changes.</summary>
    public static Known[]? KeptBy(ChangeKind kind, bool isFirstRelease) => kind switch
    {
        ChangeKind.First or ChangeKind.None => null,
        _ when isFirstRelease => [Known.Committed],
        ChangeKind.Revision => Enum.GetValues<Known>(),
        ChangeKind.Afresh => [Known.Committed, Known.Storage, Known.Battery],
        ChangeKind.Next => [Known.Committed, Known.AddedTasks, Known.Battery],
        _ => null,
    };

    public static string Describe(this Known known, ChangeKind kind) => known switch
    {
        Known.Committed => "committed observations",
        Known.Done => "which tasks are done",
        Known.Cancelled => "which are cancelled",
        Known.Clouds => "cloud estimates",
        Known.Positions => "corrected positions",
        Known.AddedTasks => kind == ChangeKind.Next ? "unfinished added tasks" : "added tasks",
        Known.Storage => "the storage used",
        Known.Battery => "the battery's charge",
        _ => "the count against bundle_limit",
    };
}
