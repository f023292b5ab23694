using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Settings;

/// <summary>The computer that makes the observations: a CSP node on one of the links.</summary>
/// <param name="ReportWithinSeconds">An observation that is not reported this long after its end counts as missed.</param>
internal sealed record PayloadSettings(int Address, int Link, double ReportWithinSeconds = 120)
{
    /// <summary>Null if it uses the ground key.</summary>
    public PayloadKey? Key { get; init; }
}

internal sealed record NodeSettings
{
    public const int MaxLinks = 16;

    /// <summary>The CSP address, which is also how the node finds itself in a plan.</summary>
    public int Address { get; init; }

    public Limits Limits { get; init; } = Limits.Default;

    public IReadOnlyList<LinkSettings> Links { get; init; } = [];

    /// <summary>Null runs unauthenticated.</summary>
    public KeyRing? Keys { get; init; }

    /// <summary>With the address, it seeds the jitter that keeps neighbours out of step.</summary>
    public ulong Seed { get; init; }

    /// <summary>An observation is committed this long before it starts. It must cover the longest slew and the payload's own lead.</summary>
    public double CommitHorizonSeconds { get; init; } = 120;

    /// <summary>A plan that follows the running one takes over this long before its start. Null is as late as lets it be flown from its start.</summary>
    public double? TakeoverSeconds { get; init; }

    /// <summary>Null takes every observation to be done when its time is over.</summary>
    public PayloadSettings? Payload { get; init; }

    /// <summary>Seconds of mission time in one of the monotonic clock; above 1 only on a bench.</summary>
    public double ClockRate { get; init; } = 1;

    /// <summary>So many crashes in a row put it in safe mode, and as many again take that a step further. 0 is never.</summary>
    public int SafeModeAfterCrashes { get; init; } = 5;

    public string? FindFault()
    {
        for (int link = 0; link < Links.Count; link++)
        {
            if (Links[link].FindFault(Address) is { } fault)
            {
                return $"link {link}: {fault}";
            }
        }

        if (Address < 0)
        {
            return "the address must not be negative";
        }

        if (Links.Count is < 1 or > MaxLinks)
        {
            return $"there must be from 1 to {MaxLinks} links";
        }

        if (CommitHorizonSeconds is not (>= 1 and <= 86_400))
        {
            return "the commit horizon must be from 1 to 86,400 s";
        }

        if (ClockRate is not (>= 1 and <= 10_000))
        {
            return "the clock's speed must be from 1 to 10,000";
        }

        if (Payload is { } payload && !IsValid(payload))
        {
            return "the payload needs one of the links, an address on it, and a time to report in";
        }

        return Limits.FindFault();
    }

    private bool IsValid(PayloadSettings payload)
    {
        bool hasLink = payload.Link >= 0 && payload.Link < Links.Count;
        bool hasAddress = hasLink && payload.Address >= 0 && payload.Address < CspHeader.BroadcastIn(Links[payload.Link].Csp);
        return hasAddress && payload.ReportWithinSeconds > 0;
    }
}
