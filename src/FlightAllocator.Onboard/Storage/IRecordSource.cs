namespace FlightAllocator.Onboard.Storage;

/// <summary>A node, as the host's storage sees it.</summary>
internal interface IRecordSource
{
    /// <summary>Gives a record that has changed. It stays as it is until <see cref="NoteSaveEnded"/>, which must come before the next.</summary>
    bool TryTakeRecord(out RecordFile file, out ReadOnlyMemory<byte> record);

    void NoteSaveEnded(bool isSaved);

    /// <summary>Has a record that could not be written given out again, as it then stands.</summary>
    void StoreAgain(RecordFile file);

    /// <summary>Says whether any record is left unwritten.</summary>
    void NoteStorage(bool failing);
}
