using FlightAllocator.Exhaustive.Members;
using FlightAllocator.Simulation;

namespace FlightAllocator.Exhaustive.Search;

/// <summary>A cluster of three, and how much may happen to it. Messages may be lost and delayed without limit.</summary>
internal sealed record Case(string Name, Func<int, Member> NewMember)
{
    public const int Members = 3;

    /// <summary>Each works both ways.</summary>
    public (int, int)[] Links { get; init; } = [];

    /// <summary>In the whole cluster, each at any moment that its bidder allows.</summary>
    public int Commitments { get; init; }

    /// <summary>In the whole cluster, each of any member at any moment.</summary>
    public int Reboots { get; init; }

    /// <summary>What the cluster must come to while nothing is committed, where that is promised.</summary>
    public SequentialGreedy.Allocation? Greedy { get; init; }
}

/// <param name="WithRepeat">The states in which two members have committed one task, as they may where no word has come.</param>
internal readonly record struct Tally(long States, long Steps, long WithRepeat);
