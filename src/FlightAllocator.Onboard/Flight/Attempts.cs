using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>An observation that the payload was told to make, as it now stands.</summary>
/// <param name="Booking">Its index among the bookings; null if only the logbook has it.</param>
internal readonly record struct Attempt(ObservationOutcome Outcome, int? Booking);

/// <summary>Finds the observation that a report means, however late that comes.</summary>
internal sealed class Attempts(View view, Knowledge knowledge, AddedTasks added, BookingTable bookings, Logbook logbook, BidMargin margin)
{
    private const long SameStartMilliseconds = 1000;

    /// <param name="startUnixSeconds">0 for the latest that has begun or, failing that, one that is committed.</param>
    public Attempt? Find(uint planId, int number, double startUnixSeconds)
    {
        Attempt? begun = null;
        Attempt? ahead = null;
        for (int index = 0; index < bookings.Count; index++)
        {
            Booking booking = bookings.All[index];
            var attempt = new Attempt(bookings.OutcomeOf(booking, OutcomeCause.None), index);
            if (booking.State == ObservationState.Planned || !IsOfTask(index, planId, number) || !StartsAt(attempt.Outcome, startUnixSeconds))
            {
                continue;
            }

            if (startUnixSeconds == 0 && booking.State == ObservationState.Committed && IsAhead(booking))
            {
                ahead = attempt;
            }
            else
            {
                begun = attempt;
            }
        }

        return begun ?? FindInLogbook(planId, number, startUnixSeconds) ?? ahead;
    }

    /// <summary>The index of a task's latest booking, in any state.</summary>
    public int? FindBooking(uint planId, int number)
    {
        for (int index = bookings.Count - 1; index >= 0; index--)
        {
            if (IsOfTask(index, planId, number))
            {
                return index;
            }
        }

        return null;
    }

    /// <summary>The running plan's task that an outcome is of. If it was booked under another plan, that is the only task which asks for its place at its time.</summary>
    public int? TaskOf(in ObservationOutcome outcome)
    {
        if (outcome.PlanId == bookings.PlanId)
        {
            return added.TaskOf(outcome.Task);
        }

        double seconds = (outcome.StartUnixMilliseconds - bookings.StartUnixMilliseconds) / 1000.0;
        int? found = null;
        int fits = 0;
        for (int task = 0; task < view.TaskCount && seconds < knowledge.Header.DurationSeconds; task++)
        {
            if (added.Find(task) is { } wanted && IsAt(wanted, outcome) && seconds >= Math.Max(0, wanted.ReleaseSeconds) && seconds < wanted.DeadlineSeconds)
            {
                found = task;
                fits++;
            }
        }

        return fits == 1 ? found : null;
    }

    private static bool IsAt(in PlanTask task, in ObservationOutcome outcome) =>
        (float)task.LatitudeDegrees == outcome.LatitudeDegrees && (float)task.LongitudeDegrees == outcome.LongitudeDegrees;

    private static bool StartsAt(in ObservationOutcome outcome, double startUnixSeconds) =>
        startUnixSeconds == 0 || Math.Abs(outcome.StartUnixMilliseconds - (startUnixSeconds * 1000)) < SameStartMilliseconds;

    /// <summary>A payload that did not hear of a commitment's withdrawal makes the observation all the same.</summary>
    private static bool WasCommitted(in ObservationOutcome outcome) =>
        outcome.State != ObservationState.Dropped || outcome.Cause is OutcomeCause.Cancelled or OutcomeCause.FinishedElsewhere or OutcomeCause.ClockSetBack;

    /// <summary>A clock in doubt may be one that has gone back past an observation just made.</summary>
    private bool IsAhead(in Booking booking) => margin.IsTimed && booking.Observation.StartSeconds > margin.NowSeconds;

    /// <summary>By the number that it was booked under, or by its task's in the running plan.</summary>
    private bool IsOfTask(int index, uint planId, int number)
    {
        Booking booking = bookings.All[index];
        return (booking.PlanId == planId && booking.Task == number) || (planId == bookings.PlanId && bookings.Ties[index].Task == added.TaskOf(number));
    }

    private Attempt? FindInLogbook(uint planId, int number, double startUnixSeconds)
    {
        for (long entry = logbook.End - 1; entry >= logbook.First; entry--)
        {
            if (logbook.OutcomeAt(entry) is not { } known || known.PlanId != planId || known.Task != number)
            {
                continue;
            }

            if (startUnixSeconds == 0 ? WasCommitted(known) : StartsAt(known, startUnixSeconds))
            {
                return new Attempt(known, Booking: null);
            }
        }

        return null;
    }
}
