namespace FlightAllocator.Core.Claims;

/// <summary>A <see cref="View"/> with the means to change it. Its owner shows it to others only as a plain view.</summary>
internal sealed class MutableView(Limits limits) : View(limits)
{
    /// <summary>Tasks whose best bid has fallen since they were last reconsidered.</summary>
    private readonly BitSet _weakened = new(limits.Tasks);

    /// <summary>Starts an auction. The own counter must be above any that this satellite has ever sent.</summary>
    public void Begin(int self, int satellites, int tasks, long ownCounter)
    {
        Invariant.Require(self >= 0 && self < satellites);
        Self = self;
        MemberCount = satellites;
        TaskCount = tasks;
        Digest = OwnerDigest = FirmDigest = ReleasedDigest = 0;
        OpenBids = 0;
        Array.Clear(ClaimTable);
        Array.Clear(RivalTable);
        Array.Clear(FreshnessTable);
        _weakened.Clear();
        FreshnessTable[self] = EvenAbove(ownCounter - 1);
    }

    public void Set(int task, Claim claim)
    {
        Claim old = ClaimTable[task];
        if (old == claim)
        {
            return;
        }

        if (old.Beats(claim))
        {
            _weakened.Add(task);
        }

        ClaimTable[task] = claim;
        Digest += DigestOf(task, claim.Rank) - DigestOf(task, old.Rank);
        OwnerDigest += DigestOf(task, (ulong)(claim.Owner + 1)) - DigestOf(task, (ulong)(old.Owner + 1));
        FirmDigest += DigestOf(task, AtMostFirm(claim)) - DigestOf(task, AtMostFirm(old));
        OpenBids += CountIfOpen(claim) - CountIfOpen(old);
        ClaimChanges++;
    }

    /// <summary>Forgets every claim to a task, finished ones too.</summary>
    public void Clear(int task)
    {
        Learn(task, Claim.None);
        Set(task, Claim.None);
    }

    /// <summary>Claims a task for this satellite, unless a better claim stands.</summary>
    public void Raise(int task, int bid)
    {
        var claim = new Claim(bid, Self);
        if (claim.Beats(WinningBids[task]))
        {
            Set(task, claim);
        }
    }

    /// <summary>Takes back this satellite's claim, if it has one and the task is not finished.</summary>
    public void Withdraw(int task)
    {
        if (IsOwn(task) && !WinningBids[task].IsFinished)
        {
            Set(task, RivalTable[task]);
        }
    }

    /// <summary>Takes in the best claim that any other satellite now has for a task. It stands unless this one's is better.</summary>
    public void Learn(int task, Claim rival)
    {
        Invariant.Require(rival.Owner != Self);
        RivalChanges += RivalTable[task] == rival ? 0 : 1;
        RivalTable[task] = rival;
        if (!IsOwn(task) || rival.Beats(ClaimTable[task]))
        {
            Set(task, rival);
        }
    }

    /// <summary>Takes in another satellite's counter.</summary>
    public void LearnCounter(int member, long counter)
    {
        Invariant.Require(member != Self);
        if (counter > FreshnessTable[member])
        {
            Freshen(member, counter);
        }
    }

    /// <summary>Must be called before the own claims are shown to anyone, if they have changed.</summary>
    public void AdvanceOwnCounter() => FreshnessTable[Self] += 2;

    /// <summary>Frees another satellite's unfinished tasks.</summary>
    public void ReleaseMember(int member)
    {
        Invariant.Require(member != Self);
        Freshen(member, FreshnessTable[member] | 1);
        for (int task = 0; task < TaskCount; task++)
        {
            if (ClaimTable[task].Owner == member && !ClaimTable[task].IsFinished)
            {
                Set(task, Claim.None);
            }
        }
    }

