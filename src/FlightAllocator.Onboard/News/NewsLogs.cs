using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// Every member's log, as far as this satellite has it. Only its own member writes a log, and a notice never changes, so any
/// satellite can pass it on, and a count says exactly what another one lacks.
/// </summary>
internal sealed class NewsLogs(Limits limits)
{
    /// <summary>An edition begins with at most a notice for each task. This much more may follow before the next.</summary>
    private const int SpareNotices = 512;

    private readonly Notice[] _notices = new Notice[limits.Satellites * CapacityFor(limits.Tasks, limits.AddedTasks)];
    private readonly LogPlace[] _ends = new LogPlace[limits.Satellites];
    private uint _digest;

    /// <summary>Of each log. It follows from the plan alone, so that every satellite has room for all that any writes.</summary>
    public int Capacity { get; private set; }

    public int Members { get; private set; }

    /// <summary>Equal for equal logs.</summary>
    public int Digest => (ushort)_digest;

    public void Begin(int members, int tasks, int addedSlots)
    {
        Members = members;
        Capacity = CapacityFor(tasks, addedSlots);
        _digest = 0;
        Array.Clear(_ends);
    }

    public LogPlace EndOf(int member) => _ends[member];

    public ReadOnlySpan<Notice> Of(int member) => _notices.AsSpan(member * Capacity, _ends[member].Count);

    public bool IsFull(int member) => _ends[member].Count == Capacity;

    public void Append(int member, Notice notice)
    {
        Invariant.Require(!IsFull(member));
        LogPlace end = _ends[member];
        _notices[(member * Capacity) + end.Count] = notice;
        MoveEnd(member, end with { Count = end.Count + 1 });
    }

    public void StartEdition(int member, int edition) => MoveEnd(member, new LogPlace(edition, 0));

    /// <param name="tasks">The added ones among them, each of which takes a second notice.</param>
    private static int CapacityFor(int tasks, int addedSlots) => tasks + addedSlots + SpareNotices;

    private static uint DigestOf(int member, LogPlace end) => View.DigestOf(member, ((ulong)end.Edition << 32) | (uint)end.Count);

    private void MoveEnd(int member, LogPlace end)
    {
        _digest += DigestOf(member, end) - DigestOf(member, _ends[member]);
        _ends[member] = end;
    }
}
