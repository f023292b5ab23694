using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary><see cref="Holdings"/> with the means to change them. What is committed or dropped here is so in the view too.</summary>
internal sealed class MutableHoldings(Limits limits, MutableView view) : Holdings(limits)
{
    private readonly Observation[] _scratch = new Observation[limits.Bundle];

    public void Clear()
    {
        CommittedCount = 0;
        Load([]);
        Finished.Clear();
        EverScheduled.Clear();
    }

    /// <summary>Appends an observation that was held before a reboot. Committed ones come first.</summary>
    public void Restore(in Observation observation, bool committed)
    {
        if (Count == Capacity || Contains(observation.Task))
        {
            return;
        }

        Table[Count++] = observation;
        if (committed)
        {
            CommittedCount = Count;
        }

        Index();
        KeepAll();
    }

    /// <summary>Puts an observation among the planned ones, in order of time.</summary>
    public void Add(in Observation observation)
    {
        int position = Count++;
        for (; position > CommittedCount && Table[position - 1].StartSeconds > observation.StartSeconds; position--)
        {
            Table[position] = Table[position - 1];
        }

        Table[position] = observation;
        Index();
        Kept.Add(observation.Task);
    }

    /// <summary>Sets aside the time of an observation that has no task. Past <paramref name="mostSlots"/> of them, the last is stretched.</summary>
    public void Block(double startSeconds, double endSeconds, int mostSlots)
    {
        if (WithoutTask < mostSlots || Table[Count - 1].Task != Observation.NoTask)
        {
            Restore(new Observation(Observation.NoTask, startSeconds, endSeconds, 0), committed: true);
        }
        else
        {
            Table[Count - 1] = Table[Count - 1] with { EndSeconds = endSeconds };
        }
    }

    /// <summary>Frees the time that was set aside for just this observation.</summary>
    public void Unblock(double startSeconds, double endSeconds)
    {
        int position = All[..CommittedCount].IndexOf(new Observation(Observation.NoTask, startSeconds, endSeconds, 0));
        if (position >= 0)
        {
            RemoveAt(position);
            Index();
        }
    }

    /// <summary>Takes a schedule with the same committed observations.</summary>
    public void Load(ReadOnlySpan<Observation> schedule)
    {
        Invariant.Require(schedule.Length >= CommittedCount);
        if (!schedule.SequenceEqual(All))
        {
            schedule.CopyTo(Table);
            Count = schedule.Length;
            Index();
        }
    }

    public void Load(IRoute route) => Load(Read(route));

    /// <summary>Makes every planned observation outlast a rebuild.</summary>
    public void KeepAll()
    {
        foreach (Observation observation in Planned)
        {
            if (Kept.Add(observation.Task))
            {
                Revision++;
            }
        }
    }

    /// <summary>True if that was not known before.</summary>
    public bool MarkFinished(int task) => Finished.Add(task);

    public void MarkOnceHeld(int task) => EverScheduled.Add(task);

    public void Forget(int task)
    {
        Finished.Remove(task);
        EverScheduled.Remove(task);
    }

    /// <summary>Takes out the committed observations that end by a time.</summary>
    public void ForgetPast(double untilSeconds)
    {
        int past = 0;
        while (past < CommittedCount && Table[past].EndSeconds <= untilSeconds)
        {
            past++;
        }

        All[past..].CopyTo(Table);
        Count -= past;
        CommittedCount -= past;
        Index();
    }

    /// <summary>Commits the first planned observation.</summary>
    public void Commit()
    {
        view.Raise(Planned[0].Task, ClaimLevel.Committed);
        CommittedCount++;
        Revision++;
    }

    /// <summary>Withdraws a task's claim, and takes out its observation if there is one.</summary>
    public void Drop(int task)
    {
        view.Withdraw(task);
        int position = PositionOf(task, All);
        if (position >= 0)
        {
            RemoveAt(position);
        }

        Index();
    }

    /// <summary>Like <see cref="Drop"/>, but a committed observation goes on taking up its time and energy.</summary>
    public void WriteOff(int task)
    {
        int position = PositionOf(task, All[..CommittedCount]);
        if (position < 0)
        {
            Drop(task);
            return;
        }

        view.Withdraw(task);
        Table[position] = Table[position] with { Task = Observation.NoTask, Score = 0 };
        Index();
    }

    /// <summary>
    /// Puts the route back to the committed and kept observations, and gives up those that the knowledge no longer allows.
    /// Kept ones may stay where nothing new may go: between now and <paramref name="notBeforeSeconds"/>.
    /// </summary>
    public void Rebase(IRoute route, double nowSeconds, double notBeforeSeconds, ref WorkBudget budget)
    {
        route.Rebase(CommittedAndKept(), CommittedCount, Math.Min(nowSeconds, notBeforeSeconds), ref budget);
        ReadOnlySpan<Observation> survivors = Read(route);
        foreach (Observation observation in Planned)
        {
            if (IsKept(observation.Task) && PositionOf(observation.Task, survivors) < 0)
            {
                view.Withdraw(observation.Task);
                Kept.Remove(observation.Task);
            }
        }

        if (notBeforeSeconds > nowSeconds)
        {
            route.Rebase(survivors, LockedAmong(survivors, notBeforeSeconds), notBeforeSeconds, ref budget);
        }
    }

    /// <summary>−1 if the task is not there.</summary>
    private static int PositionOf(int task, ReadOnlySpan<Observation> schedule)
    {
        for (int position = 0; position < schedule.Length; position++)
        {
            if (schedule[position].Task == task)
            {
                return position;
            }
        }

        return -1;
    }

    private void RemoveAt(int position)
    {
        if (position < CommittedCount)
        {
            CommittedCount--;
        }

        All[(position + 1)..].CopyTo(Table.AsSpan(position));
        Count--;
    }

    private ReadOnlySpan<Observation> CommittedAndKept()
    {
        int count = 0;
        for (int position = 0; position < Count; position++)
        {
            if (position < CommittedCount || IsKept(Table[position].Task))
            {
                _scratch[count++] = Table[position];
            }
        }

        return _scratch.AsSpan(0, count);
    }

    private ReadOnlySpan<Observation> Read(IRoute route)
    {
        for (int position = 0; position < route.Count; position++)
        {
            // What was committed has the score that it had then.
            _scratch[position] = position < CommittedCount ? Table[position] : route[position];
        }

        return _scratch.AsSpan(0, route.Count);
    }

    private void Index()
    {
        Scheduled.Clear();
        foreach (Observation observation in All)
        {
            if (observation.Task != Observation.NoTask)
            {
                Scheduled.Add(observation.Task);
                EverScheduled.Add(observation.Task);
            }
        }

        Kept.IntersectWith(Scheduled);
        Revision++;
    }
}
