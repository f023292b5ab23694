using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>Where a packet came from, and so where its answer goes.</summary>
internal readonly struct ReturnPath(Link link, CspHeader header, int origin)
{
    public CspHeader Header => header;

    public int Origin => origin;

    public bool IsBroadcast => header.Destination == link.BroadcastAddress;

    /// <summary>Of the packet, and so of its answer.</summary>
    public Signer Signer { get; init; }

    public int MaxPayloadBytes => link.MaxPayloadBytes;

    public bool CameOver(Link other) => link == other;

    /// <inheritdoc cref="Link.HasBacklogFor"/>
    public bool HasBacklogFor(long mark) => link.HasBacklogFor(mark);

    /// <summary>The same path, but to every peer of the link.</summary>
    public ReturnPath ToAllPeers() => new(link, header, Link.ToAll);

    /// <inheritdoc cref="Link.WaitIfIdle"/>
    public void WaitIfIdle(long nowMilliseconds, int bytes) => link.WaitIfIdle(nowMilliseconds, bytes);

    public void Send(int source, ReadOnlySpan<byte> payload, long mark) => link.Send(header.Reply(source), payload, origin, mark, Signer);
}
