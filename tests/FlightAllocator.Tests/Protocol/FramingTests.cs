using System.Buffers.Binary;
using FlightAllocator.Onboard;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

internal sealed class FramingTests
{
    private static readonly CspHeader Captured = new(Source: 1, Destination: 2, SourcePort: 11, DestinationPort: 10);
    private static readonly byte[] Payload = Hex("93 01 c0 cc db");

    [TestCase(CspVersion.V1, 0, "c0 00 82 22 8b 00 93 01 db dc cc db dd e0 d6 fb 65 c0")]
    [TestCase(CspVersion.V2, 0, "c0 00 80 02 00 04 a2 db dc 93 01 db dc cc db dd e0 d6 fb 65 c0")]
    [TestCase(CspVersion.V1, 1, "c0 00 82 22 8b 01 93 01 db dc cc db dd e0 d6 fb 65 56 9a 1c 73 c0")]
    public void FramesCapturedFromLibcspAreDecodedAndReproduced(CspVersion version, int flags, string frame)
    {
        var codec = new PacketCodec(LinkFraming.Kiss, version);
        ReadOnlySpan<byte> stream = Hex(frame);

        Assert.That(codec.TryRead(ref stream, out CspHeader header, out ReadOnlySpan<byte> payload), Is.True);
        Assert.That(header, Is.EqualTo(Captured with { Flags = flags }));
        Assert.That(payload.ToArray(), Is.EqualTo(Payload));
        Assert.That(codec.Write(header, Payload).ToArray(), Is.EqualTo(Hex(frame)));
    }

    [Test]
    public void ANodeAnswersPingExactlyAsLibcspDoes()
    {
        byte[] ping = Hex("c0 00 84 10 54 01 68 69 f5 9d d9 c2 63 29 f8 fa c0");
        var node = new Node(new() { Address = 1, Keys = Wire.Keys, Links = [new() { Csp = CspVersion.V1 }] });

        node.Receive(0, ping, 0, origin: 7);
        node.Cycle(0, 0);

        Assert.That(node.TryTakeFrame(0, out ReadOnlySpan<byte> answer, out int origin), Is.True);
        Assert.That(answer.ToArray(), Is.EqualTo(Hex("c0 00 82 25 01 01 68 69 f5 9d d9 c2 63 29 f8 fa c0")));
        Assert.That(origin, Is.EqualTo(7));
        Assert.That(new PacketCodec(LinkFraming.Kiss, CspVersion.V1).Write(new(2, 1, 20, 1, Flags: 1), "hi"u8).ToArray(), Is.EqualTo(ping));
    }

    [Test]
    public void ACrcThatCoversTheHeaderIsAcceptedToo()
    {
        byte[] packet = [.. Hex("80 02 00 04 a2 c0"), .. Payload, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(packet.AsSpan(^4), Crc32C.Compute(packet.AsSpan(..^4)));
        byte[] frame = new byte[Kiss.MaxFrameBytes(packet.Length)];

        Assert.That(Wire.Open(frame.AsSpan(0, Kiss.Encode(packet, frame))).Payload, Is.EqualTo(Payload));
    }

    [Test]
    public void ADatagramIsThePacketAlone() =>
        Assert.That(new PacketCodec(LinkFraming.Datagram, CspVersion.V2).Write(Captured, Payload).ToArray(), Is.EqualTo(Hex("80 02 00 04 a2 c0 93 01 c0 cc db")));

    [Test]
    public void EveryGoodFrameIsFoundAmongNoiseHoweverTheStreamIsCut() => Seeds.Check(100, random =>
    {
        byte[][] payloads = [.. Enumerable.Range(0, 10).Select(_ => random.Bytes(random.Below(PacketCodec.MaxPayloadBytes + 1)))];
        byte[] stream = [.. payloads.SelectMany(payload => random.Bytes(random.Below(50)).Concat(Wire.Frame(Captured, payload)))];
        var codec = new PacketCodec(LinkFraming.Kiss, CspVersion.V2);
        var found = new List<byte[]>();

        foreach (byte[] piece in stream.Chunk(1 + random.Below(300)))
        {
            for (ReadOnlySpan<byte> rest = piece; codec.TryRead(ref rest, out _, out ReadOnlySpan<byte> payload);)
            {
                found.Add(payload.ToArray());
            }
        }

        Assert.That(found.Select(Convert.ToHexString), Is.EqualTo(payloads.Select(Convert.ToHexString)));
        Assert.That(codec.Counters.ReceivedBytes, Is.EqualTo(stream.Length));
    });

    private static byte[] Hex(string text) => Convert.FromHexString(text.Replace(" ", "", StringComparison.Ordinal));
}
