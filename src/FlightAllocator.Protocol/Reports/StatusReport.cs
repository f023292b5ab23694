using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>A whole status report, as the ground reads it.</summary>
/// <param name="Lacking">The addresses of the members not known to share the view, released ones aside.</param>
internal sealed record StatusReport(NodeStatus Summary, IReadOnlyList<long> Lacking, IReadOnlyList<long> Released, IReadOnlyList<LinkStatus> Links)
{
    public static StatusReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(NodeStatus.ReportFields);
        var report = new StatusReport(NodeStatus.Read(ref reader), reader.ReadIntegers(), reader.ReadIntegers(), reader.ReadList(LinkStatus.Read));
        return reader.Failed ? null : report;
    }
}
