using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>Turns what a node must not forget into sealed records, and back. A record is written only when it has changed.</summary>
internal sealed class Records(PlanStore plans, PlanIntake intake, PlanAssembly assembly, StateRecord state, PlanProgress progress, StoredLogbook logbook, EventLog events)
{
    private const int Version = 1;

    private readonly byte[] _record = new byte[256 + Math.Max((2 * assembly.Capacity) + PlanStore.MaxNotesBytes + progress.MaxBytes + logbook.MaxStateBytes, state.MaxBytes)];

    /// <summary>For each kind, whether it must be written though it has not changed. The state is, at every boot.</summary>
    private readonly bool[] _due = [false, true, false];
    private long _storedPlanRevision;

    /// <summary>The plan or the state has changed. Until they are stored no frame may leave, since it would tell of the change.</summary>
    public bool IsDirty => IsPlanDue || IsStateDue;

    public bool IsStorageFailing { get; private set; }

    private bool IsPlanDue => plans.HasPlan && (_due[(int)RecordKind.Plan] || _storedPlanRevision != plans.Revision);

    private bool IsStateDue => _due[(int)RecordKind.State] || state.HasChanged;

    public void MarkDue(RecordKind kind) => _due[(int)kind] = true;

    public void StoreAgain(RecordFile file)
    {
        if (file.Kind == RecordKind.Logbook)
        {
            logbook.MarkDue(file.Place);
        }
        else
        {
            MarkDue(file.Kind);
        }
    }

    public void NoteSaved(RecordFile file) => logbook.NoteSaved(file);

    public void NoteStorage(bool failing)
    {
        if (failing != IsStorageFailing)
        {
            IsStorageFailing = failing;
            events.Raise(failing ? EventCode.StorageFailed : EventCode.StorageRestored);
        }
    }

    public void Restore(RecordFiles store)
    {
        bool hasState = TryLoad(store, RecordKind.State, out PackReader stateReader);
        if (TryLoad(store, RecordKind.Plan, out PackReader planReader))
        {
            plans.ReadPlanRecord(ref planReader);
            _storedPlanRevision = plans.Revision;
        }

        if (hasState && !state.TryRead(ref stateReader))
        {
            events.Raise(EventCode.RecordLost, (int)RecordKind.State);
        }

        logbook.Restore(store);

        // Power was lost between storing a new plan and its state. Only the plan's record has what was carried into it, and what was not.
        bool isStateBehind = hasState && plans.HasPlan && !progress.IsLoadedFor(plans.ActiveId);
        if (isStateBehind && !planReader.IsAtEnd)
        {
            progress.TryLoad(planReader.ReadRaw());
            logbook.ReadUnstored(ref planReader);
        }

        if (TryLoad(store, RecordKind.Uplink, out PackReader uplinkReader))
        {
            intake.ReadUplinkRecord(ref uplinkReader);
        }
    }

    /// <summary>The logbook's full segments go first, so that the state can leave them out.</summary>
    public bool TryTake(long nowMilliseconds, out RecordFile file, out ReadOnlySpan<byte> record)
    {
        if (logbook.FirstDueSegment() is { } segment)
        {
            file = RecordFile.OfSegment(segment);
            record = SealSegment(segment);
            return true;
        }

        if (FirstDue(nowMilliseconds) is { } kind)
        {
            file = new RecordFile(kind);
            record = Seal(kind);
            return true;
        }

        file = default;
        record = default;
        return false;
    }

    private static ReadOnlySpan<byte> FormatOf(RecordKind kind) => kind switch
    {
        RecordKind.Plan => "flightalloc-onboard-plan"u8,
        RecordKind.State => "flightalloc-state"u8,
        _ => "flightalloc-uplink"u8,
    };

    private static int FieldsOf(RecordKind kind) => kind switch
    {
        RecordKind.Plan => PlanStore.PlanRecordFields + 2,
        RecordKind.State => StateRecord.Fields,
        _ => PlanIntake.UplinkRecordFields,
    };

    /// <summary>The plan goes first, since the state refers to it.</summary>
    private RecordKind? FirstDue(long nowMilliseconds)
    {
        if (IsPlanDue)
        {
            return RecordKind.Plan;
        }

        if (IsStateDue)
        {
            return RecordKind.State;
        }

        bool isUplinkDue = _due[(int)RecordKind.Uplink] || assembly.IsCheckpointDue(nowMilliseconds);
        return isUplinkDue ? RecordKind.Uplink : null;
    }

    private ReadOnlySpan<byte> Seal(RecordKind kind)
    {
        var writer = new PackWriter(_record);
        int start = SealedRecord.Begin(ref writer, FormatOf(kind), Version, FieldsOf(kind));
        Write(kind, ref writer);
        SealedRecord.Seal(writer.Written, start);
        _due[(int)kind] = false;
        return writer.Written;
    }

    private ReadOnlySpan<byte> SealSegment(long segment)
    {
        var writer = new PackWriter(_record);
        int start = SealedRecord.Begin(ref writer, StoredLogbook.Format, StoredLogbook.Version, StoredLogbook.SegmentFields);
        logbook.WriteSegment(ref writer, segment);
        SealedRecord.Seal(writer.Written, start);
        return writer.Written;
    }

    private void Write(RecordKind kind, ref PackWriter writer)
    {
        switch (kind)
        {
            case RecordKind.Plan:
                plans.WritePlanRecord(ref writer);
                progress.Write(ref writer);
                logbook.WriteUnstored(ref writer);
                _storedPlanRevision = plans.Revision;
                break;
            case RecordKind.State:
                state.Write(ref writer);
                break;
            default:
                intake.WriteUplinkRecord(ref writer);
                break;
        }
    }

    /// <summary>Copy 0 is never the older. Both are written again if they differ, so that the next fault finds two.</summary>
    private bool TryLoad(RecordFiles store, RecordKind kind, out PackReader reader)
    {
        byte[]? first = store.Load(new RecordFile(kind), 0);
        byte[]? second = store.Load(new RecordFile(kind), 1);
        bool isFirstGood = SealedRecord.Open(first, FormatOf(kind), Version, out PackReader firstReader, out _) == SealFault.None;
        bool isSecondGood = SealedRecord.Open(second, FormatOf(kind), Version, out PackReader secondReader, out _) == SealFault.None;
        bool isEitherGood = isFirstGood || isSecondGood;
        reader = isFirstGood ? firstReader : secondReader;

        // A power cut in the very first write leaves no second copy, and that is no damage.
        bool wasWritten = first is not null || second is not null;
        bool isSecondSound = isSecondGood || second is null;
        if (wasWritten && !(isFirstGood && isSecondSound))
        {
            events.Raise(isEitherGood ? EventCode.RecordRecovered : EventCode.RecordLost, (int)kind);
        }

        if (!first.AsSpan().SequenceEqual(second))
        {
            MarkDue(kind);
        }

        return isEitherGood;
    }
}
