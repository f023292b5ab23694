using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Simulation;

/// <summary>A fast link between the ground and the satellites. Waiting on it is what runs the simulation.</summary>
internal sealed class SimulatedGroundLink(SimulatedCluster cluster, double loss, SeededRandom random) : IStationLink
{
    public const int BitsPerSecond = 2_000_000;

    private readonly Queue<byte[]> _downlink = new();

    /// <summary>Raised for each frame, up or down, before any is lost.</summary>
    public event Action<byte[]>? Carried;

    public double Loss { get; set; } = loss;

    /// <summary>The one satellite that the ground reaches; null for all of them.</summary>
    public SimulatedSatellite? OnlyInView { get; set; }

    public LinkFraming Framing => LinkFraming.Kiss;

    public long NowMilliseconds => cluster.NowMilliseconds;

    public long UnixMilliseconds => cluster.UnixMilliseconds;

    public void Send(ReadOnlySpan<byte> frame)
    {
        Carried?.Invoke(frame.ToArray());
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            if (GetsThrough(satellite))
            {
                cluster.Deliver(satellite, SimulatedSatellite.GroundLink, frame);
            }
        }
    }

    public ReadOnlySpan<byte> Receive(long untilMilliseconds) => cluster.RunUntil(() => _downlink.Count > 0, untilMilliseconds) ? _downlink.Dequeue() : default;

    public void Downlink(SimulatedSatellite sender, byte[] frame)
    {
        Carried?.Invoke(frame);
        if (GetsThrough(sender))
        {
            _downlink.Enqueue(frame);
        }
    }

    private bool GetsThrough(SimulatedSatellite satellite) => (OnlyInView is null || OnlyInView == satellite) && !random.Chance(Loss);
}
