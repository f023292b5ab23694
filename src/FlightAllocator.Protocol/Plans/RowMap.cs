using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Plans;

/// <summary>
/// For each row of a table, the row of the base plan's table that it comes from. It is a run of pieces, each two numbers: how many
/// rows, and then 0 if they are new, or else 1 + the base row of the first.
/// </summary>
internal ref struct RowMap
{
    public const int NewRow = -1;
    public const int MaxRows = ushort.MaxValue;

    private VarintReader _pieces;
    private int _leftInPiece;
    private int _nextBaseRow;

    /// <summary>Pieces that are damaged, or reach beyond the base's rows, give a map of no rows.</summary>
    public RowMap(int baseRows, ReadOnlySpan<byte> pieces)
    {
        BaseRows = baseRows;
        _pieces = new VarintReader(pieces);
        VarintReader check = _pieces;
        while (check.HasMore)
        {
            int count = (int)check.Read(MaxRows - Rows);
            int first = (int)check.Read(baseRows) - 1;
            check.Require(count > 0 && (first == NewRow || first + count <= baseRows));
            Rows += count;
        }

        if (check.Failed)
        {
            this = default;
        }
    }

    public int BaseRows { get; }

    public int Rows { get; }

    /// <summary>The most bytes that the pieces of this many rows take.</summary>
    public static int MaxBytes(int rows) => rows * 2 * VarintWriter.SizeOf(MaxRows);

    public static void Write(ref VarintWriter writer, ReadOnlySpan<int> baseRows)
    {
        while (!baseRows.IsEmpty)
        {
            int count = 1;
            while (count < baseRows.Length && baseRows[count] == After(baseRows[count - 1]))
            {
                count++;
            }

            writer.Write(count);
            writer.Write(baseRows[0] + 1);
            baseRows = baseRows[count..];
        }
    }

    /// <summary>Goes on to the next row. False after the last.</summary>
    public bool TryNext(out int baseRow)
    {
        if (_leftInPiece == 0 && _pieces.HasMore)
        {
            _leftInPiece = (int)_pieces.Read(MaxRows);
            _nextBaseRow = (int)_pieces.Read(BaseRows) - 1;
        }

        baseRow = _nextBaseRow;
        _nextBaseRow = After(baseRow);
        return _leftInPiece-- > 0;
    }

    private static int After(int baseRow) => baseRow == NewRow ? NewRow : baseRow + 1;
}
