using System.Globalization;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Cli;

/// <summary>ISO 8601 UTC, with as many decimals as the instant needs.</summary>
internal static class UtcTime
{
    public static string Format(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>To the nearest second, for tables.</summary>
    public static string FormatSeconds(DateTimeOffset time) => Format(DateTimeOffset.FromUnixTimeSeconds(time.AddSeconds(0.5).ToUnixTimeSeconds()));

    /// <summary>The instant, to the millisecond, that lies so many seconds after a plan's start.</summary>
    public static string Format(in PlanHeader header, double seconds) => Format(At(header, seconds));

    public static DateTimeOffset At(in PlanHeader header, double seconds) =>
        DateTimeOffset.FromUnixTimeMilliseconds(header.StartUnixMilliseconds + (long)Math.Round(seconds * 1000));

    public static DateTimeOffset FromUnixMicroseconds(long microseconds) =>
        DateTimeOffset.UnixEpoch.AddTicks(microseconds * TimeSpan.TicksPerMicrosecond);

    public static long ToUnixMicroseconds(DateTimeOffset time) => (time - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
}
