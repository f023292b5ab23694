using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Core.Allocation;

/// <summary>The verbs for what the rest of the cluster says and settles.</summary>
internal sealed partial class Bidder
{
    public StageCode StageCode { get; private set; }

    public Stage Stage => StageCode.Stage;

    /// <summary>It has bid for a task that needs other observations to be given up, which <see cref="MakeRoom"/> does.</summary>
    public bool AwaitsRoom => _singleBids.AwaitsRoom;

    /// <summary>Another satellite holds the task, as far as this one knows or knew before a reboot.</summary>
    public bool IsLeftToOthers(int task)
    {
        bool holdsAfterAuction = Stage != Stage.Auction && _view.IsOthers(task);
        return holdsAfterAuction || _reservations.IsRemembered(task) || _reservations.HolderOf(task) != Claim.Nobody;
    }

    /// <summary>Who has finished the task or is counted on to fly it, as far as this satellite knows.</summary>
    public int HolderOf(int task)
    {
        Claim claim = _view.WinningBids[task];
        if (!claim.IsFinished && _reservations.HolderOf(task) is not Claim.Nobody and var inherited)
        {
            return inherited;
        }

        return Stage != Stage.Auction || claim.IsFirm ? claim.Owner : Claim.Nobody;
    }

    public void Merge(ReadOnlySpan<INeighbourView> neighbours, ref WorkBudget budget)
    {
        Invariant.Require(!IsBusy);
        _view.Merge(neighbours, ref budget);
        _isRebuildDue |= _reservations.IsAnyHolderHeardOf;
    }

    /// <inheritdoc cref="MutableView.Learn"/>
    public void Learn(int task, Claim rival)
    {
        Invariant.Require(!IsMidSearch);
        _view.Learn(task, rival);
    }

    /// <inheritdoc cref="MutableView.LearnCounter"/>
    public void LearnCounter(int member, long counter)
    {
        _view.LearnCounter(member, counter);
        _isRebuildDue |= _reservations.IsAnyHolderHeardOf;
    }

    /// <inheritdoc cref="Patience.Rivals"/>
    public void ExpectRivals(int inReach) => _patience.Rivals = inReach;

    /// <summary>Comes before changed own claims are shown to anyone, and serves as a heartbeat.</summary>
    public void AdvanceOwnCounter()
    {
        Invariant.Require(!IsBusy);
        _view.AdvanceOwnCounter();
    }

    /// <summary>Frees another satellite's unfinished tasks.</summary>
    public void ReleaseMember(int member)
    {
        Invariant.Require(!IsBusy);
        _view.ReleaseMember(member);
        _isRebuildDue |= _reservations.IsAnyHolderHeardOf;
    }

    /// <summary>Goes on to a later stage. If that is the auction again, only what is committed stays.</summary>
    /// <param name="agreed">Every member agreed to this satellite's claims at the end of the present stage.</param>
    /// <param name="keep">Its bundle has met the others' bids, and is worth keeping.</param>
    public void Enter(StageCode code, bool agreed, bool keep, ref WorkBudget budget)
    {
        Invariant.Require(!IsMidSearch);
        Invariant.Require(code.Number >= StageCode.Number);

        // An auction that is cut short leaves its claims open. Made firm, each would beat any better one that is still on its way.
        bool isCutShort = Stage == Stage.Auction && !agreed;
        if (code.Stage == Stage.Auction)
        {
            ReturnToAuction(ref budget);
        }
        else
        {
            if (keep)
            {
                KeepBundle();
                _isRebuildDue = true;
                Reconcile(ref budget);
            }

            _refinement.Enter(Stage, code, agreed, NotBeforeSeconds, ref budget);
        }

        StageCode = code;
        _isRebuildDue = true;
        if (Stage == Stage.Firm && !_terms.AreTimed)
        {
            _builder.Withdraw();
            _reservations.ReserveOthersBids();
            if (!isCutShort)
            {
                ClaimKept();
            }
        }
    }

    /// <summary>Every member holds the view as it stands, so this satellite's open claims need no longer be open.</summary>
    public void FirmUp()
    {
        Invariant.Require(Stage == Stage.Firm && IsSettled);
        ClaimKept();
    }

    /// <inheritdoc cref="SingleBids.MakeRoom"/>
    public void MakeRoom()
    {
        Invariant.Require(!IsMidSearch);
        _singleBids.MakeRoom();
        _isRebuildDue = true;
    }

    /// <summary>After a reboot: leaves a task that was another's alone until word of it comes.</summary>
    public void Reserve(int task)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        _reservations.Remember(task);
    }

    /// <summary>After a revision: leaves a task to the member that held it, until that member is heard of under this plan.</summary>
    public void ReserveFor(int task, int member)
    {
        Invariant.Require(_phase == Phase.JustBegun && member != _view.Self);
        _reservations.Inherit(task, member);
    }

    /// <summary>After a reboot or a revision: notes that it has held a task.</summary>
    public void RestoreOnceHeld(int task)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        _holdings.MarkOnceHeld(task);
    }

    /// <summary>After a reboot or a revision: takes it that another satellite has finished a task, and will say so itself.</summary>
    public void RestoreHearsay(int task)
    {
        Invariant.Require(_phase == Phase.JustBegun);
        if (_holdings.MarkFinished(task))
        {
            _hearsay.Add(task);
        }
    }

    /// <summary>Every member has been heard or released, so a task with no claim really is free.</summary>
    public void ForgetReserved()
    {
        Invariant.Require(!IsMidSearch);
        if (_reservations.ForgetRemembered())
        {
            _isRebuildDue = true;
        }
    }

    private void ReturnToAuction(ref WorkBudget budget)
    {
        _refinement.Enter(Stage, to: default, agreed: false, NotBeforeSeconds, ref budget);
        if (Stage != Stage.Auction)
        {
            DropAllPlanned();
        }

        ForgetReserved();
    }

    /// <summary>Makes the bundle part of what the next one is built on.</summary>
    private void KeepBundle()
    {
        _builder.Forget();
        _holdings.KeepAll();
    }

    /// <summary>Timed claims stay as they were made.</summary>
    private void ClaimKept()
    {
        foreach (ref readonly Observation planned in _holdings.Planned)
        {
            if (!_terms.AreTimed && _holdings.IsKept(planned.Task))
            {
                _view.Raise(planned.Task, ClaimLevel.Firm);
            }
        }
    }
}
