using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Storage;

/// <summary>The fields of the state record: <c>[counters, keys, latest trusted time, condition, progress, logbook, relayed commands, order of commands]</c>.</summary>
internal sealed class StateRecord(
    CounterLedger ledger, Authenticator authenticator, TrustedClock clock, OwnCondition condition, PlanProgress progress, StoredLogbook logbook, RelayTable relayed, CommandOrder order)
{
    public const int Fields = 8;

    private long _writtenRevision;

    public int MaxBytes =>
        ledger.MaxBytes + Authenticator.MaxStoredBytes + OwnCondition.MaxStoredBytes + progress.MaxBytes + logbook.MaxStateBytes + relayed.MaxBytes + CommandOrder.MaxStoredBytes;

    /// <summary>Since it was last written. The time is not worth a write of its own, and whoever changes a key says so.</summary>
    public bool HasChanged => ledger.IsDirty || logbook.HasChanged || _writtenRevision != Revision;

    private long Revision => progress.Revision + condition.Revision + relayed.Revision + order.Revision;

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
        _writtenRevision = Revision;
    }

    /// <summary>False if any of it was lost.</summary>
    public bool TryRead(ref PackReader reader)
    {
        ledger.Read(ref reader);
        authenticator.ReadKeys(ref reader);
        clock.RestoreLatestTrusted(reader.ReadInt64());
        condition.Read(ref reader);
        bool hasProgress = progress.TryLoad(reader.ReadRaw());

        // The first release stored no logbook.
        if (!reader.IsAtEnd)
        {
            logbook.ReadState(ref reader);
        }

        if (!reader.IsAtEnd)
        {
            relayed.Read(ref reader);
            order.Read(ref reader);
        }

        return hasProgress && !reader.Failed;
    }
}
