using FlightAllocator.Client;
using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Fuzz.Targets;

/// <summary>
/// Bytes as they come off a link, to a node without keys or a plan; or a report, to the ground's reader of it.
/// The first byte chooses the link or the report.
/// </summary>
internal sealed class PacketTarget : IFuzzTarget
{
    private static readonly LinkSettings[] Links =
    [
        new() { Framing = LinkFraming.Datagram },
        new() { Framing = LinkFraming.Datagram, Csp = CspVersion.V1, MaxPayloadBytes = PacketCodec.MinPayloadBytes },
        new() { Framing = LinkFraming.Kiss },
        new() { Framing = LinkFraming.Kiss, Csp = CspVersion.V1, MaxPayloadBytes = PacketCodec.MinPayloadBytes },
    ];

    /// <summary>In the order of <see cref="ReportKind"/>.</summary>
    private static readonly Action<byte[]>[] ReportReaders =
    [
        bytes => StatusReport.Read(bytes),
        bytes => ScheduleReport.Read(bytes),
        bytes => AgendaReport.Read(bytes),
        bytes => Array.ForEach(new PackReader(bytes).ReadList(NodeEvent.Read), raised => raised.Describe()),
        bytes => LogbookReport.Read(bytes),
        bytes => ClusterReport.Read(bytes),
        bytes => Protocol.Relaying.RelayReport.Read(bytes),
    ];

    public IEnumerable<byte[]> Seeds()
    {
        var script = new Script(kind: 1);
        foreach ((int number, (CspHeader header, byte[] payload)) in script.Packets.DistinctBy(packet => LiveTarget.ShapeOf(packet.Payload)).Index())
        {
            int link = number % Links.Length;
            var codec = new PacketCodec(Links[link].Framing, Links[link].Csp);
            yield return [(byte)link, .. codec.Write(header with { Source = 2, Destination = 1 }, payload)];
        }

        foreach (ReportKind kind in Enum.GetValues<ReportKind>())
        {
            yield return [(byte)(Links.Length + (int)kind), .. script.Cluster.Station.Read(1, kind)];
        }
    }

    public void Run(byte[] input)
    {
        if (input is not [var first, .. var bytes])
        {
            return;
        }

        int choice = first % (Links.Length + ReportReaders.Length);
        if (choice >= Links.Length)
        {
            Coverage.Counted(() => ReportReaders[choice - Links.Length](bytes));
            return;
        }

        var node = new Node(new NodeSettings { Address = 1, Limits = Scene.Limits, Links = [Links[choice]] });
        Coverage.Counted(() =>
        {
            node.Receive(0, bytes, 0);
            node.Cycle(0, Scene.StartUnixMilliseconds);
            node.TryTakeFrame(0, out _, out _);
        });
    }
}
