namespace FlightAllocator.Core.Claims;

/// <summary>
/// What one satellite believes about the auction: the winning bids (y, z) and their freshness (s). Only a
/// <see cref="MutableView"/> can change it.
/// It has one invariant: a claim of satellite m in here is one that m held when its counter was s[m].
/// A satellite's own counter is even. Anyone may make it odd, which says that it is released and holds nothing but
/// what it has finished; the rules spread that like any fresher word, and the satellite's next counter undoes it.
/// </summary>
internal abstract class View(Limits limits)
{
    public int Self { get; protected set; }

    public int MemberCount { get; protected set; }

    public int TaskCount { get; protected set; }

    /// <summary>y and z.</summary>
    public ReadOnlySpan<Claim> WinningBids => ClaimTable.AsSpan(0, TaskCount);

    /// <summary>s: the highest counter seen from each satellite; 0 for one never heard of.</summary>
    public ReadOnlySpan<long> Freshness => FreshnessTable.AsSpan(0, MemberCount);

    /// <summary>Equal for equal y and z.</summary>
    public uint Digest { get; protected set; }

    /// <summary>Equal for equal z.</summary>
    public uint OwnerDigest { get; protected set; }

    /// <summary>Like <see cref="Digest"/>, but blind to whether a firm claim is also committed or finished.</summary>
    public uint FirmDigest { get; protected set; }

    /// <summary>Equal for equal sets of released satellites.</summary>
    public uint ReleasedDigest { get; protected set; }

    /// <summary>How many claims are not yet firm.</summary>
    public int OpenBids { get; protected set; }

    /// <summary>Rises whenever y or z changes.</summary>
    public long ClaimChanges { get; protected set; }

    /// <summary>Rises whenever a rival's claim changes, even one that loses.</summary>
    public long RivalChanges { get; protected set; }

    public ViewSnapshot Snapshot => new(Self, WinningBids, Freshness);

    protected Claim[] ClaimTable { get; } = new Claim[limits.Tasks];

    /// <summary>For each task, the best claim of another satellite, where claims come one by one and not in whole views.</summary>
    protected Claim[] RivalTable { get; } = new Claim[limits.Tasks];

    protected long[] FreshnessTable { get; } = new long[limits.Satellites];

    /// <summary>A row's share in a digest, which is the sum over all rows. An empty row has none.</summary>
    public static uint DigestOf(int row, ulong value) => value == 0 ? 0 : (uint)SeededRandom.Mix(SeededRandom.Mix(value) + (ulong)row);

    public static bool MeansReleased(long counter) => long.IsOddInteger(counter);

    public bool IsReleased(int member) => MeansReleased(FreshnessTable[member]);

    public bool IsOwn(int task) => WinningBids[task].Owner == Self;

    /// <summary>Another satellite is known to have a claim, though it may be the worse. Whole views never tell of those.</summary>
    public bool IsContested(int task) => !RivalTable[task].IsNone;

    public bool IsOthers(int task) => !WinningBids[task].IsNone && !IsOwn(task);

    /// <summary>This satellite has the task, at just this bid.</summary>
    public bool IsOwnAt(int task, int bid) => WinningBids[task] == new Claim(bid, Self);
}
