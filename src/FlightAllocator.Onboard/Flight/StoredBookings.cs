using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Writes the bookings and the kept schedule, and takes them up again after a reboot or under the next plan.</summary>
internal sealed class StoredBookings(Bidder bidder, BookingTable bookings, Executor executor, EventLog events)
{
    /// <summary>An older observation is too long ago to hinder a slew in the new plan.</summary>
    private const double CarriedSlewSeconds = 600;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly View _view = bidder.View;

    public int MaxBytes => 16 + ((bookings.Capacity + _holdings.Capacity) * Booking.MaxBytes);

    /// <summary>A reboot forgets the rivals' claims, so a contested observation must not outlast one.</summary>
    public bool IsStored(in Observation planned) => _holdings.IsKept(planned.Task) && !_view.IsContested(planned.Task);

    /// <summary>Writes the bookings, then the planned observations that are stored.</summary>
    public void Write(ref PackWriter writer)
    {
        int kept = 0;
        foreach (Observation observation in _holdings.Planned)
        {
            kept += IsStored(observation) ? 1 : 0;
        }

        writer.WriteArray(bookings.All.Length + kept);
        foreach (ref readonly Booking booking in bookings.All)
        {
            booking.Write(ref writer);
        }

        foreach (Observation observation in _holdings.Planned)
        {
            if (IsStored(observation))
            {
                bookings.BookingOf(observation, ObservationState.Planned).Write(ref writer);
            }
        }
    }

    /// <summary>
    /// Takes up what was written under this plan before a reboot, or under the previous plan. Of that one it carries over
    /// what is committed, and what is planned before this plan can have anything of its own.
    /// </summary>
    /// <param name="shiftSeconds">From this plan's start to the start from which the stored times count.</param>
    public void Read(ref PackReader reader, double shiftSeconds, bool samePlan, double carryBeforeSeconds)
    {
        for (int left = reader.ReadArray(); left > 0 && !reader.Failed; left--)
        {
            Booking booking = Shifted(Booking.Read(ref reader), shiftSeconds);
            if (samePlan && booking.PlanId == bookings.PlanId)
            {
                reader.Require(booking.Task < _view.TaskCount);
                if (!reader.Failed)
                {
                    Resume(booking);
                }
            }
            else if (IsCarried(booking, samePlan, carryBeforeSeconds))
            {
                Carry(booking);
            }
        }
    }

    private static Booking Shifted(in Booking booking, double seconds)
    {
        Observation stored = booking.Observation;
        return booking with { Observation = stored with { StartSeconds = stored.StartSeconds + seconds, EndSeconds = stored.EndSeconds + seconds } };
    }

    /// <param name="wasCarried">The record is this plan's own, so the booking was carried over before the reboot.</param>
    private static bool IsCarried(in Booking booking, bool wasCarried, double carryBeforeSeconds) => booking.State switch
    {
        ObservationState.Committed => true,
        ObservationState.Planned => wasCarried || booking.Observation.StartSeconds < carryBeforeSeconds,
        _ => false,
    };

    private void Resume(in Booking booking)
    {
        if (booking.State == ObservationState.Planned)
        {
            bidder.Restore(booking.Observation, committed: false);
            return;
        }

        bool isWrittenOff = booking.State is ObservationState.Failed or ObservationState.Missed;
        Observation observation = isWrittenOff ? booking.Observation with { Task = Observation.NoTask, Score = 0 } : booking.Observation;
        bidder.Restore(observation, committed: true);
        AppendIfRoom(booking);
        if (booking.State == ObservationState.Done)
        {
            executor.Finish(booking.Task, ClaimLevel.Done);
        }
    }

    private void Carry(in Booking booking)
    {
        // The other half of the table is for this plan's own.
        if (bookings.All.Length == _holdings.Capacity)
        {
            events.Raise(EventCode.ObservationDropped, booking.Task, booking.PlanId);
            return;
        }

        AppendIfRoom(booking);
        Observation carried = booking.Observation;
        if (carried.EndSeconds > -CarriedSlewSeconds)
        {
            bidder.Block(carried.StartSeconds, carried.EndSeconds, BookingTable.SpareRouteSlots / 2);
        }
    }

    /// <summary>The limits may have been lowered since the record was written.</summary>
    private void AppendIfRoom(in Booking booking)
    {
        if (!bookings.IsFull)
        {
            bookings.Append(booking);
        }
    }
}
