using FlightAllocator.Core.Allocation;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Results;

/// <summary>Housekeeping and events, as tables, lines and JSON.</summary>
internal static class StatusPrinter
{
    public static object ToJson(int node, StatusReport report)
    {
        NodeStatus status = report.Summary;
        bool hasPlan = status.State != NodeState.NoPlan;
        return new
        {
            Address = node,
            State = StateText.Key(status.State),
            Alerts = Alerts(status).Select(StateText.Key),
            Time = NodeTime.Of(status.UnixMilliseconds),
            UptimeS = status.UptimeSeconds,
            Plan = hasPlan ? $"{status.PlanId:x8}" : null,
            Revision = status.PlanRevision,
            Stage = hasPlan ? StageOf(status.Stage) : null,
            View = $"{status.ViewDigest:x8}",
            status.Members,
            status.Neighbours,
            report.Lacking,
            report.Released,
            status.Tasks,
            status.AddedTasks,
            status.AssignedTasks,
            status.FinishedTasks,
            status.OwnTasks,
            status.WindowsLeftOut,
            NextPlan = status.NextPlanId == 0 ? null : $"{status.NextPlanId:x8}",
            NextPlanStart = status.NextPlanStartUnixMilliseconds == 0 ? null : NodeTime.Of(status.NextPlanStartUnixMilliseconds),
            NextObservation = status.NextTask < 0 ? null : new { Task = status.NextTask, Start = NodeTime.Of(status.NextStartUnixMilliseconds) },
            NextObservationPlan = status.NextTaskPlanId == 0 ? null : $"{status.NextTaskPlanId:x8}",
            status.AcceptedCommands,
            status.RejectedCommands,
            status.Events,
            WorstCycleMs = status.WorstCycleMicroseconds / 1000.0,
            status.ResidentBytes,
            LastExit = RecoveryPrinter.LastExitJson(report.Recovery),
            CrashesInARow = report.Recovery?.History.Crashes,
            SafeMode = RecoveryPrinter.SafeModeJson(report.Recovery),
            ClusterKey = Fingerprint(status, status.ClusterKey),
            GroundKey = Fingerprint(status, status.GroundKey),
            Links = report.Links.Select(link => new { link.SentFrames, link.SentBytes, link.ReceivedFrames, link.ReceivedBytes, Drops = Drops(link).ToDictionary() }),
        };
    }

    public static object ToJson(in NodeEvent raised) => new
    {
        raised.Number,
        Time = NodeTime.Of(raised.UnixMilliseconds),
        Code = StateText.Key(raised.Code),
        raised.Severity,
        Arguments = new[] { raised.First, raised.Second },
        raised.Suppressed,
        Text = raised.Describe(),
    };

    public static string StageOf(int stage) => stage switch { 0 => "auction", StageCode.FirmNumber => "firm", _ => $"round {stage}" };

