using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Storage;

/// <summary>The <see cref="StateSection">sections</see> of the state record.</summary>
internal sealed class StateRecord(
    CounterLedger ledger,
    Authenticator authenticator,
    TrustedClock clock,
    OwnCondition condition,
    PlanProgress progress,
    StoredLogbook logbook,
    RelayTable relayed,
    CommandOrder order,
    SafeMode safeMode)
{
    private long _writtenRevision;

    public int MaxBytes =>
        ledger.MaxBytes + Authenticator.MaxStoredBytes + OwnCondition.MaxStoredBytes + progress.MaxBytes + logbook.MaxStateBytes + relayed.MaxBytes
        + CommandOrder.MaxStoredBytes + SafeMode.MaxStoredBytes;

    /// <summary>Since it was last written. The time is not worth a write of its own, and whoever changes a key says so.</summary>
    public bool HasChanged => ledger.IsDirty || logbook.HasChanged || _writtenRevision != Revision;

    private long Revision => progress.Revision + condition.Revision + relayed.Revision + order.Revision + safeMode.Revision;

    public void Write(ref PackWriter writer)
    {
        ledger.Write(ref writer);
        authenticator.WriteKeys(ref writer);
        writer.Write(clock.LatestTrustedUnixMilliseconds);
        condition.Write(ref writer);
        progress.Write(ref writer);
        logbook.WriteState(ref writer);
        relayed.Write(ref writer);
        order.Write(ref writer);
        safeMode.Write(ref writer);
        _writtenRevision = Revision;
    }

    /// <summary>What no safe mode sets aside.</summary>
    public void ReadVital(LoadedRecord record)
    {
        record.Read((int)StateSection.Counters, ledger.Read);
        record.Read((int)StateSection.Keys, authenticator.ReadKeys);
        record.Read((int)StateSection.SafeMode, safeMode.Read);
    }

    public void ReadRest(LoadedRecord record, SetAside setAside)
    {
        if (setAside < SetAside.Logbook)
        {
            record.Read((int)StateSection.Logbook, logbook.ReadState);
        }

        if (setAside < SetAside.State)
        {
            record.Read((int)StateSection.TrustedTime, (ref reader) => clock.RestoreLatestTrusted(reader.ReadInt64()));
            record.Read((int)StateSection.Condition, condition.Read);
            record.Read((int)StateSection.Progress, progress.Load);
            record.Read((int)StateSection.RelayedCommands, relayed.Read);
            record.Read((int)StateSection.CommandOrder, order.Read);
        }
    }
}
