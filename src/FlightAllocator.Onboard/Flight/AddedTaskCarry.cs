using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Carries the added tasks into the next plan. Under a revision every satellite keeps each in its slot. Any other plan starts with
/// empty slots, and whoever answers for an unfinished task adds it again, or else records its loss.
/// </summary>
internal sealed class AddedTaskCarry(Limits limits, Bidder bidder, AddedTasks added, EarlierTasks earlier, BookingTable bookings, Outcomes outcomes, BidMargin margin)
{
    private const int NoSlot = -1;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly Carried[] _carried = new Carried[limits.AddedTasks + EarlierTasks.Capacity];
    private readonly byte[] _definitions = new byte[(limits.AddedTasks + EarlierTasks.Capacity) * AddedTask.Bytes];
    private int _count;

    /// <param name="matcher">Under a revision, it has matched the two plans.</param>
    /// <param name="newTasks">Gets the new number of each task that keeps a slot, or that the revision has made its own.</param>
    public void Gather(Plan old, Plan next, Lineage lineage, TaskMatcher matcher, Span<int> newTasks)
    {
        _count = 0;
        if (lineage == Lineage.Successor)
        {
            GatherEarlier(next);
            earlier.Note(old.Header);
        }

        for (int slot = 0; slot < old.AddedTaskSlots; slot++)
        {
            int task = added.TaskIn(slot);
            if (added.Find(task) is not { } definition)
            {
                continue;
            }

            int newSlot = lineage == Lineage.Revision ? NewSlotOf(slot, old, next) : NoSlot;
            int planTask = lineage == Lineage.Revision ? matcher.MatchAdded(definition, old.Header) : TaskMatcher.NoMatch;
            bool isTakenIn = planTask != TaskMatcher.NoMatch;
            newTasks[task] = planTask;
            PlanTask moved = Moved(definition, old.Header, next.Header, lineage);
            if (newSlot != NoSlot)
            {
                newTasks[task] = isTakenIn ? planTask : next.Tasks.Length + newSlot;
                Keep(new Carried(task, newSlot, added.GenerationOf(slot)) { IsClosed = isTakenIn, IsFinished = _holdings.IsFinished(task) }, moved, next.Header.Model);
            }
            else if (!isTakenIn && !_holdings.IsFinished(task) && AnswersFor(task, slot, old, next))
            {
                KeepOrRecord(task, moved, next.Header, lineage);
            }
        }
    }

    /// <param name="newTasks">Gets the new number of each task that is added again.</param>
    public void Apply(Span<int> newTasks)
    {
        for (int index = 0; index < _count; index++)
        {
            if (_carried[index] is { Slot: not NoSlot } kept)
            {
                added.Put(kept.Slot, kept.Generation, DefinitionAt(index));
            }
        }

        for (int index = 0; index < _count; index++)
        {
            if (_carried[index].Slot == NoSlot)
            {
                newTasks[_carried[index].OldTask] = AddAgain(index, newTasks);
            }
        }

        foreach (Carried kept in _carried.AsSpan(0, _count))
        {
            if (kept.IsClosed)
            {
                outcomes.Finish(added.TaskIn(kept.Slot), ClaimLevel.Closed);
            }
        }

        added.QueueOwn();
    }

    private static int NewSlotOf(int slot, Plan old, Plan next)
    {
        (int origin, int position) = Math.DivRem(slot, old.Header.AddedTasksPerSatellite);
        int member = next.IndexOfAddress(old.Satellites[origin].Address);
        return member >= 0 && position < next.Header.AddedTasksPerSatellite ? (member * next.Header.AddedTasksPerSatellite) + position : NoSlot;
    }

    /// <summary>The same task, timed from the next plan's start. One without a deadline is carried into one successor, and no further.</summary>
    private PlanTask Moved(in PlanTask task, in PlanHeader old, in PlanHeader next, Lineage lineage)
    {
        double shiftSeconds = (old.StartUnixMilliseconds - next.StartUnixMilliseconds) / 1000.0;
        bool getsDeadline = lineage == Lineage.Successor && double.IsInfinity(task.DeadlineSeconds);

        // Back under an earlier plan, a task that waited only for the later one's start is free to be flown now.
        bool isReleased = lineage == Lineage.Successor && task.ReleaseSeconds == 0 && margin.IsTimed;
        double releaseSeconds = isReleased ? Math.Min(0, margin.NowSeconds) : task.ReleaseSeconds;
        return task with
        {
            Value = task.ValueAt(-shiftSeconds),
            ReleaseSeconds = Math.Max(0, releaseSeconds + shiftSeconds),
            DeadlineSeconds = getsDeadline ? next.DurationSeconds : task.DeadlineSeconds + shiftSeconds,
        };
    }

    private Span<byte> DefinitionAt(int index) => _definitions.AsSpan(index * AddedTask.Bytes, AddedTask.Bytes);

