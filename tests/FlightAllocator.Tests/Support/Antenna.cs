using FlightAllocator.Client;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Support;

/// <summary>A ground link that has only some satellites of a simulated cluster in view.</summary>
internal sealed class Antenna : IStationLink
{
    private readonly SimulatedCluster _cluster;
    private readonly Queue<byte[]> _downlink = new();

    public Antenna(SimulatedCluster cluster, params int[] inView)
    {
        (_cluster, InView) = (cluster, inView);
        cluster.GroundLink.Carried += frame =>
        {
            ReadOnlySpan<byte> bytes = frame;
            if (new PacketCodec(Framing, cluster.Settings.Csp).TryRead(ref bytes, out CspHeader header, out _) && InView.Contains(header.Source))
            {
                _downlink.Enqueue(frame);
            }
        };
    }

    /// <summary>By address.</summary>
    public int[] InView { get; set; }

    public List<byte[]> Sent { get; } = [];

    /// <summary>How far the station's clock is ahead of the truth.</summary>
    public long ClockErrorMilliseconds { get; set; }

    public LinkFraming Framing => LinkFraming.Kiss;

    public long NowMilliseconds => _cluster.NowMilliseconds;

    public long UnixMilliseconds => _cluster.UnixMilliseconds + ClockErrorMilliseconds;

    public void Send(ReadOnlySpan<byte> frame)
    {
        Sent.Add(frame.ToArray());
        foreach (SimulatedSatellite satellite in _cluster.Satellites.Where(satellite => InView.Contains(satellite.Address)))
        {
            _cluster.Deliver(satellite, SimulatedSatellite.GroundLink, frame);
        }
    }

    public ReadOnlySpan<byte> Receive(long untilMilliseconds) => _cluster.RunUntil(() => _downlink.Count > 0, untilMilliseconds) ? _downlink.Dequeue() : default;
}
