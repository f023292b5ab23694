using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Storage;

/// <summary>The host's half of storage: hands a node's records to the saver, and never waits for it. A save that fails is tried again, ever more rarely.</summary>
/// <param name="hungAfterMilliseconds">A save that has lasted this long is taken never to end.</param>
internal sealed class SaveScheduler(ISaver saver, long hungAfterMilliseconds = SaveScheduler.UsualHungAfterMilliseconds)
{
    public const int UsualHungAfterMilliseconds = 30_000;

    private const int FirstRetryMilliseconds = 5000;
    private const int MostRetryMilliseconds = 600_000;

    private readonly bool[] _unsaved = new bool[RecordFile.Count];
    private RecordFile? _saving;
    private long _begunMilliseconds;
    private bool _isFailing;
    private long _retryMilliseconds;
    private int _pauseMilliseconds;

    public bool IsSaving => _saving is not null;

    public bool IsHung { get; private set; }

    private bool IsAnyUnsaved => _unsaved.AsSpan().Contains(true);

    /// <summary>It comes after each cycle, and before that cycle's frames. True if an earlier save has ended, which calls for another cycle.</summary>
    public bool Serve(IRecordSource node, long nowMilliseconds)
    {
        bool hasEnded = IsSaving && TryEnd(node, nowMilliseconds);
        if (!IsSaving && _isFailing && nowMilliseconds >= _retryMilliseconds)
        {
            AskForUnsaved(node);
            Pause(Math.Min(MostRetryMilliseconds, 2 * _pauseMilliseconds), nowMilliseconds);
        }

        while (!IsSaving && node.TryTakeRecord(out RecordFile file, out ReadOnlyMemory<byte> record))
        {
            Begin(node, file, record, nowMilliseconds);
        }

        if (IsAnyUnsaved && !_isFailing)
        {
            Pause(FirstRetryMilliseconds, nowMilliseconds);
        }

        // While a retry goes on, it is too early to say that the disk has recovered.
        _isFailing = IsAnyUnsaved || (_isFailing && IsSaving);
        IsHung = IsSaving && nowMilliseconds - _begunMilliseconds >= hungAfterMilliseconds;
        node.NoteStorage(_isFailing || IsHung);
        return hasEnded;
    }

    private void Begin(IRecordSource node, RecordFile file, ReadOnlyMemory<byte> record, long nowMilliseconds)
    {
        // A state that is newer than the stored plan would make a reboot forget what was done under that plan.
        if (file.Kind == RecordKind.State && _unsaved[(int)RecordKind.Plan])
        {
            _unsaved[file.Index] = true;
            node.NoteSaveEnded(isSaved: false);
            return;
        }

        _saving = file;
        _begunMilliseconds = nowMilliseconds;
        saver.Begin(file, record, nowMilliseconds);
        TryEnd(node, nowMilliseconds);
    }

    private bool TryEnd(IRecordSource node, long nowMilliseconds)
    {
        if (_saving is not { } file || !saver.TryEnd(nowMilliseconds, out bool isSaved))
        {
            return false;
        }

        _saving = null;
        _unsaved[file.Index] = !isSaved;
        node.NoteSaveEnded(isSaved);
        return true;
    }

    private void Pause(int milliseconds, long nowMilliseconds)
    {
        _pauseMilliseconds = milliseconds;
        _retryMilliseconds = nowMilliseconds + milliseconds;
    }

    /// <summary>A record that the node no longer has to give stops counting as unsaved.</summary>
    private void AskForUnsaved(IRecordSource node)
    {
        for (int index = 0; index < _unsaved.Length; index++)
        {
            if (_unsaved[index])
            {
                _unsaved[index] = false;
                node.StoreAgain(RecordFile.At(index));
            }
        }
    }
}
