namespace FlightAllocator.Onboard.Storage;

/// <summary>A node, as the host's storage sees it.</summary>
internal interface IRecordSource
{
    /// <summary>Gives a record that has changed, valid until the next call.</summary>
    bool TryTakeRecord(out RecordFile file, out ReadOnlySpan<byte> record);

    /// <summary>Says that the record last given is durable.</summary>
    void NoteSaved(RecordFile file);

    /// <summary>Has a record that could not be written given out again, as it then stands.</summary>
    void StoreAgain(RecordFile file);

    /// <summary>Says whether any record is left unwritten.</summary>
    void NoteStorage(bool failing);
}
