using FlightAllocator.Core;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>
/// Turns what a node must not forget into sealed records, one at a time and only when they have changed.
/// It tells the gate which changes are not yet saved.
/// </summary>
internal sealed class Records(PlanStore plans, PlanAssembly assembly, PlanIntake intake, StateRecord state, PlanProgress progress, StoredLogbook logbook, SaveGate gate, EventLog events)
{
    private readonly byte[] _record =
        new byte[RecordFormat.MaxBytes + Math.Max((2 * assembly.Capacity) + PlanStore.MaxNotesBytes + progress.MaxBytes + logbook.MaxStateBytes, state.MaxBytes)];

    /// <summary>For each kind, whether it must be written though it has not changed. The state is, at every boot.</summary>
    private readonly bool[] _due = [false, true, false];
    private long _storedPlanRevision;

    /// <summary>Otherwise a stored plan that this boot could not take up stays on the disk, for a boot that can.</summary>
    private bool _mayStoreNoPlan;

    /// <summary>The marks of the first changes that have not been given to the host.</summary>
    private long? _planMark;
    private long? _stateMark;

    /// <summary>What the host is saving, with the mark of the first change in it.</summary>
    private (RecordFile File, long? Mark)? _saving;

    public bool IsStorageFailing { get; private set; }

    private bool IsPlanDue => (plans.HasPlan || _mayStoreNoPlan) && (_due[(int)RecordKind.Plan] || _storedPlanRevision != plans.Revision);

    private bool IsStateDue => _due[(int)RecordKind.State] || state.HasChanged;

    /// <summary>The ground is also told that a plan is safe which has come whole, and only waits for the bidder.</summary>
    private bool IsAnyPlanUnsaved => IsPlanDue || assembly.IsWholeAndUnstored;

    public void MarkDue(RecordKind kind) => _due[(int)kind] = true;

    public void NoteKeyChange()
    {
        MarkDue(RecordKind.State);
        gate.NoteKeyChange();
    }

    public void NotePlansRestored() => _storedPlanRevision = plans.Revision;

    /// <summary>Has the stored plans and any partial uplink written over, though nothing takes their place.</summary>
    public void ErasePlans()
    {
        _mayStoreNoPlan = true;
        MarkDue(RecordKind.Plan);
        MarkDue(RecordKind.Uplink);
    }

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

    public void NoteStorage(bool failing)
    {
        if (failing != IsStorageFailing)
        {
            IsStorageFailing = failing;
            events.Raise(failing ? EventCode.StorageFailed : EventCode.StorageRestored);
        }
    }

    /// <summary>Comes last in a cycle.</summary>
    public void EndCycle()
    {
        _planMark = IsAnyPlanUnsaved ? _planMark ?? gate.Present : null;
        _stateMark = IsStateDue ? _stateMark ?? gate.Present : null;
        TellGate();
        gate.EndCycle();
    }

    /// <summary>The logbook's full segments go first, so that the state can leave them out.</summary>
    public bool TryTake(long nowMilliseconds, out RecordFile file, out ReadOnlyMemory<byte> record)
    {
        Invariant.Require(_saving is null);
        if (logbook.FirstDueSegment() is { } segment)
        {
            file = RecordFile.OfSegment(segment);
            record = SealSegment(segment);
        }
        else if (FirstDue(nowMilliseconds) is { } kind)
        {
            file = new RecordFile(kind);
            record = Seal(kind);
        }
        else
        {
            file = default;
            record = default;
            return false;
        }

        _saving = (file, TakeMarkOf(file.Kind));
        TellGate();
        return true;
    }

    /// <summary>Frames wait no longer for a save that has failed, since the node flies on.</summary>
    public void NoteEnded(bool isSaved)
    {
        Invariant.Require(_saving is not null);
        if (isSaved)
        {
            logbook.NoteSaved(_saving.Value.File);
        }

        _saving = null;
        TellGate();
    }

    private static long? Earlier(long? one, long? other) => one is null || other < one ? other : one;

    private void TellGate() => gate.NoteRecords(Earlier(_saving?.Mark, Earlier(_planMark, _stateMark)), isSaving: _saving is not null);

    /// <summary>Comes once the record is sealed.</summary>
    private long? TakeMarkOf(RecordKind kind)
    {
        long? mark = kind == RecordKind.State ? _stateMark : _planMark;
        _stateMark = IsStateDue ? _stateMark : null;
        _planMark = IsAnyPlanUnsaved ? _planMark : null;
        return mark;
    }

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

    private ReadOnlyMemory<byte> Seal(RecordKind kind)
    {
        var writer = new PackWriter(_record);
        int start = RecordFormat.Begin(kind, ref writer);
        Write(kind, ref writer);
        RecordFormat.Seal(kind, ref writer, start);
        _due[(int)kind] = false;
        return _record.AsMemory(0, writer.Length);
    }

    private ReadOnlyMemory<byte> SealSegment(long segment)
    {
        var writer = new PackWriter(_record);
        int start = SealedRecord.Begin(ref writer, StoredLogbook.Format, StoredLogbook.Version, StoredLogbook.SegmentFields);
        logbook.WriteSegment(ref writer, segment);
        SealedRecord.Seal(writer.Written, start);
        return _record.AsMemory(0, writer.Length);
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
}
