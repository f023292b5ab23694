using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Ground.Results;

/// <summary>One line, of words or of JSON, for each thing that `watch` notices.</summary>
internal sealed class WatchPrinter(Terminal terminal, NamedPlan? plan, bool json)
{
    private readonly uint? _planId = plan is null ? null : PlanOption.IdOf(plan);

    public void Write(int node, NodeNews news)
    {
        long now = news.Status.Summary.UnixMilliseconds;
        if (news.Rebooted)
        {
            long uptime = news.Status.Summary.UptimeSeconds;
            Write(NodeTime.Text(now), node, $"rebooted {uptime} s ago", new { Type = "reboot", Node = node, UptimeS = uptime });
        }

        if (news.LostEvents > 0)
        {
            Write(NodeTime.Text(now), node, $"{PlainText.Count(news.LostEvents, "event")} overwritten before being read", new { Type = "gap", Node = node, news.LostEvents });
        }

        foreach (NodeEvent raised in news.Events)
        {
            string text = (raised.Severity == EventSeverity.Information ? "" : $"{StateText.Of(raised.Severity)}: ") + raised.Describe() + TaskName(raised);
            Write(NodeTime.Text(raised.UnixMilliseconds), node, text, new { Type = "event", Node = node, Event = StatusPrinter.ToJson(raised) });
        }

        if (news.Changed)
        {
            Write(NodeTime.Text(now), node, $"state: {StatusPrinter.Summarise(news.Status)}", new { Type = "state", Node = node, Status = StatusPrinter.ToJson(node, news.Status) });
        }
    }

    public void WriteSilence(int node, string problem) => Write("-", node, $"silent: {problem}", new { Type = "silent", Node = node, Problem = problem });

    private string TaskName(in NodeEvent raised) =>
        EventDictionary.Find(raised.Code)?.Arguments == "task, plan" && raised.Second == _planId && plan is not null && (ulong)raised.First < (ulong)plan.TaskNames.Count
            ? $" ({plan.TaskNames[(int)raised.First]})"
            : "";

    private void Write(string time, int node, string text, object fields)
    {
        if (json)
        {
            terminal.Out.WriteLine(JsonOutput.FormatLine(fields));
        }
        else
        {
            terminal.WriteLine($"{time,-20}  {plan.Label(node)}  {text}");
        }
    }
}
