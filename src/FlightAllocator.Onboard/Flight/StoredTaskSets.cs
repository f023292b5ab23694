using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Flight;

internal enum TaskSet
{
    /// <summary>Those that it vouches for in its own name after a reboot.</summary>
    Finished,

    /// <summary>Finished too, but others' logs tell of them, so vouching would only repeat those.</summary>
    Hearsay,
    LeftToOthers,
}

/// <summary>Writes sets of tasks as bitmaps, and takes them up again after a reboot.</summary>
internal sealed class StoredTaskSets(Limits limits, Bidder bidder, Outcomes outcomes)
{
    private const int Sets = 3;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly byte[] _bitmap = new byte[(limits.Tasks + 7) / 8];

    public int MaxBytes => Sets * (3 + _bitmap.Length);

    public void Write(ref PackWriter writer, TaskSet set)
    {
        Array.Clear(_bitmap);
        for (int task = 0; task < _view.TaskCount; task++)
        {
            if (IsIn(task, set))
            {
                _bitmap[task / 8] |= BitOf(task);
            }
        }

        writer.WriteBytes(_bitmap.AsSpan().TrimEnd((byte)0));
    }

    public void Read(ReadOnlySpan<byte> bitmap, TaskSet set)
    {
        for (int task = 0; task < Math.Min(bitmap.Length * 8, _view.TaskCount); task++)
        {
            if ((bitmap[task / 8] & BitOf(task)) != 0)
            {
                Restore(task, set);
            }
        }
    }

    private static byte BitOf(int task) => (byte)(1 << (task % 8));

    private bool IsIn(int task, TaskSet set) => set switch
    {
        TaskSet.Finished => _holdings.IsFinished(task) && IsVouchedHere(task),
        TaskSet.Hearsay => _holdings.IsFinished(task) && !IsVouchedHere(task),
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
            default:
                bidder.Reserve(task);
                break;
        }
    }
}
