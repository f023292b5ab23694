using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard;

/// <summary>Some tables, ours and the runtime's, are allocated when they are first used. That must be at start and not in flight.</summary>
internal static class FirstUse
{
    public static void Rehearse()
    {
        var writer = new PackWriter(stackalloc byte[16]);
        writer.WriteNumbers([0.5]);
        var reader = new PackReader(writer.Written);
        reader.Skip();
        Invariant.Require(reader.IsAtEnd && CommandDictionary.All.Count > 0);

        // Records and spans compare through these.
        Compare<bool>();
        Compare<int>();
        Compare<int?>();
        Compare<uint>();
        Compare<long>();
        Compare<double>();
        Compare<Claim>();
        Compare<Observation>();
        Compare<Outcome>();
    }

    private static void Compare<T>() => GC.KeepAlive(EqualityComparer<T>.Default);
}
