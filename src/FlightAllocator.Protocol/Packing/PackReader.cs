using MessagePack;
using static MessagePack.MessagePackPrimitives;

namespace FlightAllocator.Protocol.Packing;

internal delegate T ItemReader<out T>(ref PackReader reader);

/// <summary>
/// Reads MessagePack from outside without throwing or allocating. After the first mismatch every read
/// gives an empty value and <see cref="Failed"/> stays set, so a caller checks once, at the end.
/// </summary>
internal ref struct PackReader(ReadOnlySpan<byte> source)
{
    private readonly ReadOnlySpan<byte> _source = source;

    public int Position { get; private set; }

    public bool Failed { get; private set; }

    public readonly bool IsAtEnd => Position == _source.Length;

    public readonly MessagePackType NextType => Rest.IsEmpty ? MessagePackType.Unknown : MessagePackCode.ToMessagePackType(Rest[0]);

    private readonly ReadOnlySpan<byte> Rest => Failed ? default : _source[Position..];

    public void Require(bool condition) => Failed |= !condition;

    /// <summary>Returns the number of fields, which must be at least <paramref name="least"/>.</summary>
    public int ReadArray(int least = 0)
    {
        Advance(TryReadArrayHeader(Rest, out uint count, out int size), size);
        Require(count >= least && count <= Rest.Length);
        return Failed ? 0 : (int)count;
    }

    public long ReadInteger(long low, long high)
    {
        // The library throws on an unsigned value beyond the signed range.
        Require(Rest is not [MessagePackCode.UInt64, >= 0x80, ..]);
        Advance(TryReadInt64(Rest, out long value, out int size), size);
        Require(value >= low && value <= high);
        return Failed ? 0 : value;
    }

    public int ReadInt32(int high = int.MaxValue) => (int)ReadInteger(0, high);

    public uint ReadUInt32() => (uint)ReadInteger(0, uint.MaxValue);

    public long ReadInt64() => ReadInteger(long.MinValue, long.MaxValue);

    /// <summary>For the ground: it allocates.</summary>
    public long[] ReadIntegers() => ReadList((ref reader) => reader.ReadInt64());

    /// <summary>For the ground: it allocates.</summary>
    public T[] ReadList<T>(ItemReader<T> read)
    {
        var items = new T[ReadArray()];
        for (int index = 0; index < items.Length; index++)
        {
            items[index] = read(ref this);
        }

        return items;
    }

    /// <summary>Reads an integer or a float.</summary>
    public double ReadNumber()
    {
        Advance(TryReadDouble(Rest, out double value, out int size), size);
        return Failed ? 0 : value;
    }

    /// <summary>Reads an array of numbers, as far as there is room, and returns its length.</summary>
    public int ReadNumbers(scoped Span<double> numbers)
    {
        int count = ReadArray();
        foreach (ref double number in numbers[..Math.Min(count, numbers.Length)])
        {
            number = ReadNumber();
        }

        Skip(count - numbers.Length);
        return Failed ? 0 : count;
    }

    /// <summary>The bytes of the next value, whatever it is.</summary>
    public ReadOnlySpan<byte> ReadRaw()
    {
        int start = Position;
        Skip();
        return _source[start..Position];
    }

    public bool ReadBoolean()
    {
        Advance(TryReadBool(Rest, out bool value, out int size), size);
        return !Failed && value;
    }

    public ReadOnlySpan<byte> ReadBytes()
    {
        Advance(TryReadBinHeader(Rest, out uint length, out int size), size);
        return Take(length);
    }

    public ReadOnlySpan<byte> ReadUtf8()
    {
        Advance(TryReadStringHeader(Rest, out uint length, out int size), size);
        return Take(length);
    }

    /// <summary>Passes over whole values of any type. It counts instead of recursing, so nesting cannot exhaust the stack.</summary>
    public void Skip(long values = 1)
    {
        for (; values > 0 && !Failed; values--)
        {
            values += SkipHeader();
        }
    }

    /// <summary>Returns how many values the one passed over contains.</summary>
    private long SkipHeader()
    {
        int size;
        switch (NextType)
        {
            case MessagePackType.Array:
                return ReadArray();
            case MessagePackType.Map:
                Advance(TryReadMapHeader(Rest, out uint pairs, out size), size);
                return 2L * pairs;
            case MessagePackType.Extension:
                Advance(TryReadExtensionHeader(Rest, out ExtensionHeader header, out size), size);
                Take(header.Length);
                break;
            case MessagePackType.Binary:
                ReadBytes();
                break;
            case MessagePackType.String:
                ReadUtf8();
                break;
            case MessagePackType.Integer or MessagePackType.Float:
                ReadNumber();
                break;
            default:
                Require(NextType != MessagePackType.Unknown);
                Take(1);
                break;
        }

        return 0;
    }

    private ReadOnlySpan<byte> Take(uint length)
    {
        Require(length <= Rest.Length);
        ReadOnlySpan<byte> taken = Failed ? default : Rest[..(int)length];
        Position += taken.Length;
        return taken;
    }

    private void Advance(DecodeResult result, int size)
    {
        Require(result == DecodeResult.Success);
        Position += Failed ? 0 : size;
    }
}
