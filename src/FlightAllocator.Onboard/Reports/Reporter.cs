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

    /// <summary>Of each report as it was written, which is all that its later pages need wait for.</summary>
    private readonly long[] _marks = new long[Enum.GetValues<ReportKind>().Length];

    /// <summary>The agenda tells the time, which would go stale in a link's queue. So it waits for its save here, for whoever asked last.</summary>
    private Reader? _agendaReader;
    private long _agendaMilliseconds;

    public bool Has(ReportKind kind) => (int)kind < _reports.Length;

    public void Serve(in ReportRequest request, in ReturnPath path, long counter, long nowMilliseconds)
    {
        Invariant.Require(Has(request.Report));
        int kind = (int)request.Report;
        var reader = new Reader(path, counter, request.Pages);

        // An offset past the end belongs to an older report; the new checksum tells the reader to start again.
        int offset = request.Offset < _lengths[kind] ? request.Offset : 0;
        bool isNewAgenda = request.Report == ReportKind.Agenda && offset == 0;
        long mark = offset == 0 ? MarkOf(request.Report) : _marks[kind];
        if (path.HasBacklogFor(isNewAgenda ? SaveGate.Unmarked : mark))
        {
            // The reader is asking again faster than the link carries the pages that it already asked for.
            return;
        }

        // An agenda that waits is kept, or a reader that keeps asking would always wait for a later save.
        if (offset == 0 && !(isNewAgenda && _agendaReader is not null))
        {
            _lengths[kind] = Write(request, path, nowMilliseconds);
            _marks[kind] = mark;
        }

        if (isNewAgenda)
        {
            _agendaReader = reader;
        }
        else
        {
            SendPages(request.Report, offset, reader);
        }
    }

    /// <summary>Sends the agenda once all that it tells of is stored, and returns when to come again. It comes after the cycle's end.</summary>
    public long SendAgenda(long nowMilliseconds)
    {
        if (_agendaReader is not { } reader)
        {
            return long.MaxValue;
        }

        if (!gate.LetsPass(_marks[(int)ReportKind.Agenda]))
        {
            // The end of a save that outlasts a cycle brings another anyway.
            return gate.IsSaving ? long.MaxValue : nowMilliseconds;
        }

        _agendaReader = null;
        schedule.AdvanceAgendaTime(_reports[(int)ReportKind.Agenda], nowMilliseconds - _agendaMilliseconds);
        SendPages(ReportKind.Agenda, offset: 0, reader);
        return long.MaxValue;
    }

    private void SendPages(ReportKind kind, int offset, in Reader reader)
    {
        ReadOnlySpan<byte> report = _reports[(int)kind].AsSpan(0, _lengths[(int)kind]);
        uint checksum = Crc32C.Compute(report);
        for (int page = 0; page < reader.Pages && offset < report.Length; page++)
        {
            PackWriter writer = outbox.BeginAnswer(reader.Path, reader.Counter, Outcome.Accepted, ReportPage.Fields);
            offset = new ReportPage(checksum, report.Length, offset).Write(ref writer, report);
            outbox.SendBack(reader.Path, writer.Written, _marks[(int)kind]);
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
                _agendaMilliseconds = nowMilliseconds;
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

    private readonly record struct Reader(ReturnPath Path, long Counter, int Pages);
}
