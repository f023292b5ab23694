using FlightAllocator.Core;
using FlightAllocator.Core.Consensus;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>The mirrors of the satellites heard directly. When all are in use, a newcomer waits for one to fall silent.</summary>
internal sealed class Neighbourhood
{
    private readonly Mirror[] _mirrors;
    private int _count;

    public Neighbourhood(Limits limits)
    {
        Heard = new BitSet(limits.Satellites);
        _mirrors = new Mirror[Math.Min(limits.Neighbours, limits.Satellites - 1)];
        for (int slot = 0; slot < _mirrors.Length; slot++)
        {
            _mirrors[slot] = new Mirror(limits);
        }
    }

    /// <summary>The members heard lately. A silent one's mirror is kept, so that little is sent when it returns.</summary>
    public BitSet Heard { get; }

    public ReadOnlySpan<Mirror> Mirrors => _mirrors.AsSpan(0, _count);

    public void Clear()
    {
        Heard.Clear();
        _count = 0;
    }

    /// <summary>Notes that a member was heard and returns its mirror, or null if there is none to spare.</summary>
    public Mirror? Hear(int member, long turn)
    {
        Mirror? mirror = Find(member) ?? Admit(member);
        if (mirror is not null)
        {
            mirror.HeardTurn = turn;
            Heard.Add(member);
        }

        return mirror;
    }

    public void ForgetThoseSilentSince(long turn)
    {
        foreach (Mirror mirror in Mirrors)
        {
            if (mirror.HeardTurn < turn)
            {
                Heard.Remove(mirror.Member);
            }
        }
    }

    /// <summary>Runs the rules on each new whole mirror, then again on all of them wherever a bid fell.</summary>
    public void MergeInto(View view, ref WorkBudget budget)
    {
        foreach (Mirror mirror in Mirrors)
        {
            if (mirror.IsWhole && !mirror.IsMerged)
            {
                view.Merge(mirror.Snapshot);
                mirror.IsMerged = true;
                budget.Spend(1 + (view.WinningBids.Length / 16));
            }
        }

        while (view.TryTakeWeakened(out int task))
        {
            budget.Spend(1 + (_count / 16));
            foreach (Mirror mirror in Mirrors)
            {
                if (mirror.IsMerged)
                {
                    view.Reconsider(task, mirror.Snapshot);
                }
            }
        }
    }

    private Mirror? Find(int member)
    {
        foreach (Mirror mirror in Mirrors)
        {
            if (mirror.Member == member)
            {
                return mirror;
            }
        }

        return null;
    }

    private Mirror? Admit(int member)
    {
        Mirror? spare = _count < _mirrors.Length ? _mirrors[_count++] : LongestSilent();
        spare?.Begin(member);
        return spare;
    }

    private Mirror? LongestSilent()
    {
        Mirror? longest = null;
        foreach (Mirror mirror in Mirrors)
        {
            longest = !Heard.Contains(mirror.Member) && (longest is null || mirror.HeardTurn < longest.HeardTurn) ? mirror : longest;
        }

        return longest;
    }
}
