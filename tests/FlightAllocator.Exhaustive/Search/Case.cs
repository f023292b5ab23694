using FlightAllocator.Exhaustive.Members;
using FlightAllocator.Simulation;

namespace FlightAllocator.Exhaustive.Search;

/// <summary>A cluster of three, and how much may happen to it. Messages may be lost and delayed without limit.</summary>
/// <param name="Links">Each works both ways.</param>
/// <param name="Commitments">In the whole cluster, each at any moment that its bidder allows.</param>
/// <param name="Reboots">In the whole cluster, each of any member at any moment.</param>
/// <param name="Greedy">What the cluster must come to while nothing is committed, where that is promised.</param>
internal sealed record Case(string Name, Func<int, Member> NewMember, (int, int)[] Links, int Commitments, int Reboots, SequentialGreedy.Allocation? Greedy = null)
{
    public const int Members = 3;
}

/// <param name="WithRepeat">The states in which two members have committed one task, as they may where no word has come.</param>
internal readonly record struct Tally(long States, long Steps, long WithRepeat);
