using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Client;

/// <param name="link">Its position among the station's links.</param>
internal delegate void PacketTaker(int link, in CspHeader header, ReadOnlySpan<byte> payload);

/// <summary>A station's links, each with its own framing and pace, and which of them leads to each node.</summary>
internal sealed class StationLinks(IReadOnlyList<IStationLink> links, StationSettings settings, PacketTaker take)
{
    /// <summary>Only one link can be waited on, so the others are looked at this often.</summary>
    private const int GlanceMilliseconds = 2;

    private readonly PacketCodec[] _codecs = [.. links.Select(link => new PacketCodec(link.Framing, settings.Csp))];
    private readonly double[] _freeAtMilliseconds = new double[links.Count];
    private readonly Dictionary<int, int> _routes = [];

    public int Count => links.Count;

    public IEnumerable<int> All => Enumerable.Range(0, Count);

    public int Broadcast => CspHeader.BroadcastIn(settings.Csp);

    /// <summary>When all that was sent will have left.</summary>
    public double FreeAtMilliseconds => _freeAtMilliseconds.Max();

    public long SentBytes { get; private set; }

    private long NowMilliseconds => links[0].NowMilliseconds;

    /// <summary>Gives what has come on each link. It returns when something has, at the given time, or earlier.</summary>
    public static void Listen(IReadOnlyList<IStationLink> links, long untilMilliseconds, Action<int, ReadOnlySpan<byte>> hear)
    {
        long glanceEnd = links.Count == 1 ? untilMilliseconds : Math.Min(untilMilliseconds, links[0].NowMilliseconds + GlanceMilliseconds);
        bool hasHeard = false;
        for (int link = 0; link < links.Count; link++)
        {
            bool waits = link == links.Count - 1 && !hasHeard;
            ReadOnlySpan<byte> bytes = links[link].Receive(waits ? glanceEnd : links[link].NowMilliseconds);
            hasHeard |= !bytes.IsEmpty;
            hear(link, bytes);
        }
    }

    /// <summary>One link for a node, so that it gets nothing twice. A broadcast takes each link that leads to a node.</summary>
    public IEnumerable<int> To(int destination)
    {
        if (destination != Broadcast)
        {
            return [_routes.GetValueOrDefault(destination)];
        }

        return _routes.Count == 0 ? All : [.. _routes.Values.Distinct()];
    }

    public void NoteAnswer(int node, int link) => _routes[node] = link;

    /// <summary>The next attempt takes the next link.</summary>
    public void NoteSilence(int node) => _routes[node] = (_routes.GetValueOrDefault(node) + 1) % Count;

    public void CountDrop(int link, DropCause cause) => _codecs[link].Counters.Drop(cause);

    public void Transmit(IEnumerable<int> over, in CspHeader header, ReadOnlySpan<byte> payload)
    {
        foreach (int link in over)
        {
            WaitUntil((long)_freeAtMilliseconds[link]);
            ReadOnlySpan<byte> frame = _codecs[link].Write(header, payload);
            links[link].Send(frame);
            SentBytes += frame.Length;
            _freeAtMilliseconds[link] = Math.Max(_freeAtMilliseconds[link], NowMilliseconds) + settings.AirtimeMilliseconds(frame.Length);
        }
    }

    public void WaitUntil(long milliseconds)
    {
        while (NowMilliseconds < milliseconds)
        {
            Listen(milliseconds);
        }
    }

    public void Listen(long untilMilliseconds) => Listen(links, untilMilliseconds, Unframe);

    private void Unframe(int link, ReadOnlySpan<byte> bytes)
    {
        while (_codecs[link].TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            take(link, header, payload);
        }
    }
}
