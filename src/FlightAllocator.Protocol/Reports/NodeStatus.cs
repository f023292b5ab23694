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
}

/// <summary>The first part of the status report, which is <c>[summary, lacking addresses, links]</c>.</summary>
internal readonly record struct NodeStatus
{
    public const int ReportFields = 3;

    private const int Fields = 11;

    public NodeState State { get; init; }

    public long UptimeSeconds { get; init; }

    public uint PlanId { get; init; }

    public uint PlanRevision { get; init; }

    public int Members { get; init; }

    public int Neighbours { get; init; }

    public int Tasks { get; init; }

    /// <summary>Tasks that have a winner in this satellite's view.</summary>
    public int AssignedTasks { get; init; }

    public int OwnTasks { get; init; }

    public uint ViewDigest { get; init; }

    /// <summary>Windows that did not fit the window table.</summary>
    public int WindowsLeftOut { get; init; }

    public static int MaxReportBytes(int satellites, int links) => 16 + (9 * Fields) + (3 * satellites) + (links * 9 * (LinkCounters.Causes + 6));

    public static NodeStatus Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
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
        };
        reader.Skip(fields - Fields);
        return status;
    }

    public void Write(ref PackWriter writer) => writer.WriteIntegers(
        [(int)State, UptimeSeconds, PlanId, PlanRevision, Members, Neighbours, Tasks, AssignedTasks, OwnTasks, ViewDigest, WindowsLeftOut]);
}
