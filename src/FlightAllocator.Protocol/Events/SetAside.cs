namespace FlightAllocator.Protocol.Events;

/// <summary>What safe mode has set aside. Each step includes those before it. The numbers are stored and sent.</summary>
internal enum SetAside
{
    Nothing = 0,
    Plan = 1,
    State = 2,
    Logbook = 3,
}

internal static class SetAsideText
{
    public static string Describe(this SetAside setAside) => setAside switch
    {
        SetAside.Plan => "its plans",
        SetAside.State => "its plans and its state",
        _ => "its plans, its state and its logbook",
    };
}
