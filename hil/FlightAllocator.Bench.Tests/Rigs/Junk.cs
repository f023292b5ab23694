using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>Frames that a radio would pass on and a node must drop: in turn a broken packet, one that holds rubbish, and one signed with other keys. They bear the members' own addresses.</summary>
internal sealed class Junk(LinkFraming framing, CspVersion csp, int[] sources)
{
    private const int Kinds = 3;

    private readonly PacketCodec _codec = new(framing, csp);
    private readonly Authenticator _forger = new(OtherKeys);
    private readonly SeededRandom _random = new(3);
    private long _count;

    public static KeyRing OtherKeys { get; } = new(Enumerable.Repeat((byte)0xA5, KeyRing.KeyBytes).ToArray(), Enumerable.Repeat((byte)0x5A, KeyRing.KeyBytes).ToArray());

    public byte[] NextBytes(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)_random.NextWord())];

    public byte[] NextFrame()
    {
        var header = new CspHeader(_random.Pick<int>(sources), _codec.Broadcast, CspPorts.Cluster, CspPorts.Cluster);
        byte[] rubbish = NextBytes(8 + _random.Below(24));
        return (_count++ % Kinds) switch
        {
            0 when framing == LinkFraming.Kiss => Framed(rubbish),
            0 or 1 => _codec.Write(header, rubbish).ToArray(),
            _ => Forged(header, rubbish),
        };
    }

    private static byte[] Framed(byte[] packet)
    {
        byte[] frame = new byte[Kiss.MaxFrameBytes(packet.Length)];
        return frame[..Kiss.Encode(packet, frame)];
    }

    /// <summary>Its counter is far ahead, so a node that heeded it would be deaf to the true sender.</summary>
    private byte[] Forged(in CspHeader header, byte[] content)
    {
        PackWriter writer = _forger.Begin(new byte[PacketCodec.MinPayloadBytes], new Envelope(PayloadKind.Consensus, (1L << 45) + _count, 1));
        writer.WriteBytes(content);
        _forger.Seal(header, writer.Written);
        return _codec.Write(header, writer.Written).ToArray();
    }
}
