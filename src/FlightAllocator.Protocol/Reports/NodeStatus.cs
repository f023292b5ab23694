using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

internal enum NodeState
{
    NoPlan = 0,

    /// <summary>Finding its windows.</summary>
    Preparing = 1,
    Bidding = 2,

    /// <summary>Done bidding, but not every member is known to hold the same view.</summary>
    Waiting = 3,
    Agreed = 4,

    /// <summary>The auction is agreed, and the cluster is improving on it.</summary>
    Refining = 5,
}

[Flags]
internal enum NodeAlerts
{
    None = 0,
    Held = 1,
    ClockUntrusted = 2,
    StorageFailing = 4,
    SensorFault = 8,
    RotatingKeys = 16,
    Unauthenticated = 32,
    ClockSkew = 64,
    PlanDiffers = 128,
    LeftOut = 256,
    PlanWithdrawn = 512,
    PayloadSilent = 1024,
    SafeMode = 2048,
}

/// <summary>The first part of the status report, which is <c>[summary, lacking, released, links, recovery]</c>.</summary>
internal readonly record struct NodeStatus
{
    public const int ReportFields = 5;
    public const int FirstReleaseReportFields = 4;

    private const int FirstReleaseFields = 26;
    private const int Fields = 28;

    public NodeState State { get; init; }

    public long UptimeSeconds { get; init; }

    public uint PlanId { get; init; }

    public uint PlanRevision { get; init; }

    public int Members { get; init; }

    /// <summary>Members heard directly of late.</summary>
    public int Neighbours { get; init; }

    /// <summary>The plan's own.</summary>
    public int Tasks { get; init; }

    /// <summary>Unfinished tasks that have a winner in this satellite's view.</summary>
    public int AssignedTasks { get; init; }

    public int OwnTasks { get; init; }

    public uint ViewDigest { get; init; }

    /// <summary>Windows that did not fit the window table.</summary>
    public int WindowsLeftOut { get; init; }

    /// <summary>0 for the auction, then the round of refinement, and 127 once schedules are firm.</summary>
    public int Stage { get; init; }

    public int AddedTasks { get; init; }

    /// <summary>Done or cancelled, in the whole cluster.</summary>
    public int FinishedTasks { get; init; }

    public NodeAlerts Alerts { get; init; }

    /// <summary>Mission time.</summary>
    public long UnixMilliseconds { get; init; }

    /// <summary>Reading a report is not counted.</summary>
    public long AcceptedCommands { get; init; }

    public long RejectedCommands { get; init; }

    /// <summary>How many have been raised since the boot.</summary>
    public long Events { get; init; }

    /// <summary>The next observation that is not over, or −1.</summary>
    public long NextTask { get; init; }

    public long NextStartUnixMilliseconds { get; init; }

    /// <summary>As the host measures it; 0 in the simulator.</summary>
    public long WorstCycleMicroseconds { get; init; }

    /// <summary>As the host measures it; 0 in the simulator.</summary>
    public long ResidentBytes { get; init; }

    /// <summary>The fingerprint of the key that signs, or 0.</summary>
    public uint ClusterKey { get; init; }

    /// <summary>The fingerprint of the key that signs, or 0.</summary>
    public uint GroundKey { get; init; }

    /// <summary>The plan that waits for its start, or 0.</summary>
    public uint NextPlanId { get; init; }

    /// <summary>When the waiting plan starts. 0 if none waits, or the node does not say.</summary>
    public long NextPlanStartUnixMilliseconds { get; init; }

    /// <summary>The earlier plan by whose numbers <see cref="NextTask"/> goes, or 0 for the running one.</summary>
    public uint NextTaskPlanId { get; init; }

    /// <summary>Not a field: the first release is known by how few it sends.</summary>
    public bool IsFirstRelease { get; init; }

    public static int MaxReportBytes(int satellites, int links) => 16 + RecoveryStatus.MaxBytes + (9 * Fields) + (3 * satellites) + (links * 9 * (LinkCounters.Causes + 6));

    public static NodeStatus Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(FirstReleaseFields);
        var status = new NodeStatus
        {
            State = (NodeState)reader.ReadInt32(),
            UptimeSeconds = reader.ReadInt64(),
            PlanId = reader.ReadUInt32(),
            PlanRevision = reader.ReadUInt32(),
            Members = reader.ReadInt32(),
            Neighbours = reader.ReadInt32(),
            Tasks = reader.ReadInt32(),
            AssignedTasks = reader.ReadInt32(),
            OwnTasks = reader.ReadInt32(),
            ViewDigest = reader.ReadUInt32(),
            WindowsLeftOut = reader.ReadInt32(),
            Stage = reader.ReadInt32(),
            AddedTasks = reader.ReadInt32(),
            FinishedTasks = reader.ReadInt32(),
            Alerts = (NodeAlerts)reader.ReadInt32(),
            UnixMilliseconds = reader.ReadInt64(),
            AcceptedCommands = reader.ReadInt64(),
            RejectedCommands = reader.ReadInt64(),
            Events = reader.ReadInt64(),
            NextTask = reader.ReadInt64(),
            NextStartUnixMilliseconds = reader.ReadInt64(),
            WorstCycleMicroseconds = reader.ReadInt64(),
            ResidentBytes = reader.ReadInt64(),
            ClusterKey = reader.ReadUInt32(),
            GroundKey = reader.ReadUInt32(),
            NextPlanId = reader.ReadUInt32(),
            NextPlanStartUnixMilliseconds = fields > FirstReleaseFields ? reader.ReadInt64() : 0,
            NextTaskPlanId = fields > FirstReleaseFields ? reader.ReadUInt32() : 0,
            IsFirstRelease = fields == FirstReleaseFields,
        };
        reader.Skip(fields - Fields);
        return status;
    }

    public void Write(ref PackWriter writer) => writer.WriteIntegers(
    [
        (int)State, UptimeSeconds, PlanId, PlanRevision, Members, Neighbours, Tasks, AssignedTasks, OwnTasks,
        ViewDigest, WindowsLeftOut, Stage, AddedTasks, FinishedTasks, (int)Alerts, UnixMilliseconds, AcceptedCommands, RejectedCommands,
        Events, NextTask, NextStartUnixMilliseconds, WorstCycleMicroseconds, ResidentBytes, ClusterKey, GroundKey, NextPlanId,
        NextPlanStartUnixMilliseconds, NextTaskPlanId,
    ]);
}
