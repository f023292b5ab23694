using System.Text.Json;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using static FlightAllocator.Protocol.Events.EventSeverity;

namespace FlightAllocator.Protocol.Events;

internal enum EventSeverity
{
    Information,
    Warning,
    Error,
}

/// <summary>The numbers go on the wire, so new codes go at the end.</summary>
internal enum EventCode
{
    Started,
    RecordLost,
    RecordRecovered,
    StorageFailed,
    StorageRestored,
    PlanActivated,
    PlanRefused,
    Agreed,
    Stalled,
    WindowsLeftOut,
    ClockInvalid,
    ClockStepped,
    ClockTrusted,
    Committed,
    ObservationDone,
    ObservationFailed,
    ObservationMissed,
    ObservationDropped,
    TaskAdded,
    MemberReleased,
    MemberReturned,
    CommandRejected,
    KeyChanged,
    PlanWaiting,
    LogbookDamaged,
    PlanReplaced,
    PlanWithdrawn,
    PlanDiffers,
    LeftOut,
    ClockSkewed,
    ClockOutvoted,
    PayloadSilent,
    TaskUnclaimed,
    SectionLost,
    Crashed,
    SafeMode,
    SafeModeLeft,
}

/// <param name="PerMinute">The throttle: further events of this code within a minute are only counted.</param>
/// <param name="Arguments">What the event's two numbers are.</param>
internal sealed record EventSpec(EventCode Code, EventSeverity Severity, int PerMinute, string Arguments, Func<long, long, string> Describe);

