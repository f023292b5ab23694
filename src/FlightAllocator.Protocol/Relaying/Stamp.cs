using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Relaying;

/// <summary>
/// A relayed command's id, which also gives its place among all commands: the time at which it was sent, and low bits that tell
/// apart those of two stations in the same millisecond. 0 is no command.
/// </summary>
internal static class Stamp
{
    public const long MaxUnixMilliseconds = PlanValidator.MaxUnixMilliseconds;
    public const long Max = ((MaxUnixMilliseconds + 1) << TieBits) - 1;

    private const int TieBits = 10;

    public static long Of(long unixMilliseconds, uint tie = 0) => (Math.Clamp(unixMilliseconds, 1, MaxUnixMilliseconds) << TieBits) | (tie % (1 << TieBits));

    public static long UnixMillisecondsOf(long stamp) => stamp >> TieBits;

    public static long Read(ref PackReader reader) => reader.ReadInteger(0, Max);
}
