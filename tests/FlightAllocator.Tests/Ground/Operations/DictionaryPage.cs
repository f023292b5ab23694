using System.Globalization;
using System.Text;
using System.Text.Json;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Results;
using FlightAllocator.Ground.Send;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Tests.Ground.Operations;

/// <summary>Writes docs/dictionary.md. The rows come from the code, so a field, state or cause that has no words here fails the test.</summary>
internal static class DictionaryPage
{
    private const string Opening = """
        # Dictionary

        What a node can be told, and what it can tell. [Operations](operations.md) says when to use each, and [the protocol](protocol.md) how it travels.

        This page is generated from the dictionaries in the code, and a test fails if it differs from them. To write it again:

        ```sh
        FLIGHTALLOCATOR_WRITE_DOCS=1 dotnet test tests/FlightAllocator.Tests --filter TheDictionaryPageIsCurrent
        ```

        ## Commands

        Each is `flightalloc send NAME`, with `--lat-deg` for `lat_deg`, and `--plan PLAN` for `plan`. On the wire the arguments follow the opcode
        in this order, as numbers: times in seconds since 1970, and nil for a default. Every command is safe to send again. Besides
        the refusals listed, any can meet `stale_counter`, `unknown_command`, `bad_arguments` or `busy`.

        """;

    private static readonly Dictionary<string, string> StatusFields = new()
    {
        ["address"] = "The node's CSP address.",
        ["state"] = "One of the [states](#states).",
        ["alerts"] = "A list of [alerts](#alerts).",
        ["time"] = "The node's clock, right or wrong.",
        ["uptime_s"] = "Seconds since the service started.",
        ["plan"] = "The running plan's id: the first 8 hex digits of the SHA-256 of its flight bytes. Null without a plan.",
        ["revision"] = "That plan's revision.",
        ["stage"] = "`auction`, `round N` of the refinement, or `firm`, when schedules stand and only free tasks are bid for. Null without a plan.",
        ["view"] = "A digest of who holds what. Satellites that agree have the same.",
        ["members"] = "Satellites in the plan, this one included.",
        ["neighbours"] = "Members heard directly of late.",
        ["lacking"] = "The addresses of the members not known to share this view, released ones aside.",
        ["released"] = "The addresses of the members counted lost.",
        ["tasks"] = "Tasks in the plan.",
        ["added_tasks"] = "Tasks added since, through any satellite.",
        ["assigned_tasks"] = "Unfinished tasks that some satellite holds.",
        ["finished_tasks"] = "Tasks done or cancelled, in the whole cluster.",
        ["own_tasks"] = "This satellite's planned and committed observations.",
        ["windows_left_out"] = "Windows that did not fit the window table.",
        ["next_plan"] = "The id of the plan that waits for its start, or null.",
        ["next_plan_start"] = "When that plan starts, or null.",
        ["next_observation"] = "The `task` number and `start` of the first of its own, or null.",
        ["next_observation_plan"] = "The earlier plan that this number is of, if it was carried over and the running plan has no such task; or null.",
        ["accepted_commands"] = "Since the start or `reset-counters`. Reading a report is not counted.",
        ["rejected_commands"] = "Likewise. A command with a wrong key or a used counter counts as a drop instead.",
        ["events"] = "Events raised since the start.",
        ["worst_cycle_ms"] = "The longest cycle since the start or `reset-counters`.",
        ["resident_bytes"] = "The service's resident memory.",
        ["last_exit"] = "How the service's last run ended: its `reason`, and the `time` and `detail` if they are known. Null if nothing is.",
        ["crashes_in_a_row"] = "How many runs in a row had crashed when this one began. Null from release 2fd4d41.",
        ["safe_mode"] = "Null, or in [safe mode](recovery.md#safe-mode) what is `set_aside` (`plan`, `state` or `logbook`), the `plan` that was running, and the crash that was the `cause`.",
        ["cluster_key"] = "The fingerprint of the cluster key that it signs with. Null if it runs unauthenticated.",
        ["ground_key"] = "Likewise for the ground key.",
        ["links"] = "For each link, in the configuration's order: `sent_frames`, `sent_bytes`, `received_frames`, `received_bytes`, and `drops` by [cause](#drop-causes).",
    };

