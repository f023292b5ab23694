using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Results;

/// <summary>Times from a node, whose clock may read anything.</summary>
internal static class NodeTime
{
    private static readonly long Earliest = DateTimeOffset.MinValue.ToUnixTimeMilliseconds();
    private static readonly long Latest = DateTimeOffset.MaxValue.AddDays(-1).ToUnixTimeMilliseconds();

    /// <summary>Null if it is off the calendar.</summary>
    public static DateTimeOffset? Of(double unixMilliseconds) =>
        unixMilliseconds >= Earliest && unixMilliseconds <= Latest ? DateTimeOffset.FromUnixTimeMilliseconds((long)Math.Round(unixMilliseconds)) : null;

    public static string Text(double unixMilliseconds) => Of(unixMilliseconds) is { } time ? UtcTime.FormatSeconds(time) : "no valid time";
}
