using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Send;

/// <summary>How a command ended on one node.</summary>
/// <param name="Outcome">Null if no answer came, in which case it may or may not have run.</param>
/// <param name="Task">The number that an added task was given.</param>
internal sealed record Delivery(int Address, string? Outcome, int? Task, string? Problem)
{
    public bool Accepted => Problem is null;

    public static Delivery Of(int node, string command, Outcome outcome, int? task) =>
        new(node, StateText.Key(outcome), task, outcome == Protocol.Commands.Outcome.Accepted ? null : $"node {node} refused {command}: {outcome.Describe()}{Advice(command, outcome)}");

    private static string Advice(string command, Outcome outcome) =>
        outcome == Protocol.Commands.Outcome.OtherPlan && command is ("report-done" or "report-failed" or "cancel-task")
            ? "; for an observation from before the takeover, give the very plan or revision that `schedule` or `log` shows beside it"
            : "";
}

/// <summary>Completes a command's arguments with what only the plan or the node can tell, and sends it.</summary>
/// <param name="given">In the dictionary's order, with null for those that the user left out.</param>
internal sealed class CommandSender(CommandSpec spec, double?[] given, NamedPlan? plan, Terminal terminal)
{
    private readonly uint? _planId = plan is null ? null : PlanOption.IdOf(plan);

    /// <summary>One time for all nodes, so that each knows a withdrawal that a neighbour has passed on for the same.</summary>
    private double? _sentUnixSeconds;

    public bool Concerns(int node) => Audiences.Concerns(spec.Opcode, given.FirstOrDefault(), node);

    public Delivery SendTo(Station station, int node)
    {
        try
        {
            (Outcome outcome, int? task) = station.Command(node, spec.Opcode, Complete(station, node));
            return Delivery.Of(node, spec.Name, outcome, task);
        }
        catch (NodeException silence)
        {
            return new(node, null, null, silence.Message);
        }
    }

    /// <summary>The arguments for a relay. A task's number is tied to its plan, since another may have taken over when the command arrives.</summary>
    public double[] CompleteForRelay(Station station, int guide)
    {
        double[] values = Complete(station, guide);
        int place = Array.FindIndex(spec.Arguments, argument => argument.Kind == ArgumentKind.Plan);
        if (place >= 0 && values[place] == 0 && IsGiven(argument => argument.Kind == ArgumentKind.Task))
        {
            NodeStatus status = station.ReadStatus(guide).Summary;
            values[place] = status.State == NodeState.NoPlan ? throw new NodeException($"node {guide} has no plan to say which task is meant; give --plan") : status.PlanId;
        }

        return values;
    }

    private double[] Complete(Station station, int node)
    {
        CheckSensorNumbering(station, node);
        return [.. spec.Arguments.Select((argument, index) => given[index] ?? DefaultOf(argument, station, node))];
    }

    private double DefaultOf(ArgumentSpec argument, Station station, int node) =>
        argument.Kind == ArgumentKind.Plan ? _planId ?? 0
        : argument.Name == "sent_before" ? _sentUnixSeconds ??= station.Link.UnixMilliseconds / 1000.0
        : argument.Name == "release" && IsGiven(other => other.Name == "half_life_h") ? Now(station, node)
        : argument.Default ?? throw new InvalidOperationException($"{argument.Name} has no value.");

    private bool IsGiven(Predicate<ArgumentSpec> which) => Array.FindIndex(spec.Arguments, which) is >= 0 and int index && given[index] is not null;

    /// <summary>Decay counts from the release, so with the plan's start for that, a new task would be born stale.</summary>
    private double Now(Station station, int node)
    {
        NodeStatus status = station.ReadStatus(node).Summary;
        if (status.Alerts.HasFlag(NodeAlerts.ClockUntrusted))
        {
            throw new NodeException($"node {node} does not trust its clock, so the task was not sent; give --release");
        }

        long seconds = status.UnixMilliseconds / 1000;
        terminal.Note($"The task decays from now by the node's clock. To send it again without adding it twice, give --release {NodeTime.Text(seconds * 1000)}.");
        return seconds;
    }

    /// <summary>Each plan numbers its sensors in its own way, and a command without a plan's id cannot be checked on board.</summary>
    private void CheckSensorNumbering(Station station, int node)
    {
        if (_planId is { } planId && IsGiven(argument => argument.Kind == ArgumentKind.Sensor) && spec.Arguments[^1].Kind != ArgumentKind.Plan
            && station.ReadStatus(node).Summary is { State: not NodeState.NoPlan } status && status.PlanId != planId)
        {
            throw new NodeException($"node {node} runs plan {status.PlanId:x8}, not {planId:x8}, so this plan's sensors may not be its own; nothing was sent");
        }
    }
}