    /// <summary>The state, and what stands in its way.</summary>
    public static string Summarise(StatusReport report)
    {
        NodeStatus status = report.Summary;
        string?[] parts =
        [
            StateText.Of(status.State) + (status.State == NodeState.NoPlan ? "" : $", plan {status.PlanId:x8}, {PlainText.Count(status.OwnTasks, "own task")}"),
            report.Lacking.Count > 0 ? $"lacking {string.Join(',', report.Lacking)}" : null,
            report.Released.Count > 0 ? $"released {string.Join(',', report.Released)}" : null,
            status.Alerts != NodeAlerts.None ? $"alerts: {AlertText(status)}" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    public static void WriteTables(Terminal terminal, IEnumerable<(int Node, StatusReport Report)> reports, NamedPlan? plan)
    {
        var nodes = new TextTable(">node", "state", "stage", "plan", ">revision", "view", "neighbours", "lacking", "released", "alerts");
        var tasks = new TextTable(">node", ">tasks", ">added", ">assigned", ">finished", ">own", ">windows left out", "next observation", "waiting plan");
        var health = new TextTable(">node", "clock", ">up s", ">accepted", ">rejected", ">events", ">worst cycle ms", ">MiB", "cluster key", "ground key", "last exit");
        var links = new TextTable(">node", ">link", ">frames out", ">bytes out", ">frames in", ">bytes in", "dropped");
        List<string> remarks = [];
        foreach ((int node, StatusReport report) in reports)
        {
            string label = plan.Label(node)["Node ".Length..];
            nodes.Add([label, .. AgreementCells(report)]);
            tasks.Add([label, .. TaskCells(report.Summary, plan is not null && PlanOption.IdOf(plan) == report.Summary.PlanId ? plan : null)]);
            health.Add([label, .. HealthCells(report.Summary), RecoveryPrinter.LastExitCell(report.Recovery)]);
            remarks.AddRange(RecoveryPrinter.Explain(plan.Label(node), report.Recovery));
            foreach ((int index, LinkStatus link) in report.Links.Index())
            {
                string dropped = string.Join(", ", Drops(link).Where(drop => drop.Count > 0).Select(drop => $"{drop.Count} {drop.Cause}"));
                links.Add(label, $"{index}", $"{link.SentFrames}", $"{link.SentBytes}", $"{link.ReceivedFrames}", $"{link.ReceivedBytes}", dropped);
            }
        }

        foreach (TextTable table in (TextTable[])[nodes, tasks, health])
        {
            table.WriteTo(terminal);
            terminal.WriteLine();
        }

        links.WriteTo(terminal);
        if (remarks.Count > 0)
        {
            terminal.WriteLine();
            remarks.ForEach(terminal.WriteLine);
        }
    }

    private static string[] AgreementCells(StatusReport report)
    {
        NodeStatus status = report.Summary;
        string[] plan = status.State == NodeState.NoPlan
            ? ["-", "-", "-", "-", "-"]
            : [StageOf(status.Stage), $"{status.PlanId:x8}", $"{status.PlanRevision}", $"{status.ViewDigest:x8}", $"{status.Neighbours} of {status.Members - 1}"];
        return [StateText.Of(status.State), .. plan, string.Join(',', report.Lacking), string.Join(',', report.Released), AlertText(status)];
    }

    private static string[] TaskCells(NodeStatus status, NamedPlan? running) =>
    [
        $"{status.Tasks}", $"{status.AddedTasks}", $"{status.AssignedTasks}", $"{status.FinishedTasks}", $"{status.OwnTasks}", $"{status.WindowsLeftOut}",
        status.NextTask < 0 ? "-" : $"{NameOfNextTask(status, running)} at {NodeTime.Text(status.NextStartUnixMilliseconds)}",
        status.NextPlanId == 0 ? "-" : WaitingPlanText(status),
    ];

    private static string NameOfNextTask(in NodeStatus status, NamedPlan? running) => status.NextTaskPlanId == 0
        ? ClusterResult.NameOfTask(running, (int)Math.Min(status.NextTask, int.MaxValue))
        : $"task {status.NextTask} of plan {status.NextTaskPlanId:x8}";

    private static string WaitingPlanText(in NodeStatus status) =>
        $"{status.NextPlanId:x8}{(status.NextPlanStartUnixMilliseconds == 0 ? "" : $" from {NodeTime.Text(status.NextPlanStartUnixMilliseconds)}")}";

    private static string[] HealthCells(NodeStatus status) =>
    [
        NodeTime.Text(status.UnixMilliseconds), $"{status.UptimeSeconds}", $"{status.AcceptedCommands}", $"{status.RejectedCommands}", $"{status.Events}",
        $"{status.WorstCycleMicroseconds / 1000.0:0.0}", $"{status.ResidentBytes / 1_048_576.0:0.0}",
        Fingerprint(status, status.ClusterKey) ?? "-", Fingerprint(status, status.GroundKey) ?? "-",
    ];

    private static string? Fingerprint(in NodeStatus status, uint key) => status.Alerts.HasFlag(NodeAlerts.Unauthenticated) ? null : $"{key:x8}";

    /// <summary>Bit by bit, so that an alert of a later release shows as a number and hides no other.</summary>
    private static IEnumerable<Enum> Alerts(NodeStatus status) => Enumerable.Range(0, 31).Select(bit => (Enum)(NodeAlerts)(1 << bit)).Where(status.Alerts.HasFlag);

    private static string AlertText(NodeStatus status) => string.Join(", ", Alerts(status).Select(StateText.Of));

    private static IEnumerable<(string Cause, long Count)> Drops(LinkStatus link) => link.Drops.Select((count, cause) => (StateText.Key((DropCause)cause), count));
}
