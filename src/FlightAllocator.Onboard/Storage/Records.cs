using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Execution;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Storage;

/// <summary>Turns what a node must not forget into sealed records, and back. A record is written only when it has changed.</summary>
internal sealed class Records(CounterLedger ledger, Authenticator authenticator, PlanStore plans, Mission mission, EventLog events)
{
    private const int Version = 1;
    private const int StateFields = 5;

    private readonly byte[] _record = new byte[256 + Math.Max(
        2 * plans.Assembly.Capacity,
        ledger.MaxBytes + (2 * KeySlots.MaxStoredBytes) + OwnCondition.MaxStoredBytes + mission.Memory.MaxBytes)];

    private readonly bool[] _due = [false, true, false];
    private ulong _storedPlanIds;
    private long _storedRevision;

    /// <summary>The plan or the state has changed. Until they are stored no frame may leave, since it would tell of the change.</summary>
    public bool IsDirty => IsPlanDue || IsStateDue;

    private ulong PlanIds => ((ulong)plans.Current.Offer.PlanId << 32) | plans.Next.Offer.PlanId;

    private bool IsPlanDue => !plans.Newest.IsEmpty && (_due[(int)RecordKind.Plan] || _storedPlanIds != PlanIds);

    private bool IsStateDue => _due[(int)RecordKind.State] || ledger.IsDirty || _storedRevision != mission.StoredRevision;

    public void MarkDue(RecordKind kind) => _due[(int)kind] = true;

    public void Restore(RecordFiles store)
    {
        bool hasState = TryLoad(store, RecordKind.State, out PackReader state);
        if (TryLoad(store, RecordKind.Plan, out PackReader plan))
        {
            plans.ReadPlanRecord(ref plan);
            _storedPlanIds = PlanIds;
        }

        if (hasState)
        {
            ReadState(ref state);
        }

        if (TryLoad(store, RecordKind.Uplink, out PackReader uplink))
        {
            plans.ReadUplinkRecord(ref uplink);
        }
    }

    public bool TryTake(long nowMilliseconds, out RecordKind kind, out ReadOnlySpan<byte> record)
    {
        kind = IsPlanDue ? RecordKind.Plan : IsStateDue ? RecordKind.State : RecordKind.Uplink;
        if (kind == RecordKind.Uplink && !_due[(int)kind] && !plans.Assembly.IsCheckpointDue(nowMilliseconds))
        {
            record = default;
            return false;
        }

        var writer = new PackWriter(_record);
        int fields = kind == RecordKind.Plan ? PlanStore.PlanRecordFields : kind == RecordKind.State ? StateFields : PlanStore.UplinkRecordFields;
        int start = SealedRecord.Begin(ref writer, FormatOf(kind), Version, fields);
        Write(kind, ref writer);
        SealedRecord.Seal(writer.Written, start);
        _due[(int)kind] = false;
        record = writer.Written;
        return true;
    }

    private static ReadOnlySpan<byte> FormatOf(RecordKind kind) => kind switch
    {
        RecordKind.Plan => "flightalloc-onboard-plan"u8,
        RecordKind.State => "flightalloc-state"u8,
        _ => "flightalloc-uplink"u8,
    };

    private void Write(RecordKind kind, ref PackWriter writer)
    {
        if (kind == RecordKind.Plan)
        {
            plans.WritePlanRecord(ref writer);
            _storedPlanIds = PlanIds;
        }
        else if (kind == RecordKind.State)
        {
            WriteState(ref writer);
            _storedRevision = mission.StoredRevision;
        }
        else
        {
            plans.WriteUplinkRecord(ref writer);
        }
    }

    private void WriteState(ref PackWriter writer)
    {
        ledger.Write(ref writer);
        writer.WriteArray(authenticator.Slots.Length);
        foreach (KeySlots slots in authenticator.Slots)
        {
            slots.Write(ref writer);
        }

        writer.Write(mission.Clock.LatestTrustedUnixMilliseconds);
        mission.Condition.Write(ref writer);
        mission.Memory.Write(ref writer);
    }

    private void ReadState(ref PackReader reader)
    {
        ledger.Read(ref reader);
        int roles = reader.ReadArray();
        foreach (KeySlots slots in authenticator.Slots[..Math.Min(roles, authenticator.Slots.Length)])
        {
            slots.Read(ref reader);
        }

        reader.Skip(roles - authenticator.Slots.Length);
        mission.Clock.LatestTrustedUnixMilliseconds = reader.ReadInt64();
        mission.Condition.Read(ref reader);
        if (!mission.Memory.TryKeep(reader.ReadRaw()) || reader.Failed)
        {
            events.Raise(EventCode.RecordLost, (int)RecordKind.State);
        }
    }

    /// <summary>Copy 0 is never the older. Both are written again if they differ, so that the next fault finds two.</summary>
    private bool TryLoad(RecordFiles store, RecordKind kind, out PackReader reader)
    {
        (byte[]? first, byte[]? second) = (store.Load(kind, 0), store.Load(kind, 1));
        bool secondGood = SealedRecord.Open(second, FormatOf(kind), Version, out PackReader secondReader, out _) == SealFault.None;
        bool firstGood = SealedRecord.Open(first, FormatOf(kind), Version, out reader, out _) == SealFault.None;
        reader = firstGood ? reader : secondReader;
        if ((first is not null && !firstGood) || (second is not null && !(firstGood && secondGood)))
        {
            events.Raise(firstGood || secondGood ? EventCode.RecordRecovered : EventCode.RecordLost, (int)kind);
        }

        _due[(int)kind] |= !first.AsSpan().SequenceEqual(second);
        return firstGood || secondGood;
    }
}
