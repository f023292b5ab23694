using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Tests.Support;

/// <summary>The stored capture of a revision that goes up, and is relayed, as a difference. It is signed with the simulator's keys.</summary>
internal static class DifferenceTraffic
{
    public static List<byte[]> Frames()
    {
        var codec = new PacketCodec(LinkFraming.Kiss, CspVersion.V2);
        ReadOnlySpan<byte> rest = File.ReadAllBytes(TestFiles.InRepository("tests/fixtures/difference/capture.bin"));
        List<byte[]> frames = [];
        while (codec.TryRead(ref rest, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            frames.Add(Wire.Frame(header, payload));
        }

        return frames;
    }
}
