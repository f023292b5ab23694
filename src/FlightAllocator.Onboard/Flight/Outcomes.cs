using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>The one way in which an observation ends: in the bookings, the logbook and the bidder's holdings, all in the same cycle.</summary>
internal sealed class Outcomes(Bidder bidder, BookingTable bookings, Expenditure expenditure, Logbook logbook, EventLog events)
{
    private const int MostLookedBack = 256;

    private readonly View _view = bidder.View;

    /// <summary>Ends a booking, or corrects how it ended.</summary>
    public void End(int index, ObservationState state, OutcomeCause cause)
    {
        Invariant.Require(state is ObservationState.Done or ObservationState.Failed or ObservationState.Missed);
        bookings.SetState(index, state);
        Record(bookings.OutcomeOf(bookings.All[index], cause));
        BookingTie tie = bookings.Ties[index];
        if (state != ObservationState.Done)
        {
            WriteOff(index);
        }
        else if (tie.HasTask)
        {
            Finish(tie.Task, ClaimLevel.Done);
        }

        expenditure.Account();
    }

    /// <summary>Corrects an outcome whose booking is gone.</summary>
    /// <param name="megabytes">What its image takes, as far as that is still known.</param>
    public void Correct(in ObservationOutcome known, ObservationState state, double megabytes)
    {
        Record(known with { State = state, Cause = OutcomeCause.Reported });
        if (Expenditure.TakesStorage(state) && !Expenditure.TakesStorage(known.State))
        {
            expenditure.AddUnbooked(megabytes);
            expenditure.Account();
        }
    }

    /// <summary>Gives up a booking that has not begun.</summary>
    public void Drop(int index, OutcomeCause cause)
    {
        Booking booking = bookings.All[index];
        BookingTie tie = bookings.Ties[index];
        Record(bookings.OutcomeOf(booking with { State = ObservationState.Dropped }, cause));
        bookings.Remove(index);
        if (tie.Place == RoutePlace.AsTask)
        {
            bidder.Drop(tie.Task);
        }
        else
        {
            bidder.Unblock(booking.Observation.StartSeconds, booking.Observation.EndSeconds);
        }

        expenditure.Account();
    }

    /// <summary>Gives up a planned observation that has come due.</summary>
    public void DropPlanned(in Observation planned, OutcomeCause cause)
    {
        Record(bookings.OutcomeOf(bookings.BookingOf(planned, ObservationState.Dropped), cause));
        bidder.Drop(planned.Task);
    }

    /// <summary>Cuts the bookings loose from a finished task, whose slot is to hold another.</summary>
    public void Untie(int task, double nowSeconds)
    {
        for (int index = bookings.Count - 1; index >= 0; index--)
        {
            Booking booking = bookings.All[index];
            if (bookings.Ties[index].Task != task)
            {
                continue;
            }

            if (BookingTable.IsOpen(booking) && booking.Observation.StartSeconds > nowSeconds)
            {
                Drop(index, OutcomeCause.FinishedElsewhere);
                continue;
            }

            WriteOff(index);
            bookings.SetTie(index, bookings.Ties[index] with { Task = Observation.NoTask });
        }

        expenditure.Account();
    }

    /// <inheritdoc cref="Bidder.Finish"/>
    public void Finish(int task, int level)
    {
        if (bidder.Finish(task, level))
        {
            bookings.NoteFinishedTask();
        }
    }

    /// <summary>Why a finished task needs no observation from this satellite.</summary>
    public OutcomeCause CauseOfFinished(int task) => _view.WinningBids[task].Bid == ClaimLevel.Closed ? OutcomeCause.Cancelled : OutcomeCause.FinishedElsewhere;

    public void Record(in ObservationOutcome outcome)
    {
        if (outcome.Cause == OutcomeCause.Reported || !WasReported(outcome))
        {
            logbook.Add(outcome);
        }

        events.Raise(EventOf(outcome.State), outcome.Task, outcome.PlanId);
    }

    private static EventCode EventOf(ObservationState end) => end switch
    {
        ObservationState.Done => EventCode.ObservationDone,
        ObservationState.Failed => EventCode.ObservationFailed,
        ObservationState.Missed => EventCode.ObservationMissed,
        _ => EventCode.ObservationDropped,
    };

    /// <summary>A clock that has gone back can have the very same observation planned again. Its second end would pass for a correction of the first.</summary>
    private bool WasReported(in ObservationOutcome outcome)
    {
        for (long entry = logbook.End - 1; entry >= Math.Max(logbook.First, logbook.End - MostLookedBack); entry--)
        {
            if (logbook.OutcomeAt(entry) is { } known && (known.PlanId, known.Task, known.StartUnixMilliseconds) == (outcome.PlanId, outcome.Task, outcome.StartUnixMilliseconds))
            {
                return known.Cause == OutcomeCause.Reported;
            }
        }

        return false;
    }

    private void WriteOff(int index)
    {
        BookingTie tie = bookings.Ties[index];
        if (tie.Place == RoutePlace.AsTask)
        {
            bidder.WriteOff(tie.Task);
            bookings.SetTie(index, tie.WrittenOff());
        }
    }
}
