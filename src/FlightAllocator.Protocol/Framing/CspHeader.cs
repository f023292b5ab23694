namespace FlightAllocator.Protocol.Framing;

internal readonly record struct CspHeader(int Source, int Destination, int SourcePort, int DestinationPort, int Priority = CspHeader.NormalPriority, int Flags = 0)
{
    public const int NormalPriority = 2;
    public const int MaxSize = 6;

    /// <summary>The payload ends in a CRC-32C of its own, inside the one that KISS adds.</summary>
    public const int CrcFlag = 0x01;

    public static int SizeIn(CspVersion version) => version == CspVersion.V1 ? 4 : MaxSize;

    public static int BroadcastIn(CspVersion version) => version == CspVersion.V1 ? 31 : 16_383;

    public static CspHeader Read(ReadOnlySpan<byte> bytes, CspVersion version)
    {
        long word = 0;
        foreach (byte value in bytes[..SizeIn(version)])
        {
            word = (word << 8) | value;
        }

        return version == CspVersion.V1
            ? new(Bits(word, 25, 5), Bits(word, 20, 5), Bits(word, 8, 6), Bits(word, 14, 6), Bits(word, 30, 2), Bits(word, 0, 8))
            : new(Bits(word, 18, 14), Bits(word, 32, 14), Bits(word, 6, 6), Bits(word, 12, 6), Bits(word, 46, 2), Bits(word, 0, 6));
    }

    public void Write(Span<byte> bytes, CspVersion version)
    {
        long word = version == CspVersion.V1
            ? At(Priority, 30) | At(Source, 25) | At(Destination, 20) | At(DestinationPort, 14) | At(SourcePort, 8) | At(Flags, 0)
            : At(Priority, 46) | At(Destination, 32) | At(Source, 18) | At(DestinationPort, 12) | At(SourcePort, 6) | At(Flags, 0);
        for (int index = SizeIn(version) - 1; index >= 0; index--, word >>= 8)
        {
            bytes[index] = (byte)word;
        }
    }

    /// <summary>The header of an answer from <paramref name="address"/>, which differs from the destination of a broadcast.</summary>
    public CspHeader Reply(int address) => new(address, Source, DestinationPort, SourcePort, Priority, Flags);

    private static int Bits(long word, int shift, int width) => (int)((word >> shift) & ((1 << width) - 1));

    private static long At(int field, int shift) => (long)field << shift;
}

/// <summary>The CSP ports that a node serves.</summary>
internal static class CspPorts
{
    public const int Ping = 1;
    public const int Cluster = 10;
    public const int Command = 11;

    /// <summary>Where a payload computer listens for notices. Our own stations send from it too.</summary>
    public const int Station = 12;
}
