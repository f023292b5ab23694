using System.Numerics;

namespace FlightAllocator.Protocol.Packing;

/// <summary>Reads the packed runs inside MessagePack byte strings: LEB128 numbers and big-endian words. Failure sticks.</summary>
internal ref struct VarintReader(ReadOnlySpan<byte> source)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = source;

    public bool Failed { get; private set; }

    public readonly bool HasMore => !Failed && !Rest.IsEmpty;

    public void Require(bool condition) => Failed |= !condition;

    public long Read(long high)
    {
        long value = 0;
        for (int shift = 0; shift < 63; shift += 7)
        {
            long part = ReadFixed(1);
            value |= (part & 0x7F) << shift;
            if (part < 0x80)
            {
                Require(value <= high);
                return Failed ? 0 : value;
            }
        }

        Failed = true;
        return 0;
    }

    public long ReadFixed(int bytes)
    {
        Require(Rest.Length >= bytes);
        long value = 0;
        for (; bytes > 0 && !Failed; bytes--, Rest = Rest[1..])
        {
            value = (value << 8) | Rest[0];
        }

        return value;
    }
}

/// <summary>Writes what <see cref="VarintReader"/> reads. It counts on past the end, so that a caller can try a size.</summary>
internal ref struct VarintWriter(Span<byte> destination)
{
    private readonly Span<byte> _destination = destination;

    public int Length { get; private set; }

    public readonly int Room => _destination.Length - Length;

    public readonly ReadOnlySpan<byte> Written => _destination[..Length];

    public static int SizeOf(long value) => (BitOperations.Log2((ulong)value) / 7) + 1;

    public void Write(long value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            WriteFixed(value | 0x80, 1);
        }

        WriteFixed(value, 1);
    }

    public void WriteFixed(long value, int bytes)
    {
        for (; bytes > 0; bytes--, Length++)
        {
            if (Length < _destination.Length)
            {
                _destination[Length] = (byte)(value >> (8 * (bytes - 1)));
            }
        }
    }
}
