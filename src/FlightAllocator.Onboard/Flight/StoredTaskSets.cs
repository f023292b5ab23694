using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Flight;

internal enum TaskSet
{
    /// <summary>Those that it vouches for in its own name after a reboot.</summary>
    Finished,

    /// <summary>Finished too, but others' logs tell of them, so vouching would only repeat those.</summary>
    Hearsay,
    LeftToOthers,

    /// <summary>The unfinished added tasks that it holds or has held.</summary>
    OnceHeld,
}

/// <summary>Writes sets of tasks as bitmaps, and takes them up again after a reboot.</summary>
internal sealed class StoredTaskSets(Limits limits, Bidder bidder, AddedTasks added, Outcomes outcomes)
{
    private const int Sets = 4;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly TaskBitmap _bitmap = new(limits.Tasks);

    public int MaxBytes => Sets * _bitmap.MaxStoredBytes;

    public void Write(ref PackWriter writer, TaskSet set)
    {
        _bitmap.Clear();
        for (int task = 0; task < _view.TaskCount; task++)
        {
            if (IsIn(task, set))
            {
                _bitmap.Add(task);
            }
        }

        writer.WriteBytes(_bitmap.Bytes);
    }

    public void Read(ReadOnlySpan<byte> bitmap, TaskSet set)
    {
        _bitmap.Load(bitmap);
        for (int task = 0; task < _view.TaskCount; task++)
        {
            if (_bitmap.Contains(task))
            {
                Restore(task, set);
            }
        }
    }

    private bool IsIn(int task, TaskSet set) => set switch
    {
        TaskSet.Finished => _holdings.IsFinished(task) && IsVouchedHere(task),
        TaskSet.Hearsay => _holdings.IsFinished(task) && !IsVouchedHere(task),
        TaskSet.OnceHeld => task >= added.TaskIn(0) && _holdings.HasEverHeld(task) && !_holdings.IsFinished(task),
        _ => bidder.IsLeftToOthers(task),
    };

    private bool IsVouchedHere(int task) => !_knowledge.Header.IsAllocatedByGround || _view.IsOwn(task);

    private void Restore(int task, TaskSet set)
    {
        switch (set)
        {
            case TaskSet.Finished:
                outcomes.Finish(task, ClaimLevel.Closed);
                break;
            case TaskSet.Hearsay:
                bidder.RestoreHearsay(task);
                break;
            case TaskSet.OnceHeld:
                bidder.RestoreOnceHeld(task);
                break;
            default:
                bidder.Reserve(task);
                break;
        }
    }
}
