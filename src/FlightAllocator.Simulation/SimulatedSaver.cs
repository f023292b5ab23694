using FlightAllocator.Onboard.Storage;

namespace FlightAllocator.Simulation;

/// <summary>Saves a record when its flushes have had their time. A power cut before that loses all of it.</summary>
internal sealed class SimulatedSaver(RecordFiles files, SimulatedDisk disk) : ISaver
{
    /// <summary>One for the draft, and one for its folder.</summary>
    private const int FlushesOfACopy = 2;

    private RecordFile _file;
    private ReadOnlyMemory<byte> _record;

    /// <summary>When the save that is under way ends.</summary>
    public long EndMilliseconds { get; private set; } = long.MaxValue;

    public void Begin(RecordFile file, ReadOnlyMemory<byte> record, long nowMilliseconds)
    {
        _file = file;
        _record = record;
        EndMilliseconds = nowMilliseconds + (file.Copies * FlushesOfACopy * disk.FlushMilliseconds);
    }

    public bool TryEnd(long nowMilliseconds, out bool isSaved)
    {
        bool hasEnded = nowMilliseconds >= EndMilliseconds;
        isSaved = hasEnded && files.Save(_file, _record.Span);
        EndMilliseconds = hasEnded ? long.MaxValue : EndMilliseconds;
        return hasEnded;
    }
}
