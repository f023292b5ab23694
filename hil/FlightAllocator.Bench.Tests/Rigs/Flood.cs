using FlightAllocator.Bench.Radio;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>Pours bytes down every node's crosslink cable, between the true frames, until it is disposed.</summary>
internal sealed class Flood : IDisposable
{
    private const int BurstMilliseconds = 10;

    private readonly ManualResetEventSlim _over = new();
    private readonly Thread _thread;

    public Flood(RadioEmulator air, int[] nodes, int bytesPerSecond, Func<byte[]> next)
    {
        _thread = new Thread(() => Pour(air, nodes, bytesPerSecond, next)) { IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _over.Set();
        _thread.Join();
        _over.Dispose();
    }

    private void Pour(RadioEmulator air, int[] nodes, int bytesPerSecond, Func<byte[]> next)
    {
        for (int owedBytes = 0; !_over.Wait(BurstMilliseconds);)
        {
            List<byte[]> pieces = [];
            for (owedBytes += bytesPerSecond * BurstMilliseconds / 1000; owedBytes > 0; owedBytes -= pieces[^1].Length)
            {
                pieces.Add(next());
            }

            // One write for a whole burst costs less, but a datagram holds only one packet.
            foreach (byte[] piece in air.Framing == LinkFraming.Kiss ? [[.. pieces.SelectMany(piece => piece)]] : pieces)
            {
                Array.ForEach(nodes, node => air.Inject(node, piece));
            }
        }
    }
}
