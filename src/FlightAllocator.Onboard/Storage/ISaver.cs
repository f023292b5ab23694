namespace FlightAllocator.Onboard.Storage;

/// <summary>Saves one record at a time, while the node goes on.</summary>
internal interface ISaver
{
    void Begin(RecordFile file, ReadOnlyMemory<byte> record, long nowMilliseconds);

    /// <summary>False while the save goes on.</summary>
    bool TryEnd(long nowMilliseconds, out bool isSaved);
}
