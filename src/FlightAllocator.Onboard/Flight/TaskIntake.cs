using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.News;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Gives a new task a slot. When this satellite's own are all taken, a finished task gives up its slot, which begins a new generation there.</summary>
internal sealed class TaskIntake(
    PlanStore plans, Bidder bidder, AddedTasks added, ClaimBook book, UnclaimedWatch unclaimed, Outcomes outcomes, StageController stages, BidMargin margin)
{
    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly Credence _generations = new(AddedTasks.MostGeneration);

    private PlanHeader Header => _knowledge.Header;

    private double NowSeconds => margin.IsTimed ? margin.NowSeconds : 0;

    /// <summary>Adds a task through this satellite. The same task again gets the same number.</summary>
    public Outcome Add(in PlanTask task, out int? number)
    {
        number = null;
        Span<byte> definition = stackalloc byte[AddedTask.Bytes];
        AddedTask.Write(task, Header.Model, definition);
        if (FindRefusal(task, definition) is { } refusal)
        {
            return refusal;
        }

        WorkBudget unlimited = WorkBudget.Unlimited;
        stages.FirmUpIfAgreed(ref unlimited);
        if ((added.Add(definition) ?? AddInPlaceOfAnother(definition)) is not { } index)
        {
            return Outcome.NoRoom;
        }

        number = added.NumberOf(index);
        return _holdings.IsFinished(index) ? Outcome.AlreadyFinished : Outcome.Accepted;
    }

    /// <summary>Takes in a neighbour's definition of the task in a slot.</summary>
    public DropCause? Hear(in AddedTaskFrame frame, long nowMilliseconds)
    {
        int slot = frame.Slot;
        int generation = frame.Generation;
        ReadOnlySpan<byte> definition = frame.Definition;
        if (!added.IsValid(slot, generation, definition) || !_generations.Believes(generation, nowMilliseconds))
        {
            return DropCause.OutOfRange;
        }

        if (generation <= added.GenerationOf(slot))
        {
            added.Receive(slot, generation, definition);
        }
        else if (!bidder.IsBusy)
        {
            Renew(slot, generation, definition);
        }

        // Otherwise the view cannot be changed now. The neighbour sees that this satellite lacks the task, and sends it again.
        return null;
    }

    private Outcome? FindRefusal(in PlanTask task, ReadOnlySpan<byte> definition)
    {
        if (!AddedTask.TryRead(definition, Header.Model, out _))
        {
            return Outcome.BadArguments;
        }

        if (HasNoTimeLeft(task))
        {
            return Outcome.OutsidePlan;
        }

        return ClusterReach.IsBeyond(plans.ActivePlan, task) ? Outcome.OutOfReach : null;
    }

    /// <summary>What is unfinished at the end of this plan goes on under the one that waits.</summary>
    private bool HasNoTimeLeft(in PlanTask task)
    {
        double endSeconds = Header.DurationSeconds;
        if (plans.NextHeader is { } next)
        {
            endSeconds = Math.Max(endSeconds, plans.NextStartSeconds + next.DurationSeconds);
        }

        return Header.Model == RouteModel.Orbital && Math.Max(task.ReleaseSeconds, NowSeconds) >= Math.Min(task.DeadlineSeconds, endSeconds);
    }

    private int? AddInPlaceOfAnother(ReadOnlySpan<byte> definition)
    {
        unclaimed.CloseExpired();
        if (FindSpareSlot() is not { } slot)
        {
            return null;
        }

        Renew(slot, added.GenerationOf(slot) + 1, definition);
        added.Queue(slot);
        return added.TaskIn(slot);
    }

    /// <summary>The least used of those whose task is finished, so that each number stays good for as long as can be.</summary>
    private int? FindSpareSlot()
    {
        int? best = null;
        int bestGeneration = AddedTasks.MostGeneration;
        for (int position = 0; position < Header.AddedTasksPerSatellite; position++)
        {
            int slot = (_view.Self * Header.AddedTasksPerSatellite) + position;
            if (added.GenerationOf(slot) < bestGeneration && _holdings.IsFinished(added.TaskIn(slot)))
            {
                best = slot;
                bestGeneration = added.GenerationOf(slot);
            }
        }

        return best;
    }

    private void Renew(int slot, int generation, ReadOnlySpan<byte> definition)
    {
        int task = added.TaskIn(slot);
        outcomes.Untie(task, NowSeconds);
        bidder.ClearTask(task);
        added.Put(slot, generation, definition);
        if (Header.IsAllocatedByGround)
        {
            book.Renew(slot);
        }
    }
}
