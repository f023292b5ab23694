using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>The one record that a node keeps across reboots.</summary>
internal sealed class StoredState(CounterLedger ledger)
{
    private const int Version = 1;
    private const int Fields = 1;

    private readonly byte[] _record = new byte[64 + ledger.MaxBytes];

    public bool IsDirty => ledger.IsDirty;

    private static ReadOnlySpan<byte> Format => "flightalloc-state"u8;

    public bool TryRestore(ReadOnlySpan<byte> record)
    {
        if (SealedRecord.Open(record, Format, Version, out PackReader reader, out _) != SealFault.None)
        {
            return false;
        }

        ledger.Read(ref reader);
        return !reader.Failed;
    }

    public ReadOnlySpan<byte> Take()
    {
        var writer = new PackWriter(_record);
        int start = SealedRecord.Begin(ref writer, Format, Version, Fields);
        ledger.Write(ref writer);
        SealedRecord.Seal(writer.Written, start);
        return writer.Written;
    }
}
