using FlightAllocator.Core;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Reports;

/// <summary>Serves reports in pages. Each stays as it was written, so that all its pages are of one moment.</summary>
internal sealed class Reporter(
    Outbox outbox, SaveGate gate, StatusWriter status, ScheduleWriter schedule, ClusterWriter cluster, RelayTable relayed, PayloadNotifier payload, EventLog events, Logbook logbook)
{
    /// <summary>In the order of <see cref="ReportKind"/>.</summary>
    private readonly byte[][] _reports =
    [
        new byte[status.MaxBytes],
        new byte[schedule.MaxScheduleBytes],
        new byte[schedule.MaxAgendaBytes],
        new byte[8 + (EventLog.Capacity * NodeEvent.MaxBytes)],
        new byte[LogbookReport.MaxBytes],
        new byte[cluster.MaxBytes],
        new byte[relayed.MaxBytes],
    ];

    private readonly int[] _lengths = new int[Enum.GetValues<ReportKind>().Length];

    public bool Has(ReportKind kind) => (int)kind < _reports.Length;

    public void Serve(in ReportRequest request, in ReturnPath path, long counter, long nowMilliseconds)
    {
        Invariant.Require(Has(request.Report));
        long mark = MarkOf(request.Report);
        if (path.HasBacklogFor(mark))
        {
            // The reader is asking again faster than the link carries the pages that it already asked for.
            return;
        }

        // An offset past the end belongs to an older report; the new checksum tells the reader to start again.
        int kind = (int)request.Report;
        int offset = request.Offset < _lengths[kind] ? request.Offset : 0;
        if (offset == 0)
        {
            _lengths[kind] = Write(request, path, nowMilliseconds);
        }

        ReadOnlySpan<byte> report = _reports[kind].AsSpan(0, _lengths[kind]);
        uint checksum = Crc32C.Compute(report);
        for (int page = 0; page < request.Pages && offset < report.Length; page++)
        {
            PackWriter writer = outbox.BeginAnswer(path, counter, Outcome.Accepted, ReportPage.Fields);
            offset = new ReportPage(checksum, report.Length, offset).Write(ref writer, report);
            outbox.SendBack(path, writer.Written, mark);
        }
    }

    /// <summary>
    /// The status and the events say how the running program stands, and promise nothing but the keys that a rotation goes by.
    /// The logbook serves only what is stored.
    /// </summary>
    private long MarkOf(ReportKind kind) => kind switch
    {
        ReportKind.Status => gate.KeysMark,
        ReportKind.Events or ReportKind.Logbook => SaveGate.Unmarked,
        _ => gate.Present,
    };

    private int Write(in ReportRequest request, in ReturnPath path, long nowMilliseconds)
    {
        var writer = new PackWriter(_reports[(int)request.Report]);
        switch (request.Report)
        {
            case ReportKind.Status:
                status.Write(ref writer, nowMilliseconds);
                break;
            case ReportKind.Schedule:
                schedule.WriteSchedule(ref writer);
                break;
            case ReportKind.Agenda:
                schedule.WriteAgenda(ref writer, nowMilliseconds);
                payload.NoteAgendaRead(path);
                break;
            case ReportKind.Logbook:
                logbook.WriteReport(ref writer, request.FirstEvent);
                break;
            case ReportKind.Cluster:
                cluster.Write(ref writer, (ClusterDetail)request.FirstEvent);
                break;
            case ReportKind.Relays:
                relayed.WriteReport(ref writer, request.FirstEvent, nowMilliseconds);
                break;
            default:
                events.Write(ref writer, request.FirstEvent);
                break;
        }

        return writer.Length;
    }
}
