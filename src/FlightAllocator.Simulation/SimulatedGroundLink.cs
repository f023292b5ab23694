using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Simulation;

/// <summary>A fast link on which the ground reaches every satellite. Waiting on it is what runs the simulation.</summary>
internal sealed class SimulatedGroundLink(SimulatedCluster cluster, double loss, SeededRandom random) : IStationLink
{
    public const int BitsPerSecond = 2_000_000;

    private readonly Queue<byte[]> _downlink = new();

    /// <summary>Raised for each frame, up or down, before any is lost.</summary>
    public event Action<byte[]>? Carried;

    public double Loss { get; set; } = loss;

    public LinkFraming Framing => LinkFraming.Kiss;

    public long NowMilliseconds => cluster.NowMilliseconds;

    public long UnixMilliseconds => cluster.UnixMilliseconds;

    public void Send(ReadOnlySpan<byte> frame)
    {
        Carried?.Invoke(frame.ToArray());
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            if (!random.Chance(Loss))
            {
                cluster.Deliver(satellite, SimulatedSatellite.GroundLink, frame);
            }
        }
    }

    public ReadOnlySpan<byte> Receive(long untilMilliseconds) => cluster.RunUntil(() => _downlink.Count > 0, untilMilliseconds) ? _downlink.Dequeue() : default;

    public void Downlink(byte[] frame)
    {
        Carried?.Invoke(frame);
        if (!random.Chance(Loss))
        {
            _downlink.Enqueue(frame);
        }
    }
}
