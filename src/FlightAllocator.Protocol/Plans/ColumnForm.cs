using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>How a column with a cell for each row packs them: as codes of so many bits, in fixed point or as 64-bit floats.</summary>
internal readonly record struct ColumnForm(int Decimals, long Lowest, int Bits)
{
    public const int FloatBits = 64;
    public const int MaxDecimals = 15;
    public const long MaxScaled = 1L << 53;

    /// <summary>A code at any offset then lies within eight bytes.</summary>
    public const int MaxFixedPointBits = 56;

    public static ColumnForm Floats => new(0, 0, FloatBits);

    public bool IsFloats => Bits == FloatBits;

    public bool IsValid => IsFloats || Bits is >= 1 and <= MaxFixedPointBits;

    public double Scale => PowersOfTen[Decimals];

    private static ReadOnlySpan<double> PowersOfTen => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>In fixed point it stands for the default, so that "no deadline" can sit among deadlines.</summary>
    private ulong AllOnes => ulong.MaxValue >> (FloatBits - Bits);

    /// <summary>Reads the decimals, the base and the bits.</summary>
    public static ColumnForm Read(ref PackReader reader)
    {
        var form = new ColumnForm(reader.ReadInt32(MaxDecimals), reader.ReadInteger(-MaxScaled, MaxScaled), reader.ReadInt32());
        reader.Require(form.IsValid);
        return reader.Failed ? Floats : form;
    }

    public void Write(ref PackWriter writer)
    {
        writer.Write(Decimals);
        writer.Write(Lowest);
        writer.Write(Bits);
    }

    public long BytesFor(int rows) => (((long)rows * Bits) + 7) / 8;

    /// <summary>Writes a column of this form, and returns its codes for the caller to set.</summary>
    public Span<byte> WriteBlankColumn(ref PackWriter writer, int rows)
    {
        if (!IsFloats)
        {
            writer.WriteArray(4);
            Write(ref writer);
        }

        return writer.WriteBlankBytes((int)BytesFor(rows));
    }

    /// <summary>The nearest code, or the default's for a cell out of range.</summary>
    public ulong CodeOf(double cell, double fallback)
    {
        if (IsFloats)
        {
            return BitConverter.DoubleToUInt64Bits(cell);
        }

        double scaled = Math.Round(cell * Scale);
        bool hasCode = cell != fallback && Math.Abs(scaled) <= MaxScaled;
        return hasCode ? Math.Min((ulong)((long)scaled - Lowest), AllOnes) : AllOnes;
    }

    public double CellOf(ulong code, double fallback)
    {
        if (IsFloats)
        {
            return BitConverter.UInt64BitsToDouble(code);
        }

        return code == AllOnes ? fallback : (Lowest + (long)code) / Scale;
    }

    public ulong GetCode(ReadOnlySpan<byte> codes, int row) => (ReadWord(codes[BytesOf(row)]) >> BitsAfter(row)) & AllOnes;

    public void SetCode(Span<byte> codes, int row, ulong code)
    {
        Span<byte> bytes = codes[BytesOf(row)];
        ulong word = (ReadWord(bytes) & ~(AllOnes << BitsAfter(row))) | (code << BitsAfter(row));
        for (int index = bytes.Length - 1; index >= 0; index--, word >>= 8)
        {
            bytes[index] = (byte)word;
        }
    }

    private static ulong ReadWord(ReadOnlySpan<byte> bytes)
    {
        ulong word = 0;
        foreach (byte next in bytes)
        {
            word = (word << 8) | next;
        }

        return word;
    }

    private Range BytesOf(int row) => (row * Bits / 8)..(int)BytesFor(row + 1);

    /// <summary>In the last of a row's bytes.</summary>
    private int BitsAfter(int row) => -(row + 1) * Bits & 7;
}
