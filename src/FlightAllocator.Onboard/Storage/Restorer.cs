using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>Takes up the stored records at a boot, but for what is damaged or what safe mode sets aside.</summary>
internal sealed class Restorer(
    PlanStore plans, PlanIntake intake, StateRecord state, PlanProgress progress, StoredLogbook logbook, SafeMode safeMode, Records records, EventLog events)
{
    public void Restore(RecordFiles store)
    {
        LoadedRecord stateRecord = Load(store, RecordKind.State);
        LoadedRecord planRecord = Load(store, RecordKind.Plan);
        state.ReadVital(stateRecord);
        SetAside setAside = safeMode.DueStep;
        state.ReadRest(stateRecord, setAside);
        if (setAside < SetAside.Logbook)
        {
            logbook.Restore(store);
        }

        if (setAside == SetAside.Nothing)
        {
            ReadPlans(planRecord, hasState: stateRecord.Exists);
            ReadUplink(Load(store, RecordKind.Uplink));
        }
        else
        {
            PutAside(store, setAside, planRecord, stateRecord);
        }
    }

    private static uint IdOfPlanIn(LoadedRecord record, PlanSection section) =>
        new PackReader(record[(int)section]).ReadBytes() is { IsEmpty: false } plan ? PlanOffer.IdOf(plan) : 0;

    private LoadedRecord Load(RecordFiles store, RecordKind kind)
    {
        var record = new LoadedRecord(store, kind, events);
        if (record.NeedsWriting)
        {
            records.MarkDue(kind);
        }

        return record;
    }

    private void ReadPlans(LoadedRecord record, bool hasState)
    {
        ReadPlan(record, PlanSection.RunningPlanSigningTime, PlanSection.RunningPlan);
        ReadPlan(record, PlanSection.OtherPlanSigningTime, PlanSection.OtherPlan);
        record.Read((int)PlanSection.Notes, plans.ReadNotes);
        records.NotePlansRestored();

        // Power was lost between storing a new plan and its state. Only the plan's record has what was carried into it, and what was not.
        bool isStateBehind = hasState && plans.HasPlan && !progress.IsLoadedFor(plans.ActiveId);
        if (isStateBehind && plans.ActiveId == IdOfPlanIn(record, PlanSection.RunningPlan))
        {
            record.Read((int)PlanSection.Progress, progress.Load);
            record.Read((int)PlanSection.LogbookEntries, logbook.ReadUnstored);
        }
    }

    private void ReadPlan(LoadedRecord record, PlanSection signingTime, PlanSection plan)
    {
        long signed = 0;
        record.Read((int)signingTime, (ref reader) => signed = reader.ReadInt64());
        record.Read((int)plan, (ref reader) => plans.Restore(reader.ReadBytes(), signed));
    }

    private void ReadUplink(LoadedRecord record)
    {
        if (RecordFormat.Open(RecordKind.Uplink, record.Bytes, out PackReader reader, out _) == SealFault.None)
        {
            intake.ReadUplinkRecord(ref reader);
        }
    }

    private void PutAside(RecordFiles store, SetAside setAside, LoadedRecord planRecord, LoadedRecord stateRecord)
    {
        uint runningId = IdOfPlanIn(planRecord, PlanSection.RunningPlan);
        safeMode.Enter(setAside, (runningId, IdOfPlanIn(planRecord, PlanSection.OtherPlan)));
        if (runningId != 0)
        {
            store.KeepAside(RecordKind.Plan, planRecord.Bytes);
        }

        if (setAside == SetAside.State)
        {
            store.KeepAside(RecordKind.State, stateRecord.Bytes);
        }

        records.ErasePlans();
    }
}
