using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Allocation;

/// <summary>The verbs for what the satellite learns about itself and the targets.</summary>
internal sealed partial class Bidder
{
    /// <summary>Takes in a task that was added since the plan, under a number that <see cref="Begin"/> made room for.</summary>
    public void AddTask(int task, in PlanTask added, ref WorkBudget budget)
    {
        Invariant.Require(!IsMidSearch);
        _knowledge.SetTask(task, added);
        _terms.NoteAdded(task, added);
        _patience.NoteFreed(task);
        Reassess(task, ref budget);
    }

    /// <summary>Forgets all about an added task, whose slot is to hold another.</summary>
    public void ClearTask(int task)
    {
        Invariant.Require(!IsBusy && _terms.IsAdded(task));
        _holdings.WriteOff(task);
        _holdings.Forget(task);
        _hearsay.Remove(task);
        _view.Clear(task);
        _reservations.End(task);
        _knowledge.SetTask(task, PlanTask.Absent);
        WorkBudget unlimited = WorkBudget.Unlimited;
        Reassess(task, ref unlimited);
    }

    /// <summary>Takes up this satellite's own estimate of a task from before a revision.</summary>
    public void RestoreTask(int task, in PlanTask estimate)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        _knowledge.SetTask(task, estimate);
        PrepareAfresh();
    }

    /// <summary>Closes an added task that is the same as another.</summary>
    public void CloseDuplicate(int task)
    {
        Invariant.Require(!IsMidSearch);
        _holdings.MarkFinished(task);
        _isRebuildDue = true;
    }

    public void UpdateTask(int task, in PlanTask updated, ref WorkBudget budget)
    {
        Invariant.Require(!IsBusy);
        bool isWorthLess = updated.Value < _knowledge.Tasks[task].Value;
        bool mayGiveUp = _holdings.IsKept(task) && _view.WinningBids[task].Bid < ClaimLevel.Committed;
        _knowledge.SetTask(task, updated);
        if (isWorthLess && mayGiveUp)
        {
            // The others lost it to a value that no longer holds, so they get their chance at it again.
            _holdings.Drop(task);
        }

        Reassess(task, ref budget);
    }

    /// <summary>Replaces what it believes of every task, before it has bid.</summary>
    public void Perceive(ReadOnlySpan<PlanTask> tasks)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        _knowledge.SetTasks(tasks);
        PrepareAfresh();
    }

    /// <param name="addedBlackouts">All that come on top of the plan's.</param>
    public void UpdateSatellite(in PlanSatellite satellite, ReadOnlySpan<Window> addedBlackouts)
    {
        Invariant.Require(!IsMidSearch);
        _knowledge.SetSatellite(satellite);
        _knowledge.SetAddedBlackouts(addedBlackouts);
        PrepareAfresh();
    }

    public void UpdateBattery(Reading wattHours)
    {
        Invariant.Require(!IsMidSearch);
        _knowledge.SetBattery(wattHours);
        TakeReadings();
    }

    public void UpdateStorage(Reading freeMegabytes)
    {
        Invariant.Require(!IsMidSearch);
        _knowledge.SetStorage(freeMegabytes);
        TakeReadings();
    }

    public void UpdateSpent(Spent spent)
    {
        Invariant.Require(!IsMidSearch);
        if (spent != _knowledge.Spent)
        {
            _knowledge.SetSpent(spent);
            TakeReadings();
        }
    }

    public void ExpectSuccessor(bool isWaiting)
    {
        Invariant.Require(!IsMidSearch);
        if (isWaiting != _knowledge.HasSuccessor && _knowledge.Satellite.Power.IsModelled)
        {
            _knowledge.SetSuccessor(isWaiting);
            TakeReadings();
        }
    }

    /// <summary>What the battery will hold, or held, if the schedule is flown. Null if energy is not modelled.</summary>
    public Reading? EstimateBattery(double atSeconds) => TryLoadScheduleForBattery() ? _orbital.ChargeAt(atSeconds) : null;

    /// <summary>The battery keeps its reserve if the schedule is flown until a time, and no further.</summary>
    public bool HasChargeAfter(double seconds) => !TryLoadScheduleForBattery() || _orbital.HasChargeAfter(seconds);

    /// <summary>Puts the schedule into the route just as it stands. False if energy is not modelled.</summary>
    private bool TryLoadScheduleForBattery()
    {
        Invariant.Require(!IsBusy);
        if (_route != _orbital || !_knowledge.Satellite.Power.IsModelled)
        {
            return false;
        }

        WorkBudget unlimited = WorkBudget.Unlimited;
        _orbital.Rebase(Schedule, locked: Schedule.Length, NotBeforeSeconds, ref unlimited);
        _isRebuildDue = true;
        return true;
    }

    private void TakeReadings()
    {
        _orbital.TakeReadings(_knowledge);
        _isRebuildDue = true;
    }

    private void Reassess(int task, ref WorkBudget budget)
    {
        if (IsPreparing)
        {
            PrepareAfresh();
        }
        else
        {
            _route.Refresh(task, ref budget);
            _isRebuildDue = true;
        }
    }
}
