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
    private readonly double _fallback;
    private readonly int _offset;

    public Column(double everyRow) => _fallback = everyRow;

    private Column(double fallback, ColumnForm form, int offset) => (_fallback, Form, _offset) = (fallback, form, offset);

    /// <summary>Not valid if every row has the same cell.</summary>
    public ColumnForm Form { get; }

    /// <summary>The most bytes that a column of this many rows takes.</summary>
    public static int MaxBytes(int rows, int bits = ColumnForm.FloatBits) => 20 + (((rows * bits) + 7) / 8);

    public static Column Read(ref PackReader reader, int rows, double fallback)
    {
        switch (reader.NextType)
        {
            case MessagePackType.Nil:
                reader.Skip();
                return new Column(fallback);
            case MessagePackType.Binary:
                return ReadCodes(ref reader, rows, fallback, ColumnForm.Floats);
            case MessagePackType.Array:
                int fields = reader.ReadArray(4);
                var form = ColumnForm.Read(ref reader);
                reader.Require(!form.IsFloats);
                Column column = ReadCodes(ref reader, rows, fallback, form);
                reader.Skip(fields - 4);
                return column;
            default:
                return new Column(reader.ReadNumber());
        }
    }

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
        else
        {
            ColumnForm form = ShortestForm(cells, fallback);
            Span<byte> codes = form.WriteBlankColumn(ref writer, cells.Length);
            for (int row = 0; row < cells.Length; row++)
            {
                form.SetCode(codes, row, form.CodeOf(cells[row], fallback));
            }
        }
    }

    /// <summary>A row's value, from the bytes that the column was read from.</summary>
    public double Cell(ReadOnlySpan<byte> source, int row) => Form.IsValid ? Form.CellOf(Code(source, row), _fallback) : _fallback;

    /// <summary>Only for a column that has a <see cref="Form"/>.</summary>
    public ulong Code(ReadOnlySpan<byte> source, int row) => Form.GetCode(source[_offset..], row);

    private static Column ReadCodes(ref PackReader reader, int rows, double fallback, ColumnForm form)
    {
        int length = reader.ReadBytes().Length;
        reader.Require(length == form.BytesFor(rows));
        return new Column(fallback, form, reader.Position - length);
    }

    private static ColumnForm ShortestForm(ReadOnlySpan<double> cells, double fallback)
    {
        for (ColumnForm form = default; form.Decimals <= ColumnForm.MaxDecimals; form = form with { Decimals = form.Decimals + 1 })
        {
            if (TryScale(cells, fallback, form.Scale, out long lowest, out long highest))
            {
                return form with { Lowest = lowest, Bits = BitOperations.Log2((ulong)(highest - lowest + 1)) + 1 };
            }
        }

        return ColumnForm.Floats;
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
            if (Math.Abs(scaled) > ColumnForm.MaxScaled || scaled / scale != cell)
            {
                return false;
            }

            (lowest, highest) = (Math.Min(lowest, (long)scaled), Math.Max(highest, (long)scaled));
        }

        return true;
    }
}
