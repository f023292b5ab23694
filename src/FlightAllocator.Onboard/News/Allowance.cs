using FlightAllocator.Onboard.Links;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// The airtime that a satellite may spend on finding out who lacks what. Every frame draws on it, but only beacons and
/// comparisons slow down when it runs low. So a crowd costs little more than a few neighbours do.
/// </summary>
internal sealed class Allowance(Outbox outbox)
{
    /// <summary>At 9,600 bit/s, 17 kB an hour.</summary>
    private const double BytesPerTurn = 2;
    private const double MostBytes = 6000;

    private double _bytes;
    private long _countedMilliseconds;

    /// <summary>From 1, when nothing has been spent of late, down to 0.</summary>
    public double ShareLeft => _bytes / MostBytes;

    public void Begin(long nowMilliseconds)
    {
        _bytes = MostBytes;
        _countedMilliseconds = nowMilliseconds;
    }

    public void Refill(long nowMilliseconds)
    {
        double turns = (nowMilliseconds - _countedMilliseconds) / outbox.UnsharedTurnMilliseconds;
        _bytes = Math.Min(MostBytes, _bytes + (turns * BytesPerTurn));
        _countedMilliseconds = nowMilliseconds;
    }

    public void Spend(int payloadBytes) => _bytes = Math.Max(0, _bytes - payloadBytes - Outbox.FramingBytes);
}
