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
/// empty slots, and the one satellite that answers for an unfinished task adds it again: its holder, or else the one that it came through.
/// </summary>
internal sealed class AddedTaskCarry(Limits limits, Bidder bidder, AddedTasks added, BookingTable bookings, Outcomes outcomes)
{
    private const int NoSlot = -1;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly Carried[] _carried = new Carried[limits.AddedTasks];
    private readonly byte[] _definitions = new byte[limits.AddedTasks * AddedTask.Bytes];
    private int _count;

    /// <param name="matcher">Under a revision, it has matched the two plans.</param>
    /// <param name="newTasks">Gets the new number of each task that keeps a slot, or that the revision has made its own.</param>
    public void Gather(Plan old, Plan next, Lineage lineage, TaskMatcher matcher, Span<int> newTasks)
    {
        _count = 0;
        bool carriesAny = lineage == Lineage.Revision || (lineage == Lineage.Successor && old.Header.Model == RouteModel.Orbital && next.Header.Model == RouteModel.Orbital);
        for (int slot = 0; slot < old.AddedTaskSlots; slot++)
        {
            int task = old.Tasks.Length + slot;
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
                Keep(new Carried(task, newSlot, added.GenerationOf(slot), isTakenIn), moved, next.Header.Model);
            }
            else if (!isTakenIn && !_holdings.IsFinished(task) && AnswersFor(task, slot, old, next))
            {
                KeepOrRecord(task, moved, next.Header, carriesAny);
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
                CloseIfTakenIn(kept);
            }
        }

        for (int index = 0; index < _count; index++)
        {
            if (_carried[index].Slot == NoSlot)
            {
                newTasks[_carried[index].OldTask] = AddAgain(index);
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
    private static PlanTask Moved(in PlanTask task, in PlanHeader old, in PlanHeader next, Lineage lineage)
    {
        double shiftSeconds = (old.StartUnixMilliseconds - next.StartUnixMilliseconds) / 1000.0;
        bool getsDeadline = lineage == Lineage.Successor && double.IsInfinity(task.DeadlineSeconds);
        return task with
        {
            Value = task.ValueAt(-shiftSeconds),
            ReleaseSeconds = Math.Max(0, task.ReleaseSeconds + shiftSeconds),
            DeadlineSeconds = getsDeadline ? next.DurationSeconds : task.DeadlineSeconds + shiftSeconds,
        };
    }

    private Span<byte> DefinitionAt(int index) => _definitions.AsSpan(index * AddedTask.Bytes, AddedTask.Bytes);

    /// <summary>If neither its holder nor its origin is in the next plan, all add it, and the twins are closed.</summary>
    private bool AnswersFor(int task, int slot, Plan old, Plan next)
    {
        foreach (int member in (ReadOnlySpan<int>)[bidder.HolderOf(task), slot / old.Header.AddedTasksPerSatellite])
        {
            if (member != Claim.Nobody && next.IndexOfAddress(old.Satellites[member].Address) >= 0)
            {
                return member == _view.Self;
            }
        }

        return true;
    }

    private void KeepOrRecord(int task, in PlanTask moved, in PlanHeader next, bool mayKeep)
    {
        if (mayKeep && moved.DeadlineSeconds > 0)
        {
            Keep(new Carried(task, NoSlot, Generation: 0, IsTakenIn: false) { Loss = bookings.LossOf(task, OutcomeCause.NoRoom) }, moved, next.Model);
        }
        else if (!mayKeep)
        {
            RecordReplaced(task);
        }
        else if (!_holdings.Contains(task))
        {
            outcomes.Record(bookings.LossOf(task, OutcomeCause.Unclaimed));
        }
    }

    /// <summary>A committed observation goes on, and gets its own entry.</summary>
    private void RecordReplaced(int task)
    {
        if (_view.WinningBids[task].Bid != ClaimLevel.Committed && _knowledge.Header.Model == RouteModel.Orbital)
        {
            outcomes.Record(bookings.LossOf(task, OutcomeCause.PlanReplaced));
        }
    }

    private void Keep(in Carried carried, in PlanTask task, RouteModel model)
    {
        AddedTask.Write(task, model, DefinitionAt(_count));
        _carried[_count++] = carried;
    }

    private void CloseIfTakenIn(in Carried kept)
    {
        if (kept.IsTakenIn)
        {
            outcomes.Finish(added.TaskIn(kept.Slot), ClaimLevel.Closed);
        }
    }

    private int AddAgain(int index)
    {
        if (added.Add(DefinitionAt(index)) is { } task)
        {
            return task;
        }

        outcomes.Record(_carried[index].Loss);
        return Observation.NoTask;
    }

    /// <param name="IsTakenIn">The revision has it as a task of its own, so the slot's copy is closed.</param>
    private readonly record struct Carried(int OldTask, int Slot, int Generation, bool IsTakenIn)
    {
        /// <summary>What to record if there is no room to add it again.</summary>
        public ObservationOutcome Loss { get; init; }
    }
}
