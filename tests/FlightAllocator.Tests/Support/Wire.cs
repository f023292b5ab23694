using FlightAllocator.Client;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Support;

/// <summary>Makes and takes apart single CSP 2 frames, signed with the simulator's keys unless told otherwise.</summary>
internal static class Wire
{
    public const int Broadcast = 16_383;

    public static KeyRing Keys { get; } = new ClusterSettings().Keys!;

    public static KeyRing OtherKeys { get; } = new(Keys.GroundKey.Span, Keys.ClusterKey.Span);

    public static byte[] Frame(CspHeader header, ReadOnlySpan<byte> payload) => new PacketCodec(LinkFraming.Kiss, CspVersion.V2).Write(header, payload).ToArray();

    public static byte[] Signed(int source, Envelope envelope, FieldWriter write) => Signed(source, envelope, write, Keys);

    public static byte[] Signed(int source, Envelope envelope, FieldWriter write, KeyRing? keys, int destination = Broadcast)
    {
        var authenticator = new Authenticator(keys);
        PackWriter writer = authenticator.Begin(new byte[PacketCodec.MaxPayloadBytes], envelope);
        write(ref writer);
        var header = new CspHeader(source, destination, 20, envelope.Role == KeyRole.Cluster ? CspPorts.Cluster : CspPorts.Command);
        authenticator.Seal(header, writer.Written);
        return Frame(header, writer.Written);
    }

    public static (CspHeader Header, byte[] Payload) Open(ReadOnlySpan<byte> frame)
    {
        Assert.That(new PacketCodec(LinkFraming.Kiss, CspVersion.V2).TryRead(ref frame, out CspHeader header, out ReadOnlySpan<byte> payload), Is.True);
        return (header, payload.ToArray());
    }

    public static Dictionary<DropCause, long> Drops(this LinkCounters counters) =>
        Enum.GetValues<DropCause>().Where(cause => counters[cause] > 0).ToDictionary(cause => cause, cause => counters[cause]);
}
