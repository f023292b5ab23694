using System.Globalization;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Storage;

/// <summary>
/// The host's half of storage: each copy of a record is written aside and then renamed, so that a power cut at
/// any instant leaves all whole. When the disk fails the node flies on, and the write is tried again.
/// </summary>
internal sealed class RecordFiles(IDisk disk)
{
    public const int Copies = 2;
    public const string DraftName = "draft";

    private const int FirstRetryMilliseconds = 5000;
    private const int MostRetryMilliseconds = 600_000;

    private static readonly string[] Names = ["plan.0", "plan.1", "state.0", "state.1", "uplink.0", "uplink.1"];

    private readonly string[] _segmentNames = NameSegments();
    private readonly bool[] _unsaved = new bool[RecordFile.Count];
    private long _retryMilliseconds;
    private int _pauseMilliseconds = FirstRetryMilliseconds;

    private bool IsFailing => _unsaved.AsSpan().Contains(true);

    public static string NameOf(RecordKind kind, int copy) => Names[((int)kind * Copies) + copy];

    public byte[]? Load(RecordFile file, int copy) => disk.Read(NameOf(file, copy));

    /// <summary>Stores all that the node has to store. It comes after each cycle, and before that cycle's frames.</summary>
    public void Serve(IRecordSource node, long nowMilliseconds)
    {
        bool wasFailing = IsFailing;
        bool retries = wasFailing && nowMilliseconds >= _retryMilliseconds;
        if (retries)
        {
            AskForUnsaved(node);
        }

        while (node.TryTakeRecord(out RecordFile file, out ReadOnlySpan<byte> record))
        {
            // A state that is newer than the stored plan would make a reboot forget what was done under that plan.
            bool mustWait = file.Kind == RecordKind.State && _unsaved[(int)RecordKind.Plan];
            bool isSaved = !mustWait && Save(file, record);
            _unsaved[file.Index] = !isSaved;
            if (isSaved)
            {
                node.NoteSaved(file);
            }
        }

        if (retries || !wasFailing)
        {
            _pauseMilliseconds = retries ? Math.Min(MostRetryMilliseconds, 2 * _pauseMilliseconds) : FirstRetryMilliseconds;
            _retryMilliseconds = nowMilliseconds + _pauseMilliseconds;
        }

        node.NoteStorage(IsFailing);
    }

    private static string[] NameSegments()
    {
        string[] names = new string[Logbook.Segments];
        for (int place = 0; place < names.Length; place++)
        {
            names[place] = string.Create(CultureInfo.InvariantCulture, $"logbook.{place:000}");
        }

        return names;
    }

    private string NameOf(RecordFile file, int copy) => file.Kind == RecordKind.Logbook ? _segmentNames[file.Place] : NameOf(file.Kind, copy);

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

    private bool Save(RecordFile file, ReadOnlySpan<byte> record)
    {
        bool saved = true;
        for (int copy = 0; copy < file.Copies && saved; copy++)
        {
            saved = disk.WriteAndSync(DraftName, record) && disk.RenameAndSync(DraftName, NameOf(file, copy));
        }

        return saved;
    }
}
