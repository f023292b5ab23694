using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Reports;

/// <summary>Writes the schedule, for the ground, and the agenda, for the payload.</summary>
internal sealed class ScheduleWriter(Holdings holdings, AddedTasks added, BookingTable bookings, Logbook logbook, PlanRunner runner, Agreement agreement, TrustedClock clock)
{
    /// <summary>A schedule has the latest of those that did not end well. The logbook has the rest.</summary>
    private const int MostLosses = 128;

    private readonly ObservationOutcome[] _losses = new ObservationOutcome[MostLosses];

    /// <summary>The attempts whose last word, in the search back through the logbook, has been seen.</summary>
    private readonly (long Start, int Task)[] _seen = new (long, int)[MostLosses + holdings.Capacity];

    public int MaxScheduleBytes => ScheduleReport.MaxBytes(holdings.Capacity, others: bookings.Capacity + MostLosses);

    public int MaxAgendaBytes => 40 + ((bookings.Capacity + AgendaReport.MostPlanned) * Booking.MaxBytes);

    public void WriteSchedule(ref PackWriter writer)
    {
        int listed = 0;
        int carried = 0;
        for (int index = 0; index < bookings.Count; index++)
        {
            listed += NumberInSchedule(index) is null ? 0 : 1;
            carried += IsCarried(index) ? 1 : 0;
        }

        var heading = new ScheduleHeading(runner.State, runner.PlanId ?? 0, agreement.Digest, bookings.StartUnixMilliseconds);
        ScheduleReport.WriteOpening(ref writer, heading, listed + holdings.Planned.Length);
        WriteObservations(ref writer);
        WriteOthers(ref writer, carried);
    }

    /// <summary>Every committed observation, and the next few planned ones. Of those, the ones carried over from the previous plan come first.</summary>
    public void WriteAgenda(ref PackWriter writer, long nowMilliseconds)
    {
        int carried = Math.Min(AgendaReport.MostPlanned, CountBookings(ObservationState.Planned));
        int planned = Math.Min(AgendaReport.MostPlanned - carried, holdings.Planned.Length);
        writer.WriteArray(AgendaReport.Fields);
        writer.Write(bookings.AgendaRevision);
        writer.Write(clock.IsTrusted ? clock.UnixMillisecondsAt(nowMilliseconds) : 0);
        writer.Write(bookings.StartUnixMilliseconds);
        writer.WriteArray(CountBookings(ObservationState.Committed) + carried + planned);
        foreach (ref readonly Booking booking in bookings.All)
        {
            if (booking.State == ObservationState.Committed)
            {
                booking.Write(ref writer);
            }
            else if (booking.State == ObservationState.Planned && carried > 0)
            {
                booking.Write(ref writer);
                carried--;
            }
        }

        foreach (Observation observation in holdings.Planned[..planned])
        {
            bookings.BookingOf(observation, ObservationState.Planned).Write(ref writer);
        }
    }

    /// <summary>For an agenda that was written a while ago. Every time that can be trusted takes the same nine bytes.</summary>
    public void AdvanceAgendaTime(Span<byte> agenda, long elapsedMilliseconds)
    {
        var reader = new PackReader(agenda);
        reader.ReadArray();
        reader.Skip();
        var writer = new PackWriter(agenda[reader.Position..]);
        long written = reader.ReadInt64();
        writer.Write(written == 0 ? 0 : written + (long)(elapsedMilliseconds * clock.Rate));
    }

    private static bool Stands(in Booking booking) => BookingTable.IsOpen(booking) || booking.State == ObservationState.Done;

    /// <summary>A satellite makes one attempt at a time, so its start tells it from any other. But several that are dropped can share a start.</summary>
    private static bool IsCorrected(in ObservationOutcome outcome, ReadOnlySpan<(long Start, int Task)> later)
    {
        foreach ((long start, int task) in later)
        {
            if (start == outcome.StartUnixMilliseconds && (task == outcome.Task || outcome.State != ObservationState.Dropped))
            {
                return true;
            }
        }

        return false;
    }

    private void WriteObservations(ref PackWriter writer)
    {
        for (int index = 0; index < bookings.Count; index++)
        {
            if (NumberInSchedule(index) is { } number)
            {
                ScheduleReport.WriteObservation(ref writer, bookings.All[index].Observation with { Task = number }, bookings.All[index].State);
            }
        }

        foreach (Observation observation in holdings.Planned)
        {
            ScheduleReport.WriteObservation(ref writer, observation with { Task = added.NumberOf(observation.Task) }, ObservationState.Planned);
        }
    }

    private void WriteOthers(ref PackWriter writer, int carried)
    {
        int losses = GatherLosses();
        writer.WriteArray(carried + losses);
        for (int index = 0; index < bookings.Count; index++)
        {
            if (IsCarried(index))
            {
                bookings.OutcomeOf(bookings.All[index], OutcomeCause.None).Write(ref writer);
            }
        }

        for (int index = losses - 1; index >= 0; index--)
        {
            _losses[index].Write(ref writer);
        }
    }

    /// <summary>The running plan's number for a booking that stands within that plan; otherwise null.</summary>
    private int? NumberInSchedule(int index)
    {
        Booking booking = bookings.All[index];
        if (!Stands(booking) || booking.Observation.StartSeconds < 0)
        {
            return null;
        }

        if (bookings.Ties[index] is { HasTask: true } tie)
        {
            return added.NumberOf(tie.Task);
        }

        // An added task keeps its number when it gives up its slot.
        return booking.PlanId == runner.PlanId && bookings.Ties[index].CountsInBundle ? booking.Task : null;
    }

    private bool IsCarried(int index) => Stands(bookings.All[index]) && NumberInSchedule(index) is null;

    /// <summary>The observations in this plan's time that failed, were missed or were dropped, the latest first. Returns how many.</summary>
    private int GatherLosses()
    {
        int count = 0;
        int seen = 0;
        for (long number = logbook.End - 1; number >= logbook.First && count < MostLosses && seen < _seen.Length; number--)
        {
            if (logbook.OutcomeAt(number) is not { } outcome || !IsOfThisPlan(outcome) || IsCorrected(outcome, _seen.AsSpan(0, seen)))
            {
                continue;
            }

            _seen[seen++] = (outcome.StartUnixMilliseconds, outcome.Task);
            if (outcome.State != ObservationState.Done)
            {
                _losses[count++] = outcome;
            }
        }

        return count;
    }

    private bool IsOfThisPlan(in ObservationOutcome outcome) =>
        runner.PlanId is { } planId && (outcome.PlanId == planId || outcome.EndUnixMilliseconds > bookings.StartUnixMilliseconds);

    private int CountBookings(ObservationState state)
    {
        int count = 0;
        foreach (ref readonly Booking booking in bookings.All)
        {
            count += booking.State == state ? 1 : 0;
        }

        return count;
    }
}
