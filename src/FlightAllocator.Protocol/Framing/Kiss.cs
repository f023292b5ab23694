namespace FlightAllocator.Protocol.Framing;

/// <summary>KISS framing: <c>C0 00 data C0</c>, with <c>C0</c> and <c>DB</c> escaped inside.</summary>
internal static class Kiss
{
    public const byte FrameMark = 0xC0;
    public const byte Escape = 0xDB;
    public const byte EscapedMark = 0xDC;
    public const byte EscapedEscape = 0xDD;
    public const byte DataCommand = 0x00;

    public static int MaxFrameBytes(int dataBytes) => 3 + (2 * dataBytes);

    public static int Encode(ReadOnlySpan<byte> data, Span<byte> frame)
    {
        int length = 0;
        frame[length++] = FrameMark;
        frame[length++] = DataCommand;
        foreach (byte value in data)
        {
            if (value is FrameMark or Escape)
            {
                frame[length++] = Escape;
                frame[length++] = value == FrameMark ? EscapedMark : EscapedEscape;
            }
            else
            {
                frame[length++] = value;
            }
        }

        frame[length++] = FrameMark;
        return length;
    }
}

/// <summary>Finds frames in a byte stream. Every mark ends one and starts the next, so damage costs one frame at most.</summary>
internal sealed class KissDecoder(int maxDataBytes, LinkCounters counters)
{
    private readonly byte[] _frame = new byte[1 + maxDataBytes];
    private int _length;
    private bool _escaped;
    private DropCause? _fault;

    /// <summary>Consumes bytes up to the end of the next good frame. Its data is valid until the next call.</summary>
    public bool TryRead(scoped ref ReadOnlySpan<byte> stream, out ReadOnlySpan<byte> data)
    {
        for (int index = 0; index < stream.Length; index++)
        {
            if (stream[index] != Kiss.FrameMark)
            {
                Append(stream[index]);
            }
            else if (TryEndFrame(out data))
            {
                stream = stream[(index + 1)..];
                return true;
            }
        }

        stream = default;
        data = default;
        return false;
    }

    private void Append(byte value)
    {
        if (_escaped)
        {
            _fault ??= value is Kiss.EscapedMark or Kiss.EscapedEscape ? null : DropCause.Noise;
            (value, _escaped) = (value == Kiss.EscapedMark ? Kiss.FrameMark : Kiss.Escape, false);
        }
        else if (value == Kiss.Escape)
        {
            _escaped = true;
            return;
        }

        if (_length == _frame.Length)
        {
            _fault ??= DropCause.TooLong;
            return;
        }

        _frame[_length++] = value;
    }

    private bool TryEndFrame(out ReadOnlySpan<byte> data)
    {
        // The command's high half is the modem's port number, which does not matter here.
        DropCause? fault = _escaped || (_length > 0 && (_frame[0] & 0x0F) != Kiss.DataCommand) ? DropCause.Noise : _fault;
        bool good = _length > 0 && fault is null;
        data = good ? _frame.AsSpan(1.._length) : default;
        if (fault is { } cause)
        {
            counters.Drop(cause);
        }

        (_length, _escaped, _fault) = (0, false, null);
        return good;
    }
}
