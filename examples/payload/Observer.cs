using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.ExamplePayload;

/// <summary>A payload computer's side of the bargain: make what the node has committed, on time, and say how it went.</summary>
/// <param name="observe">Called at an observation's start, and returns whether it succeeded. It may take until the end.</param>
/// <param name="speed">The node's <c>mission_time.speed</c>, which is 1 except on a bench.</param>
internal sealed class Observer(Station station, int node, Func<Booking, bool> observe, Action<string> log, double speed = 1)
{
    /// <summary>The agenda is read this often even without a notice, since notices cannot be verified during a key rotation.</summary>
    private const int PollMilliseconds = 10_000;

    /// <summary>The last look at the agenda comes this long before a start, so that a silent node cannot make it late.</summary>
    private const int LeadMilliseconds = 4000;
    private const int MostLateMilliseconds = 1000;

    private readonly Queue<(Booking Booking, Opcode Report, double[] Arguments)> _unreported = new();
    private double _planStartUnixSeconds;
    private Queue<(Booking Booking, long StartMilliseconds, long EndMilliseconds)> _committed = new();

    private long NowMilliseconds => station.Link.NowMilliseconds;

    /// <summary>Talks to the node, then makes the next observation or waits for news. Call it for ever.</summary>
    public void Step()
    {
        try
        {
            // In this order, or the agenda would still list what has just been observed.
            if (Report())
            {
                ReadAgenda();
            }
        }
        catch (NodeException silence)
        {
            // What is committed stays so while the node reboots.
            log(silence.Message);
        }

        long lastLook = _committed.TryPeek(out var next) ? next.StartMilliseconds - LeadMilliseconds : long.MaxValue;
        long wake = NowMilliseconds + PollMilliseconds;
        if (NowMilliseconds >= lastLook)
        {
            ObserveNext();
        }
        else
        {
            station.WaitForAgendaNotice(node, Math.Min(lastLook, wake));
        }
    }

    /// <summary>Mission time is the node's, so each time becomes one on this computer's monotonic clock.</summary>
    private void ReadAgenda()
    {
        AgendaReport agenda = station.ReadAgenda(node);
        if (agenda.NowUnixMilliseconds == 0)
        {
            // The node does not trust its clock, so the times that were worked out before are the best there are.
            return;
        }

        _planStartUnixSeconds = agenda.StartUnixMilliseconds / 1000.0;
        long Local(double seconds) => NowMilliseconds + (long)((agenda.StartUnixMilliseconds + (1000 * seconds) - agenda.NowUnixMilliseconds) / speed);
        _committed = new(agenda.Bookings.Where(booking => booking.State == ObservationState.Committed).OrderBy(booking => booking.Observation.StartSeconds)
            .Select(booking => (booking, Local(booking.Observation.StartSeconds), Local(booking.Observation.EndSeconds))));
    }

    private void ObserveNext()
    {
        (Booking booking, long start, long end) = _committed.Dequeue();
        bool late = NowMilliseconds > start + MostLateMilliseconds;
        station.WaitUntil(start);
        bool done = !late && observe(booking);
        station.WaitUntil(done ? end : start);
        log($"Task {booking.Task} of plan {booking.PlanId:x8} {(done ? "is done" : late ? "had already begun" : "failed")}.");
        double booked = _planStartUnixSeconds + booking.Observation.StartSeconds;
        _unreported.Enqueue(done
            ? (booking, Opcode.ReportDone, [booking.Task, booking.PlanId, booked])
            : (booking, Opcode.ReportFailed, [booking.Task, booked, booking.PlanId]));
    }

    /// <summary>A report names its plan, since the node may have changed plans since. False if one must be sent again later.</summary>
    private bool Report()
    {
        while (_unreported.TryPeek(out var next))
        {
            Outcome outcome = station.Command(node, next.Report, next.Arguments).Outcome;
            if (outcome is Outcome.Busy or Outcome.NoPlan)
            {
                return false;
            }

            if (outcome != Outcome.Accepted)
            {
                log($"The report of task {next.Booking.Task} was refused: {outcome.Describe()}.");
            }

            _unreported.Dequeue();
        }

        return true;
    }
}
