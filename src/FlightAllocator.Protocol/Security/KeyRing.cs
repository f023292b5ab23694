namespace FlightAllocator.Protocol.Security;

/// <summary>The cluster key signs what satellites tell each other; the ground key signs commands, answers and plans.</summary>
internal sealed class KeyRing
{
    public const int KeyBytes = 32;

    public KeyRing(ReadOnlySpan<byte> clusterKey, ReadOnlySpan<byte> groundKey)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(clusterKey.Length, KeyBytes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(groundKey.Length, KeyBytes);
        ClusterKey = clusterKey.ToArray();
        GroundKey = groundKey.ToArray();
    }

    public ReadOnlyMemory<byte> ClusterKey { get; }

    public ReadOnlyMemory<byte> GroundKey { get; }
}
