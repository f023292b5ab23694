using FlightAllocator.Core;
using static MessagePack.MessagePackPrimitives;

namespace FlightAllocator.Protocol.Packing;

/// <summary>Writes MessagePack, each value in its shortest form. The caller makes sure of the room.</summary>
internal ref struct PackWriter(Span<byte> destination)
{
    private readonly Span<byte> _destination = destination;

    public int Length { get; private set; }

    public readonly int Room => _destination.Length - Length;

    public readonly Span<byte> Written => _destination[..Length];

    /// <summary>The longest byte string that still fits, with its header.</summary>
    public readonly int RoomForBytes => Math.Max(0, Room - (Room > byte.MaxValue + 2 ? 3 : 2));

    private readonly Span<byte> Rest => _destination[Length..];

    public static int SizeOf(long value)
    {
        TryWrite(stackalloc byte[9], value, out int size);
        return size;
    }

    public void WriteArray(int count) => Advance(TryWriteArrayHeader(Rest, (uint)count, out int size), size);

    public void WriteNil() => Advance(TryWriteNil(Rest, out int size), size);

    public void Write(bool value) => Advance(TryWrite(Rest, value, out int size), size);

    public void Write(long value) => Advance(TryWrite(Rest, value, out int size), size);

    public void WriteIntegers(scoped ReadOnlySpan<long> values)
    {
        WriteArray(values.Length);
        foreach (long value in values)
        {
            Write(value);
        }
    }

    public void WriteNumbers(scoped ReadOnlySpan<double> values)
    {
        WriteArray(values.Length);
        foreach (double value in values)
        {
            WriteNumber(value);
        }
    }

    /// <summary>Writes an integer or a float, whichever is the shortest that is exact.</summary>
    public void WriteNumber(double value)
    {
        int size;
        bool written = double.IsInteger(value) && Math.Abs(value) <= 1L << 53 ? TryWrite(Rest, (long)value, out size)
            : (float)value == value ? TryWrite(Rest, (float)value, out size)
            : TryWrite(Rest, value, out size);
        Advance(written, size);
    }

    public void WriteBytes(scoped ReadOnlySpan<byte> bytes)
    {
        Advance(TryWriteBinHeader(Rest, (uint)bytes.Length, out int size), size);
        WriteRaw(bytes);
    }

    /// <summary>Writes a byte string of zeros, for the caller to fill.</summary>
    public Span<byte> WriteBlankBytes(int length)
    {
        Advance(TryWriteBinHeader(Rest, (uint)length, out int size), size);
        Advance(length <= Room, length);
        Span<byte> blank = Written[^length..];
        blank.Clear();
        return blank;
    }

    /// <summary>Writes the header of a byte string, and gives its bytes to be filled.</summary>
    public Span<byte> ReserveBytes(int length)
    {
        Advance(TryWriteBinHeader(Rest, (uint)length, out int size), size);
        Advance(length <= Room, length);
        return Written[^length..];
    }

    public void WriteUtf8(scoped ReadOnlySpan<byte> text)
    {
        Advance(TryWriteStringHeader(Rest, (uint)text.Length, out int size), size);
        WriteRaw(text);
    }

    /// <summary>Appends bytes that are already MessagePack.</summary>
    public void WriteRaw(scoped ReadOnlySpan<byte> bytes) => Advance(bytes.TryCopyTo(Rest), bytes.Length);

    private void Advance(bool fits, int size)
    {
        Invariant.Require(fits);
        Length += size;
    }
}