    /// <summary>
    /// Runs the rules on each new whole view, then again on all of them wherever a bid fell: this view has only
    /// winners, so the runner-up is known only to the views that were merged earlier.
    /// </summary>
    public void Merge(ReadOnlySpan<INeighbourView> neighbours, ref WorkBudget budget)
    {
        foreach (INeighbourView neighbour in neighbours)
        {
            if (neighbour.IsWhole && !neighbour.IsMerged)
            {
                Merge(neighbour.Snapshot);
                neighbour.NoteMerged();
                budget.Spend(1 + (TaskCount / 16));
            }
        }

        if (_weakened.Count == 0)
        {
            return;
        }

        budget.Spend(_weakened.Count * (1 + (neighbours.Length / 16)));
        foreach (INeighbourView neighbour in neighbours)
        {
            if (neighbour.IsMerged)
            {
                ReconsiderWeakened(neighbour.Snapshot);
            }
        }

        _weakened.Clear();
    }

    /// <summary>Applies the rules to every task, and only then merges s.</summary>
    public void Merge(in ViewSnapshot theirs)
    {
        if (theirs.Freshness[Self] > FreshnessTable[Self])
        {
            // This satellite was released or has lost its stored counter, and is ignored until it passes that value.
            FreshnessTable[Self] = EvenAbove(theirs.Freshness[Self]);
        }

        if (IsOutdated(theirs))
        {
            return;
        }

        var rules = new ConsensusRules(Self, Freshness, theirs.Sender, theirs.Freshness);
        ReadOnlySpan<Claim> claims = WinningBids;
        int task = ClaimScan.NextDifferent(claims, theirs.Claims, 0);
        while (task < claims.Length)
        {
            if (theirs.SpeaksOf(task))
            {
                Apply(rules, task, theirs.Claims[task]);
            }

            task = ClaimScan.NextDifferent(claims, theirs.Claims, task + 1);
        }

        MergeFreshness(theirs);
    }

    /// <summary>
    /// Applies the rules again, to one task of a snapshot that has been merged. It only ever raises the bid: two
    /// snapshots that contradict each other, as after a lost counter, could otherwise undo each other for ever.
    /// </summary>
    public void Reconsider(int task, in ViewSnapshot theirs)
    {
        Claim senders = theirs.Claims[task];
        if (!senders.Beats(ClaimTable[task]) || IsOutdated(theirs) || !theirs.SpeaksOf(task))
        {
            return;
        }

        var rules = new ConsensusRules(Self, Freshness, theirs.Sender, theirs.Freshness);
        if (rules.Decide(senders, ClaimTable[task]) == RuleAction.Update)
        {
            Set(task, senders);
        }
    }

    private static int CountIfOpen(Claim claim) => claim.Bid is > 0 and < ClaimLevel.Firm ? 1 : 0;

    private static uint AtMostFirm(Claim claim) => claim.Bid > ClaimLevel.Firm ? new Claim(ClaimLevel.Firm, claim.Owner).Rank : claim.Rank;

    private static long EvenAbove(long counter) => (counter | 1) + 1;

    /// <summary>The rules trust a sender about itself, which is wrong once later word of it has come by relay.</summary>
    private bool IsOutdated(in ViewSnapshot theirs) => theirs.Freshness[theirs.Sender] < FreshnessTable[theirs.Sender];

    private void ReconsiderWeakened(in ViewSnapshot theirs)
    {
        for (int task = _weakened.Next(0); task >= 0; task = _weakened.Next(task + 1))
        {
            Reconsider(task, theirs);
        }
    }

    private void Apply(in ConsensusRules rules, int task, Claim senders)
    {
        RuleAction action = rules.Decide(senders, ClaimTable[task]);
        if (action != RuleAction.Leave)
        {
            Set(task, action == RuleAction.Update ? senders : Claim.None);
        }
    }

    private void MergeFreshness(in ViewSnapshot theirs)
    {
        for (int member = 0; member < MemberCount; member++)
        {
            if (theirs.Freshness[member] > FreshnessTable[member])
            {
                Freshen(member, theirs.Freshness[member]);
            }
        }
    }

    private void Freshen(int member, long counter)
    {
        // Rows from 0 are the tasks', and row −1 is the stage's.
        int row = -2 - member;
        ReleasedDigest += DigestOf(row, (ulong)counter & 1) - DigestOf(row, (ulong)FreshnessTable[member] & 1);
        FreshnessTable[member] = counter;
    }
}