    private static readonly Dictionary<Enum, string> Meanings = new()
    {
        [NodeState.NoPlan] = "It waits for a plan, from the ground or a neighbour.",
        [NodeState.Preparing] = "It is finding its windows.",
        [NodeState.Bidding] = "It is changing its bids.",
        [NodeState.Waiting] = "It has finished bidding, but not every member is known to hold the same view.",
        [NodeState.Agreed] = "Every member that is not released is known to hold the same view.",
        [NodeState.Refining] = "The auction is agreed, and the cluster is improving on it.",
        [NodeAlerts.Held] = "`hold` is in force.",
        [NodeAlerts.ClockUntrusted] = "The wall clock cannot be right, has just stepped, or is outvoted by the neighbours.",
        [NodeAlerts.StorageFailing] = "The state directory cannot be written, or a save has hung.",
        [NodeAlerts.SensorFault] = "`set-sensor` has marked a sensor as failed.",
        [NodeAlerts.RotatingKeys] = "It accepts a second key beside the one that it signs with.",
        [NodeAlerts.Unauthenticated] = "It has no keys, and obeys anyone.",
        [NodeAlerts.ClockSkew] = "A neighbour's clock differs from this one. Either may be the wrong one.",
        [NodeAlerts.PlanDiffers] = "A neighbour has run another plan for longer than a relay takes.",
        [NodeAlerts.LeftOut] = "The plan that replaces its own does without it. It commits nothing until it is in a plan again.",
        [NodeAlerts.PlanWithdrawn] = "Its only plan is withdrawn. It commits nothing until it has another.",
        [NodeAlerts.PayloadSilent] = "The payload has not read a changed agenda, or has not reported.",
        [NodeAlerts.SafeMode] = "It has set its plans aside after repeated crashes, and waits for another.",
        [ExitReason.Unknown] = "It left no record. `last_exit` is then null.",
        [ExitReason.Stopped] = "It was told to stop.",
        [ExitReason.PowerLost] = "The computer lost power, or was reset.",
        [ExitReason.Exception] = "A fatal error. The detail gives its type, its place and its message. This and the reasons below are crashes.",
        [ExitReason.Watchdog] = "systemd's watchdog or its time limit ended it, or the hardware watchdog reset the computer.",
        [ExitReason.OutOfMemory] = "It passed its heap limit, or the kernel ended it for lack of memory.",
        [ExitReason.Killed] = "It ended without a word while the computer ran on. Under systemd the detail names the signal.",
        [DropCause.Noise] = "Bytes between frame marks that are no KISS data frame, or that break its escapes.",
        [DropCause.TooLong] = "Longer than the largest packet.",
        [DropCause.TooShort] = "Too short for a CSP header and its CRC.",
        [DropCause.BadCrc] = "The CRC fails. If all frames do, the two ends may use different CSP versions.",
        [DropCause.Unsupported] = "A CSP port or flag that the node does not serve, or a neighbour's frame while safe mode hears only the ground.",
        [DropCause.Malformed] = "Not the MessagePack that its kind calls for.",
        [DropCause.UnknownKind] = "A kind of payload that this release does not take.",
        [DropCause.Unsigned] = "No signature, though the node has keys.",
        [DropCause.WrongKey] = "Signed with another key, or altered.",
        [DropCause.Replay] = "Its counter has been used. A few are normal after a reboot, and where frames come twice or out of order.",
        [DropCause.OtherPlan] = "It belongs to another plan. Normal while a new plan spreads.",
        [DropCause.Stranger] = "From an address that the plan does not list.",
        [DropCause.OutOfRange] = "It names a task, member or block that the plan does not have, or a [counter](recovery.md#counters) too high to be believed.",
        [DropCause.QueueFull] = "An outgoing packet found the link's queue full.",
        [DropCause.MirrorMismatch] = "The copy of a neighbour's view failed its digest, and is fetched afresh.",
    };

