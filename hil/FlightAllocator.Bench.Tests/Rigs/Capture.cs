using FlightAllocator.Client;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>One file of KISS frames, which is what <c>flightalloc decode</c> reads, from any number of links and threads.</summary>
internal sealed class Capture(string path, CspVersion csp) : IDisposable
{
    private readonly Lock _gate = new();
    private readonly FileStream _file = File.Create(path);
    private readonly PacketCodec _kiss = new(LinkFraming.Kiss, csp);

    /// <summary>Returns what records one direction of one link. Only whole packets are written, so sources cannot cut into each other.</summary>
    public Action<ReadOnlySpan<byte>> AddSource(LinkFraming framing)
    {
        var codec = new PacketCodec(framing, csp);
        return bytes =>
        {
            lock (_gate)
            {
                while (codec.TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
                {
                    _file.Write(_kiss.Write(header, payload));
                }
            }
        };
    }

    public IStationLink Record(IStationLink link) => new RecordedLink(link, AddSource(link.Framing), AddSource(link.Framing));

    public void Dispose() => _file.Dispose();

    private sealed class RecordedLink(IStationLink link, Action<ReadOnlySpan<byte>> sent, Action<ReadOnlySpan<byte>> received) : IStationLink
    {
        public LinkFraming Framing => link.Framing;

        public long NowMilliseconds => link.NowMilliseconds;

        public long UnixMilliseconds => link.UnixMilliseconds;

        public void Send(ReadOnlySpan<byte> frame)
        {
            sent(frame);
            link.Send(frame);
        }

        public ReadOnlySpan<byte> Receive(long untilMilliseconds)
        {
            ReadOnlySpan<byte> bytes = link.Receive(untilMilliseconds);
            received(bytes);
            return bytes;
        }
    }
}
