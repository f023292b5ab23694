using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>The timing of all that is said about plans, in turns and with jitter.</summary>
internal sealed class RelayPace(Outbox outbox, SeededRandom random)
{
    /// <summary>The first wait before something is said again. Each further wait is twice as long.</summary>
    public const int PauseTurns = 8;

    private const int LongestPauseTurns = 512;

    public static int Longer(int pauseTurns) => Math.Min(LongestPauseTurns, 2 * pauseTurns);

    public long MillisecondsOf(int turns) => (long)(turns * outbox.TurnMilliseconds);

    public long After(int turns, long nowMilliseconds) => nowMilliseconds + (long)(turns * outbox.TurnMilliseconds * random.Between(0.75, 1.25));
}
