namespace FlightAllocator.Core;

/// <summary>Sizes every table of a satellite, once, at start. A plan that does not fit is refused.</summary>
internal sealed record Limits
{
    public static Limits Default { get; } = new();

    /// <summary>The most that each limit can be raised to. The wire and the plan format carry all of it.</summary>
    public static Limits Largest { get; } = new()
    {
        Satellites = 1024,
        Tasks = 65_535,
        AddedTasks = 16_384,
        Bundle = 4096,
        Hours = 24 * 14,
        Blackouts = 65_535,
        WindowsPerTask = 256,
    };

    public int Satellites { get; init; } = 64;

    public int Tasks { get; init; } = 4096;

    /// <summary>Tasks that can be added to a running plan, over all satellites.</summary>
    public int AddedTasks { get; init; } = 1024;

    /// <summary>Tasks that one satellite can hold.</summary>
    public int Bundle { get; init; } = 256;

    public int Hours { get; init; } = 48;

    /// <summary>Blackouts in a plan, over all satellites.</summary>
    public int Blackouts { get; init; } = 1024;

    /// <summary>The window table holds this many for each of <see cref="Tasks"/>, shared among them all.</summary>
    public int WindowsPerTask { get; init; } = 8;

    /// <summary>Names the first limit that is out of range, or returns null.</summary>
    public string? FindFault() =>
        Check(nameof(Satellites), Satellites, Largest.Satellites)
        ?? Check(nameof(Tasks), Tasks, Largest.Tasks)
        ?? Check(nameof(AddedTasks), AddedTasks, Largest.AddedTasks)
        ?? Check(nameof(Bundle), Bundle, Largest.Bundle)
        ?? Check(nameof(Hours), Hours, Largest.Hours)
        ?? Check(nameof(Blackouts), Blackouts, Largest.Blackouts)
        ?? Check(nameof(WindowsPerTask), WindowsPerTask, Largest.WindowsPerTask);

    private static string? Check(string name, int value, int largest) =>
        value >= 1 && value <= largest ? null : $"{name} must be from 1 to {largest}, not {value}";
}
