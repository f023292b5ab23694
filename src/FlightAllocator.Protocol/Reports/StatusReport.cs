using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>A whole status report, as the ground reads it.</summary>
/// <param name="Lacking">The addresses of the members not known to share the view, released ones aside.</param>
internal sealed record StatusReport(NodeStatus Summary, IReadOnlyList<long> Lacking, IReadOnlyList<long> Released, IReadOnlyList<LinkStatus> Links)
{
    /// <summary>Null from a node of the first release.</summary>
    public RecoveryStatus? Recovery { get; init; }

    public static StatusReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        int fields = reader.ReadArray(NodeStatus.FirstReleaseReportFields);
        var report = new StatusReport(NodeStatus.Read(ref reader), reader.ReadIntegers(), reader.ReadIntegers(), reader.ReadList(LinkStatus.Read))
        {
            Recovery = fields >= NodeStatus.ReportFields ? RecoveryStatus.Read(ref reader) : null,
        };
        return reader.Failed ? null : report;
    }
}
