using FlightAllocator.Core.Routes;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Execution;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Commands;

/// <summary>Serves reports in pages. Each is kept as written, so that all its pages are of one moment.</summary>
internal sealed class Reporter(Outbox outbox, Mission mission, Housekeeping housekeeping, PayloadNotifier payload, EventLog events)
{
    private readonly byte[][] _reports =
    [
        new byte[housekeeping.MaxBytes],
        new byte[ScheduleReport.MaxBytes(3 * mission.Bidder.Holdings.Capacity)],
        new byte[40 + (((2 * mission.Bidder.Holdings.Capacity) + AgendaReport.MostPlanned) * Booking.MaxBytes)],
        new byte[8 + (EventLog.Capacity * NodeEvent.MaxBytes)],
    ];

    private readonly int[] _lengths = new int[4];

    private Executor Executor => mission.Executor;

    private ReadOnlySpan<Observation> Planned => mission.Bidder.Holdings.Planned;

    /// <summary>False if the request is not a valid one.</summary>
    public bool Serve(in ReturnPath path, long counter, ref PackReader reader, long nowMilliseconds)
    {
        var request = ReportRequest.Read(ref reader);
        int kind = (int)request.Report;
        if (reader.Failed || kind >= _reports.Length)
        {
            return false;
        }

        if (path.Link.HasBacklog)
        {
            // The reader is asking again faster than the link carries the pages that it already asked for.
            return true;
        }

        // An offset past the end belongs to an older report; the new checksum tells the reader to start again.
        int offset = request.Offset < _lengths[kind] ? request.Offset : 0;
        _lengths[kind] = offset == 0 ? Write(request, path, nowMilliseconds) : _lengths[kind];
        ReadOnlySpan<byte> report = _reports[kind].AsSpan(0, _lengths[kind]);
        uint checksum = Crc32C.Compute(report);
        for (int page = 0; page < request.Pages && offset < report.Length; page++)
        {
            PackWriter writer = outbox.BeginAnswer(path, counter, Outcome.Accepted, ReportPage.Fields);
            offset = new ReportPage(checksum, report.Length, offset).Write(ref writer, report);
            outbox.Reply(path, writer.Written);
        }

        return true;
    }

    private int Write(in ReportRequest request, in ReturnPath path, long nowMilliseconds)
    {
        var writer = new PackWriter(_reports[(int)request.Report]);
        switch (request.Report)
        {
            case ReportKind.Status:
                housekeeping.Write(ref writer, nowMilliseconds);
                break;
            case ReportKind.Schedule:
                WriteSchedule(ref writer);
                break;
            case ReportKind.Agenda:
                WriteAgenda(ref writer, nowMilliseconds);
                payload.NoteAgendaRead(path, mission.AgendaRevision);
                break;
            default:
                events.Write(ref writer, request.FirstEvent);
                break;
        }

        return writer.Length;
    }

    private void WriteSchedule(ref PackWriter writer)
    {
        int count = Planned.Length;
        foreach (ref readonly Booking booking in Executor.Bookings)
        {
            count += IsInSchedule(booking) ? 1 : 0;
        }

        ScheduleReport.WriteOpening(ref writer, new(mission.State, mission.PlanId ?? 0, mission.Exchange.Agreement.Digest, Executor.StartUnixMilliseconds), count);
        foreach (ref readonly Booking booking in Executor.Bookings)
        {
            if (IsInSchedule(booking))
            {
                ScheduleReport.WriteObservation(ref writer, booking.Observation, booking.State);
            }
        }

        foreach (Observation observation in Planned)
        {
            ScheduleReport.WriteObservation(ref writer, observation, ObservationState.Planned);
        }
    }

    private bool IsInSchedule(in Booking booking) => booking.PlanId == mission.PlanId && booking.State is ObservationState.Committed or ObservationState.Done;

    private void WriteAgenda(ref PackWriter writer, long nowMilliseconds)
    {
        (int committed, int carried) = (0, 0);
        foreach (ref readonly Booking booking in Executor.Bookings)
        {
            committed += booking.State == ObservationState.Committed ? 1 : 0;
            carried += booking.State == ObservationState.Planned ? 1 : 0;
        }

        int planned = Math.Min(AgendaReport.MostPlanned, carried + Planned.Length);
        writer.WriteArray(AgendaReport.Fields);
        writer.Write(mission.AgendaRevision);
        writer.Write(mission.Clock.IsTrusted ? mission.Clock.UnixMillisecondsAt(nowMilliseconds) : 0);
        writer.Write(Executor.StartUnixMilliseconds);
        writer.WriteArray(committed + planned);
        foreach (ref readonly Booking booking in Executor.Bookings)
        {
            if (booking.State == ObservationState.Committed || (booking.State == ObservationState.Planned && planned-- > 0))
            {
                booking.Write(ref writer);
            }
        }

        foreach (Observation observation in Planned[..Math.Max(0, planned)])
        {
            Executor.BookingOf(observation, ObservationState.Planned).Write(ref writer);
        }
    }
}
