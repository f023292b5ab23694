using FlightAllocator.Onboard.Storage;

namespace FlightAllocator.Simulation;

/// <summary>Flash memory whose power can fail part-way through any step.</summary>
internal sealed class SimulatedDisk : IDisk
{
    public Dictionary<string, byte[]> Files { get; private init; } = [];

    /// <summary>Every write fails, as on a full or read-only disk.</summary>
    public bool IsFailing { get; set; }

    /// <summary>Fails just the writes and renames that it is true of. It is given the file's name, and the count of <see cref="Steps"/> so far.</summary>
    public Func<string, long, bool> FailsAt { get; set; } = (_, _) => false;

    public long FlushMilliseconds { get; set; }

    /// <summary>How many half-steps are left before the power fails. A write's first half leaves a torn file, and a rename's leaves nothing.</summary>
    public long StepsBeforeCut { get; set; } = long.MaxValue;

    public bool IsCut => StepsBeforeCut < 0;

    public long Steps { get; private set; }

    public long WrittenBytes { get; private set; }

    public long WrittenFiles { get; private set; }

    /// <summary>What the disk itself has allocated, which is none of the state machine's doing.</summary>
    public long AllocatedBytes { get; private set; }

    public SimulatedDisk Clone() => new() { Files = Files.ToDictionary(file => file.Key, file => file.Value.ToArray()) };

    public byte[]? Read(string name) => Files.GetValueOrDefault(name);

    public bool WriteAndSync(string name, ReadOnlySpan<byte> bytes)
    {
        if (!TryStep(name))
        {
            return false;
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        bool isWhole = TryStep(name);
        Files[name] = bytes[..(isWhole ? bytes.Length : bytes.Length / 2)].ToArray();
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        WrittenBytes += bytes.Length;
        WrittenFiles++;
        return isWhole;
    }

    public bool RenameAndSync(string from, string to)
    {
        if (!TryStep(to) || !Files.Remove(from, out byte[]? bytes))
        {
            return false;
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        Files[to] = bytes;
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        return TryStep(to);
    }

    private bool TryStep(string name)
    {
        bool fails = IsFailing || FailsAt(name, Steps);
        Steps++;
        return !fails && !IsCut && --StepsBeforeCut >= 0;
    }
}
