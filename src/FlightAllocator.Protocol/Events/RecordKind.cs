namespace FlightAllocator.Protocol.Events;

/// <summary>What a node keeps across reboots.</summary>
internal enum RecordKind
{
    /// <summary>Written first, since the state refers to it.</summary>
    Plan = 0,
    State = 1,

    /// <summary>A plan that has only partly arrived.</summary>
    Uplink = 2,

    /// <summary>A full segment of the logbook. It stays the last, since it stands for many files.</summary>
    Logbook = 3,
}

/// <summary>The fields of the state record, in their order.</summary>
internal enum StateSection
{
    Counters,
    Keys,
    TrustedTime,
    Condition,
    Progress,
    Logbook,
    RelayedCommands,
    CommandOrder,
    SafeMode,
}

/// <summary>The fields of the plan record, in their order.</summary>
internal enum PlanSection
{
    RunningPlanSigningTime,
    RunningPlan,
    OtherPlanSigningTime,
    OtherPlan,
    Notes,
    Progress,
    LogbookEntries,
}
