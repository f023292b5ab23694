using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>Puts commands together that were too long for one packet. It keeps only the unbroken start of each, and a sender starts again from the first piece.</summary>
internal sealed class PieceAssembly
{
    private const int Drafts = 4;

    private readonly byte[] _bytes = new byte[Drafts * RelayedCommand.MaxBytes];
    private readonly (long Stamp, int Length, int Held)[] _drafts = new (long, int, int)[Drafts];
    private int _nextToReplace;

    /// <summary>Returns the command's bytes as far as they have come, valid until the next call.</summary>
    public ReadOnlySpan<byte> Add(in CommandPiece piece, ReadOnlySpan<byte> bytes)
    {
        int index = Find(piece);
        ref int held = ref _drafts[index].Held;
        Span<byte> draft = _bytes.AsSpan(index * RelayedCommand.MaxBytes, piece.Length);
        if (piece.Offset <= held)
        {
            bytes.CopyTo(draft[piece.Offset..]);
            held = Math.Max(held, piece.Offset + bytes.Length);
        }

        Span<byte> start = draft[..held];
        if (held == piece.Length)
        {
            _drafts[index] = default;
        }

        return start;
    }

    private int Find(in CommandPiece piece)
    {
        int free = -1;
        for (int index = 0; index < Drafts; index++)
        {
            if (_drafts[index].Stamp == piece.Stamp && _drafts[index].Length == piece.Length)
            {
                return index;
            }

            free = _drafts[index].Held == 0 ? index : free;
        }

        if (free < 0)
        {
            free = _nextToReplace;
            _nextToReplace = (free + 1) % Drafts;
        }

        _drafts[free] = (piece.Stamp, piece.Length, 0);
        return free;
    }
}
