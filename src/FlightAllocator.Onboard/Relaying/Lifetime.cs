using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>When a relayed command expires, in seconds since this boot, so that a wrong wall clock does not move it.</summary>
/// <param name="StoredEndUnixSeconds">
/// Null once the end is sure. After a boot it is only the latest possible, since the time without power is unknown, and this is the
/// end by the wall clock of before.
/// </param>
internal readonly record struct Lifetime(double EndSeconds, long? StoredEndUnixSeconds = null)
{
    public bool IsSure => StoredEndUnixSeconds is null;

    public int LeftAt(double nowSeconds) => (int)Math.Clamp(Math.Floor(EndSeconds - nowSeconds), -RelayedCommand.GraceSeconds, RelayedCommand.MaxLifetimeSeconds);

    public bool HasEndedAt(double nowSeconds) => nowSeconds >= EndSeconds;

    public Lifetime Settled(double nowSeconds, double leftSeconds) => new(Math.Min(EndSeconds, nowSeconds + leftSeconds));
}
