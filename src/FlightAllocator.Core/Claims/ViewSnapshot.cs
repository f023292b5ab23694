namespace FlightAllocator.Core.Claims;

/// <summary>A sender's whole (y, z, s) as of one moment. The rules are sound on nothing less.</summary>
/// <param name="doubted">Tasks whose slots may hold another task at the sender than here.</param>
internal readonly ref struct ViewSnapshot(int sender, ReadOnlySpan<Claim> claims, ReadOnlySpan<long> freshness, BitSet? doubted = null)
{
    public int Sender { get; } = sender;

    public ReadOnlySpan<Claim> Claims { get; } = claims;

    public ReadOnlySpan<long> Freshness { get; } = freshness;

    public bool SpeaksOf(int task) => doubted is null || !doubted.Contains(task);
}