/// <summary>Every event, declared once.</summary>
internal static class EventDictionary
{
    private static readonly EventSpec[] Specs =
    [
        new(EventCode.Started, Information, 1, "address, epoch", (address, epoch) => $"Node {address} started, in epoch {epoch}"),
        new(EventCode.RecordLost, Error, 3, "record", (record, _) => $"No readable copy of the stored {Name(record)} is left; going on without it"),
        new(EventCode.RecordRecovered, Warning, 3, "record", (record, _) => $"One copy of the stored {Name(record)} was damaged; the other was used"),
        new(EventCode.StorageFailed, Error, 1, "", (_, _) => "Storage cannot be written; the node flies on, but a reboot would lose what has changed"),
        new(EventCode.StorageRestored, Information, 1, "", (_, _) => "Storage can be written again"),
        new(EventCode.PlanActivated, Information, 10, "plan, tasks", (plan, tasks) => $"Plan {plan:x8} is active, with {tasks} tasks"),
        new(EventCode.PlanRefused, Warning, 4, "fault, detail", (fault, detail) => $"A plan was refused: {PlanFaultText.Describe(new((PlanFault)fault, (int)detail))}"),
        new(EventCode.Agreed, Information, 4, "view, own tasks", (view, tasks) => $"Agreed on view {view:x8}; this satellite has {tasks} tasks"),
        new(EventCode.Stalled, Warning, 1, "members lacking", (members, _) => $"No progress toward agreement; members lacking: {members}"),
        new(EventCode.WindowsLeftOut, Warning, 1, "windows", (windows, _) => $"{windows} windows did not fit the window table; raise the limit on windows per task"),
        new(EventCode.ClockInvalid, Error, 1, "the clock's seconds since 1970", (seconds, _) => $"The wall clock cannot be right ({seconds} s since 1970); nothing is committed"),
        new(EventCode.ClockStepped, Warning, 2, "step in ms", (step, _) => $"The wall clock stepped by {step / 1000.0:0.###} s; nothing is committed until it is steady"),
        new(EventCode.ClockTrusted, Information, 2, "", (_, _) => "The wall clock is trusted again"),
        new(EventCode.Committed, Information, 6, "task, plan", (task, plan) => $"Committed to task {task} of plan {plan:x8}"),
        new(EventCode.ObservationDone, Information, 6, "task, plan", (task, plan) => $"Task {task} of plan {plan:x8} is done"),
        new(EventCode.ObservationFailed, Warning, 6, "task, plan", (task, plan) => $"The observation of task {task} of plan {plan:x8} failed"),
        new(EventCode.ObservationMissed, Warning, 6, "task, plan", (task, plan) => $"Nothing was reported of task {task} of plan {plan:x8}; it counts as missed"),
        new(EventCode.ObservationDropped, Warning, 4, "task, plan", (task, plan) => $"Task {task} of plan {plan:x8} was given up without being attempted"),
        new(EventCode.TaskAdded, Information, 6, "task, address", (task, origin) => $"Task {task} was added through node {origin}"),
        new(EventCode.MemberReleased, Warning, 6, "address", (address, _) => $"Node {address} is released, and its unfinished tasks are free"),
        new(EventCode.MemberReturned, Information, 6, "address", (address, _) => $"Node {address} has rejoined"),
        new(EventCode.CommandRejected, Warning, 4, "opcode, outcome", (opcode, why) => $"Command {CommandDictionary.Find((Opcode)opcode)?.Name ?? $"{opcode}"} was rejected: {((Outcome)why).Describe()}"),
        new(EventCode.KeyChanged, Information, 6, "opcode, fingerprint", (opcode, key) => $"Ran {CommandDictionary.Find((Opcode)opcode)?.Name} for key {key:x8}"),
        new(EventCode.PlanWaiting, Information, 4, "plan", (plan, _) => $"Plan {plan:x8} is accepted, and takes over shortly before its start"),
        new(EventCode.LogbookDamaged, Error, 1, "entries", (entries, _) => $"Up to {entries} entries of the logbook could not be read back, and show as lost"),
        new(EventCode.PlanReplaced, Warning, 4, "plan, new plan", (plan, by) => $"Plan {plan:x8} no longer waits: plan {by:x8} has taken its place"),
        new(EventCode.PlanWithdrawn, Warning, 4, "plan", (plan, _) => $"Plan {plan:x8} is withdrawn"),
        new(EventCode.PlanDiffers, Warning, 1, "address, plan", (address, plan) => $"Node {address} runs another plan, {plan:x8}, and no relay has mended that"),
        new(EventCode.LeftOut, Warning, 2, "plan", (plan, _) => $"Plan {plan:x8} replaces the running one and leaves this satellite out; nothing more is committed"),
        new(EventCode.ClockSkewed, Warning, 2, "address, seconds that it is ahead", (address, ahead) => $"The clock of node {address} differs from this one by {ahead:+0;-0} s"),
        new(EventCode.ClockOutvoted, Error, 2, "the clock's seconds since 1970", (_, _) => "The neighbours agree on another time; nothing is committed until the clock is set"),
        new(EventCode.PayloadSilent, Warning, 1, "address", (address, _) => $"The payload at address {address} leaves its agenda unread, or an observation unreported"),
        new(EventCode.TaskUnclaimed, Warning, 16, "task, plan", (task, plan) => $"No satellite is known to have bid for added task {task} of plan {plan:x8}"),
        new(EventCode.SectionLost, Error, 16, "record, section", (record, section) => $"The stored {Name(record)} has lost some or all of its {SectionName(record, section)}; the rest is used"),
        new(EventCode.Crashed, Error, 1, "reason, crashes in a row", (reason, crashes) => $"The last run crashed, which makes {crashes} in a row: {ExitNote.Describe((ExitReason)reason)}"),
        new(EventCode.SafeMode, Error, 1, "what is set aside, plan", (aside, _) => $"In safe mode after repeated crashes, with {((SetAside)aside).Describe()} set aside; uplink a plan"),
        new(EventCode.SafeModeLeft, Warning, 1, "plan", (plan, _) => $"Safe mode is left, with plan {plan:x8}"),
    ];

    public static IReadOnlyList<EventSpec> All => Specs;

    public static EventSpec? Find(EventCode code) => (uint)code < Specs.Length ? Specs[(int)code] : null;

    private static string Name(long record) => ((RecordKind)record).ToString().ToLowerInvariant();

    private static string SectionName(long record, long section) =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(record == (int)RecordKind.State ? $"{(StateSection)section}" : $"{(PlanSection)section}").Replace('-', ' ');
}
