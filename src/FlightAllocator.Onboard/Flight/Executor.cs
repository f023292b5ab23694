using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Follows the clock: commits each observation as it enters the horizon, and ends those for which the time has run out.</summary>
internal sealed class Executor(
    NodeSettings settings,
    Bidder bidder,
    BookingTable bookings,
    Outcomes outcomes,
    Expenditure expenditure,
    PayloadWatch payloadWatch,
    OwnCondition condition,
    BidMargin margin,
    TrustedClock clock,
    EventLog events)
{
    /// <summary>Nothing is committed so far beyond the horizon, unless the clock has since been set back.</summary>
    private const double BeyondHorizonSeconds = 60;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly Knowledge _knowledge = bidder.Knowledge;

    /// <summary>When it first ran since the boot. A payload gets its full time to report from then.</summary>
    private double? _awakeSinceUnixSeconds;
    private double _lastRunUnixSeconds;
    private bool _wasClockDoubted;

    /// <summary>A planar plan is only ever allocated.</summary>
    private bool IsPlanFlown => _knowledge.Header.Model == RouteModel.Orbital;

    private double NowSeconds => margin.NowSeconds;

    private double AwakeSinceSeconds => _awakeSinceUnixSeconds.GetValueOrDefault() - bookings.UnixSeconds(0);

    /// <summary>Since the boot, there has been time to hear of any claim that overtook its own meanwhile.</summary>
    private bool HasListened => NowSeconds - AwakeSinceSeconds >= margin.MarginSeconds;

    public void Cycle()
    {
        _wasClockDoubted |= !clock.IsTrusted;
        if (!clock.IsTrusted || !bidder.IsCurrent)
        {
            return;
        }

        double nowUnixSeconds = clock.SecondsSince(0);
        double? lastRunSeconds = _awakeSinceUnixSeconds is null ? null : _lastRunUnixSeconds - bookings.UnixSeconds(0);
        _awakeSinceUnixSeconds = Math.Min(nowUnixSeconds, _awakeSinceUnixSeconds ?? nowUnixSeconds);
        _lastRunUnixSeconds = nowUnixSeconds;
        for (int index = bookings.Count - 1; index >= 0; index--)
        {
            if (BookingTable.IsOpen(bookings.All[index]))
            {
                Follow(index);
            }
        }

        FollowClock(lastRunSeconds);
        while (IsPlanFlown && _holdings.Planned is [var next, ..] && next.StartSeconds < margin.HorizonSeconds)
        {
            CommitOrDrop(next);
        }

        expenditure.MakeRoom(NowSeconds);
    }

    /// <summary>Records what came due while the node was off or its clock in doubt. It comes before the bidder works, which would just leave those out.</summary>
    public void DropOverdue()
    {
        bool mayDrop = margin.IsTimed && (bidder.IsPreparing || !bidder.IsBusy);
        while (mayDrop && _holdings.Planned is [var next, ..] && _holdings.IsKept(next.Task) && HasBegun(next))
        {
            outcomes.DropPlanned(next, _holdings.IsFinished(next.Task) ? outcomes.CauseOfFinished(next.Task) : OutcomeCause.TooLate);
        }
    }

    /// <summary>Comes after a reading. Observations that are carried over are fixed in the route, which therefore cannot give them up itself.</summary>
    public void DropCarriedThatLackCharge()
    {
        int index = 0;
        while (index < bookings.Count)
        {
            Booking booking = bookings.All[index];
            if (booking.State == ObservationState.Planned && !bidder.HasChargeAfter(booking.Observation.EndSeconds))
            {
                outcomes.Drop(index, OutcomeCause.RuledOut);
            }
            else
            {
                index++;
            }
        }
    }

    private bool HasBegun(in Observation observation) => observation.StartSeconds <= NowSeconds;

    private bool IsBeyondHorizon(double seconds) => seconds > margin.HorizonSeconds + BeyondHorizonSeconds;

    /// <summary>After a boot, the time that it last had shows only in what it has booked.</summary>
    private void FollowClock(double? lastRunSeconds)
    {
        Observation? latest = _holdings.CommittedCount > 0 ? _holdings.All[_holdings.CommittedCount - 1] : null;
        if (latest is { } last && IsBeyondHorizon(last.StartSeconds) && IsFinishedLast())
        {
            expenditure.FollowClock(last.EndSeconds, NowSeconds);
        }
        else if (LatestReadingSeconds() is var read && read > Math.Max(0, latest?.EndSeconds ?? 0) && IsBeyondHorizon(read))
        {
            expenditure.FollowClock(read, NowSeconds);
        }
        else if (_wasClockDoubted && lastRunSeconds is { } was)
        {
            expenditure.FollowClock(was, NowSeconds);
        }

        _wasClockDoubted = false;
    }

    private bool IsFinishedLast() => bookings.All is [.., var last] && !BookingTable.IsOpen(last) && bookings.Ties[^1].Place != RoutePlace.Past;

    private double LatestReadingSeconds() => Math.Max(_knowledge.BatteryWattHours?.AtSeconds ?? 0, _knowledge.FreeMegabytes?.AtSeconds ?? 0);

    private void CommitOrDrop(in Observation next)
    {
        if (FindObstacle(next) is { } cause)
        {
            outcomes.DropPlanned(next, cause);
            return;
        }

        Booking booking = bookings.BookingOf(next, ObservationState.Committed);
        bookings.Append(booking, bookings.TieOf(next.Task, RoutePlace.AsTask));
        bidder.Commit();
        events.Raise(EventCode.Committed, booking.Task, booking.PlanId);
    }

    private OutcomeCause? FindObstacle(in Observation next)
    {
        if (HasBegun(next))
        {
            return OutcomeCause.TooLate;
        }

        if (!bidder.MayCommit)
        {
            return bidder.IsPaused ? OutcomeCause.OnHold : OutcomeCause.Contested;
        }

        if (!HasListened)
        {
            return OutcomeCause.JustBooted;
        }

        return bookings.IsFull ? OutcomeCause.NoRoom : null;
    }

    private void Follow(int index)
    {
        Booking booking = bookings.All[index];
        BookingTie tie = bookings.Ties[index];
        bool isNeedless = tie.HasTask && _holdings.IsFinished(tie.Task);
        if (isNeedless && !HasBegun(booking.Observation))
        {
            outcomes.Drop(index, outcomes.CauseOfFinished(tie.Task));
        }
        else if (booking.State == ObservationState.Planned && tie.HasTask && _knowledge.Tasks[tie.Task].Value == 0)
        {
            outcomes.Drop(index, OutcomeCause.RuledOut);
        }
        else if (booking.State == ObservationState.Planned)
        {
            FollowCarried(index);
        }
        else
        {
            FollowCommitted(index);
        }
    }

    /// <summary>An observation that was planned under an earlier plan is fixed in the route, so it is committed here.</summary>
    private void FollowCarried(int index)
    {
        Booking booking = bookings.All[index];
        if (booking.Observation.StartSeconds >= margin.HorizonSeconds)
        {
            return;
        }

        if (FindObstacleToCarried(index) is { } cause)
        {
            outcomes.Drop(index, cause);
            return;
        }

        bookings.SetState(index, ObservationState.Committed);
        events.Raise(EventCode.Committed, booking.Task, booking.PlanId);
    }

    private OutcomeCause? FindObstacleToCarried(int index)
    {
        Booking booking = bookings.All[index];
        Observation observation = booking.Observation;
        if (HasBegun(observation))
        {
            return OutcomeCause.TooLate;
        }

        if (bidder.IsPaused)
        {
            return OutcomeCause.OnHold;
        }

        bool isAllowed = condition.Allows(bookings.UnixSeconds(observation.StartSeconds), bookings.UnixSeconds(observation.EndSeconds), booking.Sensors);
        return isAllowed && expenditure.HasStorageFor(index) ? null : OutcomeCause.RuledOut;
    }

    private void FollowCommitted(int index)
    {
        Observation observation = bookings.All[index].Observation;
        Invariant.Require(bookings.All[index].State == ObservationState.Committed);
        if (IsBeyondHorizon(observation.StartSeconds))
        {
            outcomes.Drop(index, OutcomeCause.ClockSetBack);
        }
        else if (settings.Payload is { } payload)
        {
            double reportDueSeconds = Math.Max(observation.EndSeconds, AwakeSinceSeconds) + payload.ReportWithinSeconds;
            if (NowSeconds > reportDueSeconds)
            {
                outcomes.End(index, ObservationState.Missed, OutcomeCause.Unreported);
                payloadWatch.NoteMissed();
            }
        }
        else if (NowSeconds >= observation.EndSeconds)
        {
            outcomes.End(index, ObservationState.Done, OutcomeCause.Presumed);
        }
    }
}
