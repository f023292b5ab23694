using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Reports;

/// <summary>Writes the schedule, for the ground, and the agenda, for the payload.</summary>
internal sealed class ScheduleWriter(Holdings holdings, BookingTable bookings, PlanRunner runner, Agreement agreement, TrustedClock clock)
{
    public int MaxScheduleBytes => ScheduleReport.MaxBytes(bookings.Capacity + holdings.Capacity, others: 0);

    public int MaxAgendaBytes => 40 + ((bookings.Capacity + AgendaReport.MostPlanned) * Booking.MaxBytes);

    public void WriteSchedule(ref PackWriter writer)
    {
        int count = holdings.Planned.Length;
        foreach (ref readonly Booking booking in bookings.All)
        {
            count += IsInSchedule(booking) ? 1 : 0;
        }

        var heading = new ScheduleHeading(runner.State, runner.PlanId ?? 0, agreement.Digest, bookings.StartUnixMilliseconds);
        ScheduleReport.WriteOpening(ref writer, heading, count);
        foreach (ref readonly Booking booking in bookings.All)
        {
            if (IsInSchedule(booking))
            {
                ScheduleReport.WriteObservation(ref writer, booking.Observation, booking.State);
            }
        }

        foreach (Observation observation in holdings.Planned)
        {
            ScheduleReport.WriteObservation(ref writer, observation, ObservationState.Planned);
        }

        writer.WriteArray(0);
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

    private bool IsInSchedule(in Booking booking)
    {
        bool stands = booking.State is ObservationState.Committed or ObservationState.Done;
        return stands && booking.PlanId == runner.PlanId;
    }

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