    private void GatherEarlier(Plan next)
    {
        int firstSlot = next.IndexOfAddress(_knowledge.Satellite.Address) * next.Header.AddedTasksPerSatellite;
        ReadOnlySpan<(int Generation, bool IsFinished)> slots = earlier.SlotsOf(next.Header);
        for (int position = 0; position < slots.Length; position++)
        {
            earlier.DefinitionAt(position).CopyTo(DefinitionAt(_count));
            _carried[_count++] = new Carried(Observation.NoTask, firstSlot + position, slots[position].Generation) { IsClosed = slots[position].IsFinished };
        }
    }

    /// <summary>
    /// Its holder does. If it has none, its origin does, and so does whoever held it before, since the origin may not have heard.
    /// If the origin is not in the next plan either, all do. Twins are closed.
    /// </summary>
    private bool AnswersFor(int task, int slot, Plan old, Plan next)
    {
        bool Stays(int member) => member != Claim.Nobody && next.IndexOfAddress(old.Satellites[member].Address) >= 0;

        int holder = bidder.HolderOf(task);
        int origin = slot / old.Header.AddedTasksPerSatellite;
        return Stays(holder) ? holder == _view.Self : origin == _view.Self || _holdings.HasEverHeld(task) || !Stays(origin);
    }

    private void KeepOrRecord(int task, in PlanTask moved, in PlanHeader next, Lineage lineage)
    {
        bool wasOrbital = _knowledge.Header.Model == RouteModel.Orbital;
        bool goesOn = lineage == Lineage.Revision || (lineage == Lineage.Successor && wasOrbital && next.Model == RouteModel.Orbital);
        double nextStartSeconds = (next.StartUnixMilliseconds - bookings.StartUnixMilliseconds) / 1000.0;
        ObservationOutcome? LossBy(OutcomeCause cause) => wasOrbital && !IsCarriedAsBooking(task, nextStartSeconds) ? bookings.LossOf(task, cause) : null;

        if (goesOn && moved.DeadlineSeconds > 0)
        {
            Keep(new Carried(task, NoSlot, Generation: 0) { Loss = LossBy(OutcomeCause.NoRoom) }, moved, next.Model);
        }
        else if (LossBy(goesOn ? OutcomeCause.Unclaimed : OutcomeCause.PlanReplaced) is { } loss)
        {
            outcomes.Record(loss);
        }
    }

    /// <summary>Such an observation goes on without its task, and gets an entry of its own.</summary>
    private bool IsCarriedAsBooking(int task, double nextStartSeconds)
    {
        ReadOnlySpan<Observation> schedule = _holdings.All;
        for (int position = 0; position < schedule.Length; position++)
        {
            if (schedule[position].Task == task)
            {
                return position < _holdings.CommittedCount || (schedule[position].StartSeconds < nextStartSeconds && bidder.IsSurelyOwn(task));
            }
        }

        return false;
    }

    private void Keep(in Carried carried, in PlanTask task, RouteModel model)
    {
        AddedTask.Write(task, model, DefinitionAt(_count));
        _carried[_count++] = carried;
    }

    private int AddAgain(int index, Span<int> newTasks)
    {
        if ((FindEarlierCopy(index) ?? added.Add(DefinitionAt(index)) ?? AddInPlaceOfAnother(index, newTasks)) is { } task)
        {
            return task;
        }

        if (_carried[index].Loss is { } loss)
        {
            outcomes.Record(loss);
        }

        return Observation.NoTask;
    }

    /// <summary>It may be coming back to the plan that it was carried out of.</summary>
    private int? FindEarlierCopy(int index)
    {
        for (int other = 0; other < index; other++)
        {
            if (_carried[other] is { OldTask: Observation.NoTask, IsClosed: false } copy && AddedTask.HaveSamePlace(DefinitionAt(other), DefinitionAt(index)))
            {
                return added.TaskIn(copy.Slot);
            }
        }

        return null;
    }

    private int? AddInPlaceOfAnother(int index, Span<int> newTasks)
    {
        foreach (ref Carried spent in _carried.AsSpan(0, _count))
        {
            bool isSpare = (spent.IsFinished || spent.IsClosed) && spent.Generation < AddedTasks.MostGeneration;
            if (!isSpare || spent.Slot / _knowledge.Header.AddedTasksPerSatellite != _view.Self)
            {
                continue;
            }

            int task = added.TaskIn(spent.Slot);
            if (spent.OldTask != Observation.NoTask && newTasks[spent.OldTask] == task)
            {
                newTasks[spent.OldTask] = Observation.NoTask;
            }

            spent = spent with { IsFinished = false, IsClosed = false };
            added.Put(spent.Slot, spent.Generation + 1, DefinitionAt(index));
            return task;
        }

        return null;
    }

    /// <param name="OldTask">None if it is from the plan before the old one.</param>
    /// <param name="Slot">Under the next plan; none if it is to be added again.</param>
    private readonly record struct Carried(int OldTask, int Slot, int Generation)
    {
        public bool IsFinished { get; init; }

        /// <summary>The slot's copy is to be closed: the revision has the task as one of its own, or it was finished under the earlier plan.</summary>
        public bool IsClosed { get; init; }

        /// <summary>What to record if there is no room to add it again.</summary>
        public ObservationOutcome? Loss { get; init; }
    }
}
