using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

internal static class StatusPrinter
{
    public static object ToJson(int node, StatusReport report)
    {
        NodeStatus status = report.Summary;
        return new
        {
            Address = node,
            status.State,
            UptimeS = status.UptimeSeconds,
            Plan = status.State == NodeState.NoPlan ? null : $"{status.PlanId:x8}",
            Revision = status.PlanRevision,
            View = $"{status.ViewDigest:x8}",
            status.Members,
            status.Neighbours,
            report.Lacking,
            status.Tasks,
            status.AssignedTasks,
            status.OwnTasks,
            status.WindowsLeftOut,
            Links = report.Links.Select(link => new { link.SentFrames, link.SentBytes, link.ReceivedFrames, link.ReceivedBytes, Drops = Drops(link).ToDictionary() }),
        };
    }

    public static void WriteTables(Terminal terminal, IEnumerable<(int Node, StatusReport Report)> reports)
    {
        var nodes = new TextTable(">node", "state", "plan", "view", ">own", ">assigned", ">tasks", ">neighbours", "lacking");
        var links = new TextTable(">node", ">link", ">frames out", ">bytes out", ">frames in", ">bytes in", "dropped");
        foreach ((int node, StatusReport report) in reports)
        {
            NodeStatus status = report.Summary;
            string[] plan = status.State == NodeState.NoPlan ? ["-", "-"] : [$"{status.PlanId:x8}", $"{status.ViewDigest:x8}"];
            string[] counts = [$"{status.OwnTasks}", $"{status.AssignedTasks}", $"{status.Tasks}", $"{status.Neighbours}"];
            nodes.Add([$"{node}", StateText.Of(status.State), .. plan, .. counts, string.Join(',', report.Lacking)]);
            foreach ((int index, LinkStatus link) in report.Links.Index())
            {
                string dropped = string.Join(", ", Drops(link).Where(drop => drop.Count > 0).Select(drop => $"{drop.Count} {drop.Cause}"));
                links.Add($"{node}", $"{index}", $"{link.SentFrames}", $"{link.SentBytes}", $"{link.ReceivedFrames}", $"{link.ReceivedBytes}", dropped);
            }
        }

        nodes.WriteTo(terminal);
        terminal.WriteLine();
        links.WriteTo(terminal);
    }

    private static IEnumerable<(string Cause, long Count)> Drops(LinkStatus link) => link.Drops.Select((count, cause) => (StateText.Key((DropCause)cause), count));
}
