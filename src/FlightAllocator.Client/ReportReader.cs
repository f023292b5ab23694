using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Client;

/// <summary>Fetches a node's reports page by page, asking again from the first byte still missing.</summary>
internal static class ReportReader
{
    /// <summary>Another reader can keep replacing a report before it is whole.</summary>
    private const int MaxRestarts = 20;

    public static StatusReport ReadStatus(this Station station, int node) =>
        StatusReport.Read(station.Read(node, ReportKind.Status)) ?? throw Unreadable(node);

    public static ScheduleReport ReadSchedule(this Station station, int node) =>
        ScheduleReport.Read(station.Read(node, ReportKind.Schedule)) ?? throw Unreadable(node);

    public static AgendaReport ReadAgenda(this Station station, int node) =>
        AgendaReport.Read(station.Read(node, ReportKind.Agenda)) ?? throw Unreadable(node);

    public static ClusterReport ReadCluster(this Station station, int node, ClusterDetail detail = ClusterDetail.Everything) =>
        ClusterReport.Read(station.Read(node, ReportKind.Cluster, (int)detail)) ?? throw Unreadable(node);

    /// <summary>Null if the node does not give it, as one of the first release cannot.</summary>
    public static ClusterReport? TryReadCluster(this Station station, int node, ClusterDetail detail)
    {
        try
        {
            return station.ReadCluster(node, detail);
        }
        catch (NodeException)
        {
            return null;
        }
    }

    /// <summary>The relayed commands that the node holds, from the given stamp on.</summary>
    public static RelayReport ReadRelays(this Station station, int node, long first = 0) =>
        RelayReport.Read(station.Read(node, ReportKind.Relays, first)) ?? throw Unreadable(node);

    /// <summary>The events still in the node's ring, from the given number on.</summary>
    public static NodeEvent[] ReadEvents(this Station station, int node, long first = 0)
    {
        var reader = new PackReader(station.Read(node, ReportKind.Events, first));
        NodeEvent[] events = reader.ReadList(NodeEvent.Read);
        return reader.Failed ? throw Unreadable(node) : events;
    }

    /// <summary>One batch of the node's logbook, from the given number on or from the oldest entry that it still holds.</summary>
    public static LogbookReport ReadLogbookBatch(this Station station, int node, long first = 0) =>
        LogbookReport.Read(station.Read(node, ReportKind.Logbook, first)) ?? throw Unreadable(node);

    /// <summary>The batches from the given number to the logbook's end, each as soon as it has come. There is always one.</summary>
    public static IEnumerable<LogbookReport> ReadLogbook(this Station station, int node, long first = 0) => station.ReadLogbookOn(node, station.ReadLogbookBatch(node, first));

    /// <summary>The given batch, and those that follow it.</summary>
    public static IEnumerable<LogbookReport> ReadLogbookOn(this Station station, int node, LogbookReport batch)
    {
        yield return batch;
        while (!batch.IsLast)
        {
            LogbookReport next = station.ReadLogbookBatch(node, batch.Next);
            batch = next.Id == batch.Id && next.From >= batch.Next ? next : throw LogbookReplaced(node);
            yield return batch;
        }
    }

    public static byte[] Read(this Station station, int node, ReportKind kind, long firstEvent = 0)
    {
        var draft = new Draft();
        while (!draft.IsWhole)
        {
            var request = new ReportRequest(kind, draft.FirstMissing, draft.PagesToAskFor, firstEvent);
            Answer? answer = station.Ask(node, Opcode.ReadReport, ReportRequest.Fields, request.Write);
            while (answer is not null)
            {
                int pagesToCome = draft.Add(answer, request);
                answer = pagesToCome > 0 && !draft.IsWhole ? station.FollowingAnswer(node, Math.Min(2, pagesToCome)) : null;
            }

            if (draft.Restarts > MaxRestarts)
            {
                throw new NodeException($"node {node}'s report keeps changing while it is read; is another station reading it?");
            }
        }

        return Crc32C.Compute(draft.Bytes) == draft.Checksum ? draft.Bytes : throw Unreadable(node);
    }

    public static NodeException LogbookReplaced(int node) => new($"node {node} began a new logbook while it was being read; read it again");

    private static NodeException Unreadable(int node) => new($"node {node} sent a report that this release cannot read");

    private sealed class Draft
    {
        private bool[] _have = [];
        private int _pageBytes = 1;

        public byte[] Bytes { get; private set; } = [];

        public uint Checksum { get; private set; }

        public int Restarts { get; private set; }

        public bool IsWhole => _have.Length > 0 && !_have.Contains(false);

        public int FirstMissing => Math.Max(0, Array.IndexOf(_have, false));

        public int PagesToAskFor
        {
            get
            {
                int gap = _have.AsSpan(FirstMissing).IndexOf(true);
                return gap < 0 ? ReportRequest.MaxPages : Math.Min(ReportRequest.MaxPages, (gap + _pageBytes - 1) / _pageBytes);
            }
        }

        /// <summary>Returns how many more pages the request should still bring.</summary>
        public int Add(Answer answer, ReportRequest request)
        {
            if (answer.Outcome == Outcome.BadArguments)
            {
                throw new NodeException($"node {answer.Node} runs an older release, which has no {request.Report.ToString().ToLowerInvariant()} report; upgrade it");
            }

            if (answer.Outcome == Outcome.NotPermitted)
            {
                throw new NodeException($"node {answer.Node} refused to send the report: {answer.Outcome.Describe()}");
            }

            PackReader reader = answer.Reader;
            var page = ReportPage.Read(ref reader, out ReadOnlySpan<byte> bytes);
            if (answer.Outcome != Outcome.Accepted || reader.Failed || bytes.IsEmpty)
            {
                throw Unreadable(answer.Node);
            }

            if (page.Checksum != Checksum || page.Length != Bytes.Length)
            {
                // Asking for the first page renews the report, so starting again without it is to be expected.
                Restarts += _have is [true, ..] ? 1 : 0;
                (Checksum, Bytes, _have) = (page.Checksum, new byte[page.Length], new bool[page.Length]);
            }

            bytes.CopyTo(Bytes.AsSpan(page.Offset));
            _have.AsSpan(page.Offset, bytes.Length).Fill(true);
            _pageBytes = Math.Max(_pageBytes, bytes.Length);
            int end = page.Offset + bytes.Length;
            return end == page.Length ? 0 : request.Pages - ((end - request.Offset + _pageBytes - 1) / _pageBytes);
        }
    }
}
