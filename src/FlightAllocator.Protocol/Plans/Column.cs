using System.Buffers.Binary;
using System.Numerics;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Plans;

/// <summary>
/// One column of a plan's table, in the shortest of four exact forms: nil (every row has the default), a number
/// (every row has it), <c>[decimals, base, bits, bytes]</c> (bit-packed fixed point), or bytes (64-bit floats).
/// </summary>
internal readonly struct Column
{
    public const int FloatBits = 64;

    private const int MaxDecimals = 15;
    private const int MaxBits = 56;
    private const long MaxScaled = 1L << 53;

    private readonly double _fallback;
    private readonly long _base;
    private readonly int _decimals;
    private readonly int _bits;
    private readonly int _offset;

    public Column(double everyRow) => _fallback = everyRow;

    private Column(double fallback, long lowest, int decimals, int bits, int offset) =>
        (_fallback, _base, _decimals, _bits, _offset) = (fallback, lowest, decimals, bits, offset);

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>The most bytes that a column of this many rows takes.</summary>
    public static int MaxBytes(int rows, int bits = FloatBits) => 20 + (((rows * bits) + 7) / 8);

    public static Column Read(ref PackReader reader, int rows, double fallback)
    {
        switch (reader.NextType)
        {
            case MessagePackType.Nil:
                reader.Skip();
                return new Column(fallback);
            case MessagePackType.Binary:
                return new Column(fallback, 0, 0, FloatBits, ReadCells(ref reader, rows, FloatBits));
            case MessagePackType.Array:
                int fields = reader.ReadArray(4);
                int decimals = reader.ReadInt32(MaxDecimals);
                long lowest = reader.ReadInteger(-MaxScaled, MaxScaled);
                int bits = (int)reader.ReadInteger(1, MaxBits);
                int offset = ReadCells(ref reader, rows, bits);
                reader.Skip(fields - 4);
                return new Column(fallback, lowest, decimals, bits, offset);
            default:
                return new Column(reader.ReadNumber());
        }
    }

    /// <summary>For the ground: it allocates.</summary>
    public static void Write(ref PackWriter writer, ReadOnlySpan<double> cells, double fallback)
    {
        if (!cells.ContainsAnyExcept(fallback))
        {
            writer.WriteNil();
        }
        else if (!cells.ContainsAnyExcept(cells[0]))
        {
            writer.WriteNumber(cells[0]);
        }
        else if (!TryWriteFixedPoint(ref writer, cells, fallback))
        {
            byte[] floats = new byte[cells.Length * sizeof(double)];
            for (int row = 0; row < cells.Length; row++)
            {
                BinaryPrimitives.WriteDoubleBigEndian(floats.AsSpan(row * sizeof(double)), cells[row]);
            }

            writer.WriteBytes(floats);
        }
    }

    /// <summary>A row's value, from the bytes that the column was read from.</summary>
    public double Cell(ReadOnlySpan<byte> source, int row)
    {
        if (_bits is 0 or FloatBits)
        {
            return _bits == 0 ? _fallback : BinaryPrimitives.ReadDoubleBigEndian(source[(_offset + (row * sizeof(double)))..]);
        }

        int endBit = (row + 1) * _bits;
        ulong window = 0;
        for (int index = row * _bits / 8; index < (endBit + 7) / 8; index++)
        {
            window = (window << 8) | source[_offset + index];
        }

        long code = (long)(window >> (-endBit & 7)) & DefaultCode(_bits);
        return code == DefaultCode(_bits) ? _fallback : (_base + code) / PowersOfTen[_decimals];
    }

    /// <summary>All ones stands for the default, so that "no deadline" can sit among deadlines.</summary>
    private static long DefaultCode(int bits) => (1L << bits) - 1;

    private static int ReadCells(ref PackReader reader, int rows, int bits)
    {
        int length = reader.ReadBytes().Length;
        reader.Require(length == (((long)rows * bits) + 7) / 8);
        return reader.Position - length;
    }

    private static bool TryWriteFixedPoint(ref PackWriter writer, ReadOnlySpan<double> cells, double fallback)
    {
        int decimals = 0;
        long lowest, highest;
        while (!TryScale(cells, fallback, PowersOfTen[decimals], out lowest, out highest))
        {
            if (++decimals > MaxDecimals)
            {
                return false;
            }
        }

        int bits = BitOperations.Log2((ulong)(highest - lowest + 1)) + 1;
        byte[] packed = new byte[((cells.Length * bits) + 7) / 8];
        for (int row = 0, position = 0; row < cells.Length; row++)
        {
            long code = cells[row] == fallback ? DefaultCode(bits) : (long)Math.Round(cells[row] * PowersOfTen[decimals]) - lowest;
            for (int bit = bits - 1; bit >= 0; bit--, position++)
            {
                packed[position / 8] |= (byte)(((code >> bit) & 1) << (7 - (position % 8)));
            }
        }

        writer.WriteArray(4);
        writer.Write(decimals);
        writer.Write(lowest);
        writer.Write(bits);
        writer.WriteBytes(packed);
        return true;
    }

    private static bool TryScale(ReadOnlySpan<double> cells, double fallback, double scale, out long lowest, out long highest)
    {
        (lowest, highest) = (long.MaxValue, long.MinValue);
        foreach (double cell in cells)
        {
            if (cell == fallback)
            {
                continue;
            }

            double scaled = Math.Round(cell * scale);
            if (Math.Abs(scaled) > MaxScaled || scaled / scale != cell)
            {
                return false;
            }

            (lowest, highest) = (Math.Min(lowest, (long)scaled), Math.Max(highest, (long)scaled));
        }

        return true;
    }
}
