using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Consensus;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// Carries what is known of each task into the next plan, where it has another number. <see cref="Gather"/> comes while the
/// old plan still runs, and <see cref="Apply"/> once the new one has begun, in the same cycle.
/// </summary>
internal sealed class TaskCarry(Limits limits, Bidder bidder, AddedTasks added, AddedTaskCarry addedCarry, Outcomes outcomes, StageController stages, BidMargin margin)
{
    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private readonly View _view = bidder.View;
    private readonly TaskMatcher _matcher = new(limits.Tasks - limits.AddedTasks);

    /// <summary>By the old plan's numbers, as <see cref="_legacies"/> is.</summary>
    private readonly int[] _newTasks = new int[limits.Tasks];
    private readonly Legacy[] _legacies = new Legacy[limits.Tasks];
    private int _oldTasks;
    private bool _isRevision;

    /// <summary>A revision of a plan that is being flown. Those who have not had it yet fly on, so whoever holds a task is still counted on.</summary>
    public bool KeepsHolders => _isRevision && _knowledge.Header.Model == RouteModel.Orbital && (margin.IsPlanUnderWay || !margin.IsTimed);

    public int NewTaskOf(int oldTask) => oldTask < _oldTasks ? _newTasks[oldTask] : Observation.NoTask;

    public void Gather(Plan old, Plan next, Lineage lineage)
    {
        _oldTasks = _view.TaskCount;
        _isRevision = lineage == Lineage.Revision;
        Span<int> newTasks = _newTasks.AsSpan(0, _oldTasks);
        newTasks.Fill(Observation.NoTask);
        if (_isRevision)
        {
            _matcher.Match(old, next, newTasks);
        }

        addedCarry.Gather(old, next, lineage, _matcher, newTasks);
        for (int task = 0; task < _oldTasks; task++)
        {
            bool isKnown = _isRevision && newTasks[task] != Observation.NoTask;
            _legacies[task] = isKnown ? LegacyOf(task, old, next) : Legacy.None;
        }
    }

    public void Apply()
    {
        addedCarry.Apply(_newTasks);
        stages.TakeInCarriedTasks();
        for (int oldTask = 0; oldTask < _oldTasks; oldTask++)
        {
            if (_newTasks[oldTask] is not Observation.NoTask and var task)
            {
                RestoreFate(task, _legacies[oldTask]);
                RestoreEstimate(task, _legacies[oldTask]);
            }
        }
    }

    private Legacy LegacyOf(int task, Plan old, Plan next)
    {
        int holder = bidder.HolderOf(task);
        int newHolder = holder == Claim.Nobody ? Claim.Nobody : next.IndexOfAddress(old.Satellites[holder].Address);
        bool isFinished = _holdings.IsFinished(task);
        bool isVouchedHere = holder == _view.Self || (holder != Claim.Nobody && newHolder == Claim.Nobody);
        var legacy = Legacy.None with { IsFinished = isFinished, IsVouchedHere = isFinished && isVouchedHere, WasHeld = _holdings.HasEverHeld(task), Holder = (short)newHolder };
        if (added.IsWaiting(task))
        {
            return legacy;
        }

        PlanTask shared = added.Find(task).GetValueOrDefault();
        PlanTask own = _knowledge.Tasks[task];
        (double north, double east) = own.PlaceIn(old.Header.Model);
        bool isMoved = (north, east) != shared.PlaceIn(old.Header.Model);
        return legacy with
        {
            ClearShare = shared.Value > 0 ? (float)(own.Value / shared.Value) : 1,
            North = isMoved ? (float)north : float.NaN,
            East = (float)east,
        };
    }

    private void RestoreFate(int task, in Legacy legacy)
    {
        if (legacy.WasHeld)
        {
            bidder.RestoreOnceHeld(task);
        }

        if (legacy.IsVouchedHere)
        {
            outcomes.Finish(task, ClaimLevel.Closed);
        }
        else if (legacy.IsFinished)
        {
            bidder.RestoreHearsay(task);
        }
        else if (KeepsHolders && legacy.Holder != Claim.Nobody && legacy.Holder != _view.Self)
        {
            bidder.ReserveFor(task, legacy.Holder);
        }
    }

    private void RestoreEstimate(int task, in Legacy legacy)
    {
        PlanTask shared = _knowledge.Tasks[task];
        PlanTask own = shared with { Value = shared.Value * legacy.ClearShare };
        if (!float.IsNaN(legacy.North))
        {
            own = AddedTask.Placed(own, _knowledge.Header.Model, legacy.North, legacy.East);
        }

        if (own != shared && PlanValidator.IsValid(own))
        {
            bidder.RestoreTask(task, own);
        }
    }

    /// <param name="IsVouchedHere">This satellite finished it, or the one that did is in the plan no longer.</param>
    /// <param name="Holder">By the new plan's numbers.</param>
    /// <param name="ClearShare">What its cloud estimate leaves of the value.</param>
    /// <param name="North">Where it thinks the target is; NaN if that is where the plan says.</param>
    private readonly record struct Legacy(bool IsFinished, bool IsVouchedHere, bool WasHeld, short Holder, float ClearShare, float North, float East)
    {
        public static Legacy None => new(IsFinished: false, IsVouchedHere: false, WasHeld: false, Claim.Nobody, ClearShare: 1, float.NaN, float.NaN);
    }
}
