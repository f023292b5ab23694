using FlightAllocator.Ground.Missions;

namespace FlightAllocator.Ground.Report;

/// <summary>Why a satellite that can see a task does not hold it. A later member is nearer to the task being flown.</summary>
internal enum Hindrance
{
    OutOfReach,
    Silenced,
    BundleLimit,
    Storage,
    SlewTime,
    Battery,
    Delay,
    None,
    NotRead,
    Spoilt,
}

/// <summary>Why a task is in no schedule.</summary>
/// <param name="Reachable">Some satellite could have taken it, had it nothing else to do.</param>
internal sealed record Reason(string Title, string Text, bool Reachable)
{
    public static Reason NotRaised { get; } = new("Not raised", "No satellite was ever given the alert.", false);

    public static Reason Dropped { get; } = new("Dropped", "It was given up before any attempt; the table of dropped observations says why.", true);

    /// <summary>A logbook has only what has ended.</summary>
    public static Reason OfLogged(Hindrance hindrance) => hindrance switch
    {
        Hindrance.None => new("Had room", "By the plan's figures it has a pass with room. That may be still to come, or the satellite knew what the plan does not.", true),
        Hindrance.NotRead => new("Logbook not read", "A satellite whose logbook was not read can reach it, and may have observed it.", true),
        _ => Of(hindrance, isFlown: true),
    };

    public static Reason Of(Hindrance hindrance, bool isFlown = false) => hindrance switch
    {
        Hindrance.Spoilt => new("Attempt failed", "The satellite tried, and got no clear image.", true),
        Hindrance.None when isFlown => new("Had room", "By the plan's figures it had a pass with room. The task was another's then, or news of it came too late.", true),
        Hindrance.Silenced => new("Satellite silenced", "The satellite has fallen silent.", true),
        Hindrance.BundleLimit => new("Bundle limit", "The satellite already holds as many tasks as it may.", true),
        Hindrance.Storage => new("Storage", "Its data does not fit beside what the satellite already stores.", true),
        Hindrance.SlewTime => new("Slew time", "No pass leaves time to turn to it and observe it, around the satellite's other observations and blackouts.", true),
        Hindrance.Battery => new("Battery", "There is time for it, but the battery would fall below its reserve.", true),
        Hindrance.Delay => new("Not worth the delay", "The observations that it would push back lose more value than it brings.", true),
        Hindrance.None => new("Would fit", "By the plan's figures there is room. The auction had not ended, the pass had gone by, or the satellite's own knowledge differs.", true),
        Hindrance.NotRead => new("Schedule not read", "A satellite whose schedule was not fetched can reach it, and may hold it.", true),
        _ => new("No usable pass", "It is in view only at the very edge of a pass, after its value has decayed to nothing, or on passes that a full window table left out.", false),
    };

    public static Reason Of(Obstacle obstacle)
    {
        string? title = obstacle switch
        {
            Obstacle.NoValue => "No value",
            Obstacle.NoTime => "No time",
            Obstacle.NoSensor => "No such sensor",
            Obstacle.NoStorage => "Too much data",
            Obstacle.NeverInView => "Never in view",
            Obstacle.WrongTime => "No pass in time",
            Obstacle.TooDark => "Too dark",
            Obstacle.PassTooShort => "Pass too short",
            Obstacle.Blackout => "Blackout",
            _ => null,
        };
        string text = obstacle.Describe();
        return title is null ? Of(Hindrance.OutOfReach) : new(title, $"{char.ToUpperInvariant(text[0])}{text[1..]}.", false);
    }
}
