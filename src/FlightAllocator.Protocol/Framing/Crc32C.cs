using System.Buffers.Binary;
using System.Numerics;

namespace FlightAllocator.Protocol.Framing;

/// <summary>The Castagnoli CRC that CSP uses, on the processor's own instruction where it has one.</summary>
internal static class Crc32C
{
    public const int Size = sizeof(uint);

    public static uint Compute(ReadOnlySpan<byte> bytes)
    {
        uint crc = uint.MaxValue;
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte value in bytes)
        {
            crc = BitOperations.Crc32C(crc, value);
        }

        return ~crc;
    }
}
