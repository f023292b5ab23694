using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Takes observations from the schedule to their end: commits each as it enters the horizon, then records it done, failed or missed.</summary>
internal sealed class Executor(
    NodeSettings settings, Bidder bidder, BookingTable bookings, OwnCondition condition, BidMargin margin, TrustedClock clock, EventLog events)
{
    private readonly Holdings _holdings = bidder.Holdings;

    /// <summary>A planar plan is only ever allocated.</summary>
    private bool _isPlanFlown;

    /// <summary>When it first ran under this plan since the boot. A payload gets its full time to report from then.</summary>
    private double? _awakeSinceSeconds;

    private double NowSeconds => clock.SecondsSince(bookings.StartUnixMilliseconds);

    /// <summary>Since the boot, there has been time to hear of any claim that overtook its own meanwhile.</summary>
    private bool HasListened => NowSeconds - _awakeSinceSeconds >= margin.MarginSeconds;

    public void Begin(uint planId, in PlanHeader header)
    {
        bookings.Begin(planId, header.StartUnixMilliseconds);
        _isPlanFlown = header.Model == RouteModel.Orbital;
        _awakeSinceSeconds = null;
    }

    public void Cycle()
    {
        Invariant.Require(clock.IsTrusted && bidder.IsCurrent);
        _awakeSinceSeconds = Math.Min(NowSeconds, _awakeSinceSeconds ?? NowSeconds);
        for (int index = bookings.All.Length - 1; index >= 0; index--)
        {
            if (bookings.All[index].State == ObservationState.Planned)
            {
                FollowCarried(index);
            }
            else if (bookings.All[index].State == ObservationState.Committed)
            {
                FollowCommitted(index, _awakeSinceSeconds.Value);
            }
        }

        while (_isPlanFlown && _holdings.Planned is [var next, ..] && next.StartSeconds < margin.HorizonSeconds)
        {
            CommitOrDrop(next);
        }
    }

    /// <summary>Cancels an observation carried over from the previous plan, unless it has begun. False if there is no such.</summary>
    public bool TryCancelCarried(uint planId, int task)
    {
        for (int index = 0; index < bookings.All.Length; index++)
        {
            Booking booking = bookings.All[index];
            if (booking.PlanId == planId && booking.Task == task)
            {
                bookings.SetState(index, HasBegun(booking.Observation) ? booking.State : ObservationState.Failed);
                return true;
            }
        }

        return false;
    }

    /// <summary>Word that a task was done is welcome however late, and whoever made the observation.</summary>
    public Outcome ReportDone(uint planId, int task)
    {
        if (FindLatest(planId, task, startUnixSeconds: 0) is { } index)
        {
            if (bookings.All[index].State != ObservationState.Done)
            {
                End(index, ObservationState.Done);
            }

            return Outcome.Accepted;
        }

        if (planId != bookings.PlanId)
        {
            return Outcome.OtherPlan;
        }

        Finish(task, ClaimLevel.Closed);
        return Outcome.Accepted;
    }

    /// <summary>A failure counts only once.</summary>
    /// <param name="startUnixSeconds">Which attempt at the task is meant; 0 for the latest.</param>
    public Outcome ReportFailed(uint planId, int task, double startUnixSeconds)
    {
        if (FindLatest(planId, task, startUnixSeconds) is not { } index)
        {
            return planId == bookings.PlanId ? Outcome.Accepted : Outcome.OtherPlan;
        }

        if (bookings.All[index].State == ObservationState.Committed)
        {
            End(index, ObservationState.Failed);
        }

        return Outcome.Accepted;
    }

    /// <inheritdoc cref="Bidder.Finish"/>
    public void Finish(int task, int level)
    {
        if (bidder.Finish(task, level))
        {
            bookings.NoteFinishedTask();
        }
    }

    private static EventCode EventOf(ObservationState end) => end switch
    {
        ObservationState.Done => EventCode.ObservationDone,
        ObservationState.Failed => EventCode.ObservationFailed,
        _ => EventCode.ObservationMissed,
    };

    private bool HasBegun(in Observation observation) => observation.StartSeconds <= NowSeconds;

    private int? FindLatest(uint planId, int task, double startUnixSeconds)
    {
        for (int index = bookings.All.Length - 1; index >= 0; index--)
        {
            Booking booking = bookings.All[index];
            bool isTheTask = booking.PlanId == planId && booking.Task == task;
            bool isTheAttempt = startUnixSeconds == 0 || Math.Abs(bookings.UnixSeconds(booking.Observation.StartSeconds) - startUnixSeconds) < 1;
            if (isTheTask && isTheAttempt)
            {
                return index;
            }
        }

        return null;
    }

    private void CommitOrDrop(in Observation next)
    {
        if (bidder.MayCommit && HasListened && !HasBegun(next) && !bookings.IsFull)
        {
            bookings.Append(bookings.BookingOf(next, ObservationState.Committed));
            bidder.Commit();
            events.Raise(EventCode.Committed, next.Task, bookings.PlanId);
        }
        else
        {
            bidder.Drop(next.Task);
            events.Raise(EventCode.ObservationDropped, next.Task, bookings.PlanId);
        }
    }

    /// <summary>An observation that was planned under the previous plan is in no route, so it is committed here.</summary>
    private void FollowCarried(int index)
    {
        Booking booking = bookings.All[index];
        Observation observation = booking.Observation;
        if (observation.StartSeconds >= margin.HorizonSeconds)
        {
            return;
        }

        bool isAllowed = condition.Allows(bookings.UnixSeconds(observation.StartSeconds), bookings.UnixSeconds(observation.EndSeconds), booking.Sensors);
        if (isAllowed && !HasBegun(observation) && !bidder.IsPaused)
        {
            bookings.SetState(index, ObservationState.Committed);
            events.Raise(EventCode.Committed, booking.Task, booking.PlanId);
        }
        else
        {
            bookings.Remove(index);
            events.Raise(EventCode.ObservationDropped, booking.Task, booking.PlanId);
        }
    }

    private void FollowCommitted(int index, double awakeSinceSeconds)
    {
        Booking booking = bookings.All[index];
        double endSeconds = booking.Observation.EndSeconds;
        bool isNeedless = booking.PlanId == bookings.PlanId && _holdings.IsFinished(booking.Task);
        if (isNeedless && !HasBegun(booking.Observation))
        {
            bookings.Remove(index);
            bidder.Drop(booking.Task);
        }
        else if (settings.Payload is { } payload)
        {
            double reportDueSeconds = Math.Max(endSeconds, awakeSinceSeconds) + payload.ReportWithinSeconds;
            if (NowSeconds > reportDueSeconds)
            {
                End(index, ObservationState.Missed);
            }
        }
        else if (NowSeconds >= endSeconds)
        {
            // With no payload to say otherwise, it counts as made.
            End(index, ObservationState.Done);
        }
    }

    private void End(int index, ObservationState state)
    {
        Invariant.Require(state is ObservationState.Done or ObservationState.Failed or ObservationState.Missed);
        Booking booking = bookings.All[index];
        bookings.SetState(index, state);
        events.Raise(EventOf(state), booking.Task, booking.PlanId);
        if (booking.PlanId != bookings.PlanId)
        {
            return;
        }

        if (state == ObservationState.Done)
        {
            Finish(booking.Task, ClaimLevel.Done);
        }
        else
        {
            bidder.WriteOff(booking.Task);
        }
    }
}