    public static string Write()
    {
        var page = new StringBuilder(Opening.ReplaceLineEndings("\n"));
        Table(page, "opcode | name | goes to | with a payload's key | refusals", CommandDictionary.All.Select(spec =>
            $"{(int)spec.Opcode} | [`{spec.Name}`](#{spec.Name}) | {AudienceOf(spec)} | {PayloadUseOf(spec)} | {string.Join(", ", spec.Refusals.Select(outcome => Code(outcome)))}"));
        foreach (CommandSpec spec in CommandDictionary.All)
        {
            page.Append("\n### ").Append(spec.Name).Append("\n\n").Append(spec.Description).Append('\n');
            Table(page, "argument | takes | default | meaning", spec.Arguments.Select(argument =>
                $"`{argument.Name}` | {ArgumentOption.FormOf(argument)} | {DefaultOf(argument)} | {argument.Description}"));
        }

        page.Append("\n## Outcomes\n");
        Table(page, "number | name | meaning", Enum.GetValues<Outcome>().Select(outcome => $"{(int)outcome} | {Code(outcome)} | {outcome.Describe()}"));
        page.Append(CultureInfo.InvariantCulture, $"\n## Events\n\nA node keeps its latest {FlightAllocator.Onboard.Events.EventLog.Capacity} events in memory, numbered from 0 at each start. Those beyond a code's limit for a minute\n"
            + $"are only counted, and the next of that code carries the count as `suppressed`. The examples have 1 and 2 as arguments.\n");
        Table(page, "number | code | severity | most in a minute | arguments | example", EventDictionary.All.Select(spec =>
            $"{(int)spec.Code} | {Code(spec.Code)} | {StateText.Key(spec.Severity)} | {spec.PerMinute} | {spec.Arguments} | {spec.Describe(1, 2)}"));
        page.Append("\n## Status\n\nThe fields of each node in `flightalloc status --json`.\n");
        JsonElement status = JsonElement.Parse(JsonOutput.Format(StatusPrinter.ToJson(1, new StatusReport(default, [], [], []))));
        Table(page, "field | meaning", status.EnumerateObject().Select(field => $"`{field.Name}` | {StatusFields[field.Name]}"));
        Values(page, "States", Enum.GetValues<NodeState>());
        Values(page, "Alerts", Enum.GetValues<NodeAlerts>().Where(alert => alert != NodeAlerts.None));
        Values(page, "Exit reasons", Enum.GetValues<ExitReason>());
        Values(page, "Drop causes", Enum.GetValues<DropCause>());
        return page.ToString();
    }

    private static string Code(Enum value) => $"`{StateText.Key(value)}`";

    private static string DefaultOf(ArgumentSpec argument) =>
        argument.Default is not { } value ? "required" : argument.Description.Contains("by default", StringComparison.Ordinal) ? "see meaning" : $"{value}";

    private static string PayloadUseOf(CommandSpec spec) =>
        (CommandDictionary.IsForPayload(spec.Opcode), spec.Opcode) switch { (false, _) => "no", (_, Opcode.ReadReport) => "the agenda", _ => "yes" };

    private static string AudienceOf(CommandSpec spec) => spec.IsInternal ? "not for `send`; other commands use it" : Audiences.Of(spec.Opcode) switch
    {
        Audience.One => "exactly one `--node`",
        Audience.Chosen => "`--node` or `--all`",
        _ => "`--node`, or else all that answer",
    };

    private static void Values<T>(StringBuilder page, string title, IEnumerable<T> values)
        where T : Enum
    {
        page.Append("\n### ").Append(title).Append('\n');
        Table(page, "number | name | meaning", values.Select(value => $"{value:D} | {Code(value)} | {Meanings[value]}"));
    }

    private static void Table(StringBuilder page, string heading, IEnumerable<string> rows)
    {
        string[] lines = [heading, string.Join(" | ", heading.Split('|').Select(_ => "---")), .. rows];
        page.Append(lines.Length > 2 ? "\n" + string.Concat(lines.Select(line => $"| {line} |\n")) : "");
    }
}
