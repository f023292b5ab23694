namespace FlightAllocator.Onboard.Links;

/// <summary>
/// Holds back the packets that tell of what is not yet stored. Cycles are numbered, and each packet bears the number of the last cycle
/// whose changes it may tell of, its <em>mark</em>. It may leave once all that had changed by the end of that cycle is on the disk.
/// </summary>
internal sealed class SaveGate
{
    /// <summary>The mark of a packet that promises nothing.</summary>
    public const long Unmarked = 0;

    private long? _firstUnsaved;

    /// <summary>The mark of the cycle that is under way, or that comes next.</summary>
    public long Present { get; private set; } = 1;

    /// <summary>The mark of the last change of a key.</summary>
    public long KeysMark { get; private set; }

    /// <summary>The host is still busy with a record from an earlier cycle.</summary>
    public bool IsSaving { get; private set; }

    public bool LetsPass(long mark) => mark < (_firstUnsaved ?? Present);

    public void NoteKeyChange() => KeysMark = Present;

    /// <param name="firstUnsaved">The earliest cycle with a change that is still to be saved.</param>
    public void NoteRecords(long? firstUnsaved, bool isSaving)
    {
        _firstUnsaved = firstUnsaved;
        IsSaving = isSaving;
    }

    public void EndCycle() => Present++;
}
