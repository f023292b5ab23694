using System.Buffers.Binary;

namespace FlightAllocator.Protocol.Framing;

/// <summary>Turns one link's bytes into CSP packets and back, as libcsp does, and counts both ways.</summary>
internal sealed class PacketCodec
{
    public const int MinPayloadBytes = 64;
    public const int DefaultPayloadBytes = 200;

    /// <summary>Packets up to this size are read, whatever size the link is set to send.</summary>
    public const int MaxPayloadBytes = 1024;

    private const int MaxPacketBytes = CspHeader.MaxSize + MaxPayloadBytes + (2 * Crc32C.Size);

    private readonly LinkFraming _framing;
    private readonly KissDecoder _decoder;
    private readonly byte[] _packet = new byte[MaxPacketBytes];
    private readonly byte[] _frame = new byte[Kiss.MaxFrameBytes(MaxPacketBytes)];

    public PacketCodec(LinkFraming framing, CspVersion version)
    {
        (_framing, Version) = (framing, version);
        _decoder = new KissDecoder(MaxPacketBytes, Counters);
    }

    public CspVersion Version { get; }

    public LinkCounters Counters { get; } = new();

    public int Broadcast => CspHeader.BroadcastIn(Version);

    /// <summary>Consumes input, stream bytes or one datagram, up to the next sound packet.</summary>
    public bool TryRead(scoped ref ReadOnlySpan<byte> input, out CspHeader header, out ReadOnlySpan<byte> payload)
    {
        while (!input.IsEmpty)
        {
            int before = input.Length;
            bool found = TryDelimit(ref input, out ReadOnlySpan<byte> packet);
            Counters.ReceivedBytes += before - input.Length;
            if (!found)
            {
                break;
            }

            if (Parse(packet, out header, out payload) is not { } cause)
            {
                Counters.ReceivedFrames++;
                return true;
            }

            Counters.Drop(cause);
        }

        header = default;
        payload = default;
        return false;
    }

    /// <summary>The bytes to put on the link. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> Write(in CspHeader header, scoped ReadOnlySpan<byte> payload)
    {
        int headerSize = CspHeader.SizeIn(Version);
        header.Write(_packet, Version);
        payload.CopyTo(_packet.AsSpan(headerSize));
        int length = headerSize + payload.Length;
        for (int crcs = CrcCount(header); crcs > 0; crcs--, length += Crc32C.Size)
        {
            BinaryPrimitives.WriteUInt32BigEndian(_packet.AsSpan(length), Crc32C.Compute(_packet.AsSpan(headerSize..length)));
        }

        ReadOnlySpan<byte> frame = _framing == LinkFraming.Kiss ? _frame.AsSpan(0, Kiss.Encode(_packet.AsSpan(0, length), _frame)) : _packet.AsSpan(0, length);
        Counters.SentFrames++;
        Counters.SentBytes += frame.Length;
        return frame;
    }

    private int CrcCount(in CspHeader header) => (_framing == LinkFraming.Kiss ? 1 : 0) + (header.Flags & CspHeader.CrcFlag);

    private bool TryDelimit(scoped ref ReadOnlySpan<byte> input, out ReadOnlySpan<byte> packet)
    {
        if (_framing == LinkFraming.Kiss)
        {
            return _decoder.TryRead(ref input, out packet);
        }

        packet = input;
        input = default;
        return true;
    }

    private DropCause? Parse(ReadOnlySpan<byte> packet, out CspHeader header, out ReadOnlySpan<byte> payload)
    {
        int headerSize = CspHeader.SizeIn(Version);
        header = packet.Length >= headerSize ? CspHeader.Read(packet, Version) : default;
        payload = default;
        if (packet.Length < headerSize + (CrcCount(header) * Crc32C.Size))
        {
            return DropCause.TooShort;
        }

        for (int crcs = CrcCount(header); crcs > 0; crcs--)
        {
            // Releases of libcsp differ on whether the CRC covers the header, and all accept both.
            uint crc = BinaryPrimitives.ReadUInt32BigEndian(packet[^Crc32C.Size..]);
            packet = packet[..^Crc32C.Size];
            if (crc != Crc32C.Compute(packet[headerSize..]) && crc != Crc32C.Compute(packet))
            {
                return DropCause.BadCrc;
            }
        }

        payload = packet[headerSize..];
        return payload.Length > MaxPayloadBytes ? DropCause.TooLong : (header.Flags & ~CspHeader.CrcFlag) != 0 ? DropCause.Unsupported : null;
    }
}
