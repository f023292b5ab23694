using System.Collections.Concurrent;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>Notes the CSP source of every packet that the emulated air carries to one node, from now on.</summary>
internal sealed class HeardSources
{
    private readonly ConcurrentQueue<int> _sources = new();

    public HeardSources(RadioEmulator air, int node, CspVersion csp)
    {
        var codec = new PacketCodec(air.Framing, csp);
        air.Tap += (sender, _, frame) =>
        {
            bool arrives = sender != node && air.Topology(sender, node);
            while (arrives && codec.TryRead(ref frame, out CspHeader header, out ReadOnlySpan<byte> _))
            {
                _sources.Enqueue(header.Source);
            }
        };
    }

    public int[] Addresses => [.. _sources.Distinct()];
}
