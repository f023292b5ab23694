using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// The observations carried over from earlier plans, then those committed under this one, each with what has become of it.
/// Times are from the running plan's start.
/// </summary>
internal sealed class BookingTable(Holdings holdings, Knowledge knowledge, AddedTasks added)
{
    /// <summary>Failed and carried-over observations take up room in the route beside the bundle.</summary>
    public const int SpareRouteSlots = 32;

    private readonly Booking[] _bookings = new Booking[2 * holdings.Capacity];
    private readonly BookingTie[] _ties = new BookingTie[2 * holdings.Capacity];

    public uint PlanId { get; private set; }

    public long StartUnixMilliseconds { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<Booking> All => _bookings.AsSpan(0, Count);

    /// <summary>One for each of <see cref="All"/>.</summary>
    public ReadOnlySpan<BookingTie> Ties => _ties.AsSpan(0, Count);

    public int Capacity => _bookings.Length;

    public bool IsFull => Count == Capacity;

    /// <summary>Rises with every change to the bookings, and with every task that this satellite finishes.</summary>
    public long Revision { get; private set; }

    /// <summary>Also rises whenever the schedule changes.</summary>
    public long AgendaRevision => Revision + holdings.Revision;

    /// <summary>It has yet to be made, or to be reported.</summary>
    public static bool IsOpen(in Booking booking) => booking.State is ObservationState.Planned or ObservationState.Committed;

    public void Begin(uint planId, long startUnixMilliseconds)
    {
        PlanId = planId;
        StartUnixMilliseconds = startUnixMilliseconds;
        Count = 0;
        Revision++;
    }

    /// <summary>An observation of the route, under its task's number, with where to point and which sensors will do.</summary>
    public Booking BookingOf(in Observation observation, ObservationState state)
    {
        PlanTask task = knowledge.Tasks[observation.Task];
        uint wanted = task.Sensors == 0 ? uint.MaxValue : task.Sensors;
        Observation numbered = observation with { Task = added.NumberOf(observation.Task) };
        return Booking.Of(PlanId, numbered, state, task with { Sensors = wanted & knowledge.Satellite.Sensors });
    }

    public BookingTie TieOf(int task, RoutePlace place) => new(task, place, knowledge.Tasks[task].DataMegabytes, CountsInBundle: true);

    public ObservationOutcome OutcomeOf(in Booking booking, OutcomeCause cause) => new(
        booking.PlanId,
        booking.Task,
        UnixMilliseconds(booking.Observation.StartSeconds),
        UnixMilliseconds(booking.Observation.EndSeconds),
        booking.State,
        cause,
        booking.LatitudeDegrees,
        booking.LongitudeDegrees);

    /// <summary>What the logbook says of an added task that was never attempted, with the time that it had.</summary>
    public ObservationOutcome LossOf(int task, OutcomeCause cause)
    {
        PlanTask lost = added.Find(task).GetValueOrDefault();
        double endSeconds = Math.Max(lost.ReleaseSeconds, Math.Min(lost.DeadlineSeconds, knowledge.Header.DurationSeconds));
        var time = new Observation(added.NumberOf(task), lost.ReleaseSeconds, endSeconds, Score: 0);
        return OutcomeOf(Booking.Of(PlanId, time, ObservationState.Dropped, lost), cause);
    }

    public double UnixSeconds(double seconds) => (StartUnixMilliseconds / 1000.0) + seconds;

    public long UnixMilliseconds(double seconds) => StartUnixMilliseconds + (long)Math.Round(seconds * 1000);

    public void Append(in Booking booking, in BookingTie tie)
    {
        Invariant.Require(!IsFull);
        _bookings[Count] = booking;
        _ties[Count] = tie;
        Count++;
        Revision++;
    }

    public void SetState(int index, ObservationState state)
    {
        _bookings[index] = All[index] with { State = state };
        Revision++;
    }

    public void SetTie(int index, in BookingTie tie)
    {
        Invariant.Require(index < Count);
        _ties[index] = tie;
        Revision++;
    }

    public void Remove(int index)
    {
        All[(index + 1)..].CopyTo(_bookings.AsSpan(index));
        Ties[(index + 1)..].CopyTo(_ties.AsSpan(index));
        Count--;
        Revision++;
    }

    public void NoteFinishedTask() => Revision++;
}
