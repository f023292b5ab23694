using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Storage;

/// <summary>One folder of files, real or simulated. Each step returns false if it failed.</summary>
internal interface IDisk
{
    /// <summary>Null if there is no such file; empty if there is one that cannot be read.</summary>
    byte[]? Read(string name);

    /// <summary>Replaces a file, and returns once its bytes are durable.</summary>
    bool WriteAndSync(string name, ReadOnlySpan<byte> bytes);

    /// <summary>Renames a file over another in one step, and returns once that is durable.</summary>
    bool RenameAndSync(string from, string to);
}

/// <summary>
/// The host's half of storage: two copies of each record, each written aside and then renamed, so that a power cut at
/// any instant leaves both whole. When the disk fails the node flies on, and the write is tried again.
/// </summary>
internal sealed class RecordFiles(IDisk disk)
{
    public const int Copies = 2;
    public const string DraftName = "draft";

    private const int FirstRetryMilliseconds = 5000;
    private const int MostRetryMilliseconds = 600_000;

    private static readonly string[] Names = ["plan.0", "plan.1", "state.0", "state.1", "uplink.0", "uplink.1"];

    private readonly bool[] _unsaved = new bool[Names.Length / Copies];
    private long _retryMilliseconds;
    private int _pauseMilliseconds = FirstRetryMilliseconds;

    private bool IsFailing => _unsaved.AsSpan().Contains(true);

    public static string NameOf(RecordKind kind, int copy) => Names[((int)kind * Copies) + copy];

    public byte[]? Load(RecordKind kind, int copy) => disk.Read(NameOf(kind, copy));

    /// <summary>Stores all that the node has to store. It comes after each cycle, and before that cycle's frames.</summary>
    public void Serve(Node node, long nowMilliseconds)
    {
        bool retries = IsFailing && nowMilliseconds >= _retryMilliseconds;
        for (int kind = 0; kind < _unsaved.Length && retries; kind++)
        {
            if (_unsaved[kind])
            {
                node.StoreAgain((RecordKind)kind);
            }
        }

        bool wasFailing = IsFailing;
        while (node.TryTakeRecord(out RecordKind kind, out ReadOnlySpan<byte> record))
        {
            // A state that is newer than the stored plan would make a reboot forget what was done under that plan.
            _unsaved[(int)kind] = (kind == RecordKind.State && _unsaved[(int)RecordKind.Plan]) || !Save(kind, record);
        }

        if (retries || !wasFailing)
        {
            _pauseMilliseconds = retries ? Math.Min(MostRetryMilliseconds, 2 * _pauseMilliseconds) : FirstRetryMilliseconds;
            _retryMilliseconds = nowMilliseconds + _pauseMilliseconds;
        }

        node.Housekeeping.NoteStorage(IsFailing);
    }

    private bool Save(RecordKind kind, ReadOnlySpan<byte> record)
    {
        bool saved = true;
        for (int copy = 0; copy < Copies && saved; copy++)
        {
            saved = disk.WriteAndSync(DraftName, record) && disk.RenameAndSync(DraftName, NameOf(kind, copy));
        }

        return saved;
    }
}
