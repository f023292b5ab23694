using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>A whole status report, as the ground reads it. <paramref name="Lacking"/> are the members not known to share the view.</summary>
internal sealed record StatusReport(NodeStatus Summary, IReadOnlyList<long> Lacking, IReadOnlyList<LinkStatus> Links)
{
    public static StatusReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(NodeStatus.ReportFields);
        NodeStatus summary = NodeStatus.Read(ref reader);
        long[] lacking = reader.ReadIntegers();
        var links = new LinkStatus[reader.ReadArray()];
        for (int link = 0; link < links.Length; link++)
        {
            links[link] = LinkStatus.Read(ref reader);
        }

        return reader.Failed ? null : new StatusReport(summary, lacking, links);
    }
}
