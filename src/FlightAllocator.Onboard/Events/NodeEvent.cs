using FlightAllocator.Core.Plans;

namespace FlightAllocator.Onboard.Events;

internal enum EventSeverity
{
    Information,
    Warning,
    Error,
}

internal enum EventCode
{
    Started = 0,
    StateUnreadable = 1,
    PlanActivated = 2,
    PlanRefused = 3,
    Agreed = 4,
    Stalled = 5,
    WindowsLeftOut = 6,
}

/// <summary>Something that an operator may want to know. It is numbers only, and becomes text outside the state machine.</summary>
internal readonly record struct NodeEvent(EventCode Code, long First = 0, long Second = 0)
{
    public EventSeverity Severity => Code switch
    {
        EventCode.StateUnreadable => EventSeverity.Error,
        EventCode.PlanRefused or EventCode.Stalled or EventCode.WindowsLeftOut => EventSeverity.Warning,
        _ => EventSeverity.Information,
    };

    public string Describe() => Code switch
    {
        EventCode.Started => $"Node {First} started, in epoch {Second}",
        EventCode.StateUnreadable => "The stored state is unreadable; starting without it",
        EventCode.PlanActivated => $"Plan {First:x8} is active, with {Second} tasks",
        EventCode.PlanRefused => $"A plan was refused: {PlanFaultText.Describe(new PlanVerdict((PlanFault)First, (int)Second))}",
        EventCode.Agreed => $"Agreed on view {First:x8}; this satellite has {Second} tasks",
        EventCode.Stalled => $"No progress toward agreement; {First} members are lacking",
        EventCode.WindowsLeftOut => $"{First} windows did not fit the window table; raise the limit on windows per task",
        _ => $"Event {(int)Code} ({First}, {Second})",
    };
}
