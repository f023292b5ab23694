using FlightAllocator.Core.Claims;

namespace FlightAllocator.Core.Allocation;

/// <summary>Tasks that are left to other satellites, though the view does not show them as firm. They are not bid for.</summary>
internal sealed class Reservations(Limits limits, View view)
{
    /// <summary>Stands for a claim from before a reboot, of which all that is remembered is that it was somebody else's.</summary>
    private static readonly Claim Remembered = new(0, 0);

    private readonly Claim[] _claims = new Claim[limits.Tasks];

    /// <summary>The tasks that are reserved for whoever held them before a revision, and those holders.</summary>
    private readonly BitSet _inherited = new(limits.Tasks);
    private readonly BitSet _holders = new(limits.Satellites);
    private bool _hasRemembered;

    /// <summary>For each task, the claim that it is reserved for, or none.</summary>
    public ReadOnlySpan<Claim> Claims => _claims;

    /// <summary>A holder from before a revision has now been heard of, or released.</summary>
    public bool IsAnyHolderHeardOf
    {
        get
        {
            for (int member = _holders.Next(0); member >= 0; member = _holders.Next(member + 1))
            {
                if (view.Freshness[member] > 0)
                {
                    return true;
                }
            }

            return false;
        }
    }

    public void Clear()
    {
        Array.Clear(_claims);
        _inherited.Clear();
        _holders.Clear();
    }

    public bool IsRemembered(int task) => _claims[task] == Remembered && !_inherited.Contains(task);

    /// <summary>Who held the task before a revision, if it is still reserved for that.</summary>
    public int HolderOf(int task) => _inherited.Contains(task) ? _claims[task].Owner : Claim.Nobody;

    /// <summary>Reserves a task for its holder from before a revision. That one may be flying it still, or have flown it.</summary>
    public void Inherit(int task, int holder)
    {
        _claims[task] = new Claim(0, holder);
        _inherited.Add(task);
        _holders.Add(holder);
    }

    /// <summary>A satellite's claims are known by the time that its counter is, and they then speak for themselves. True if that frees a task.</summary>
    public bool EndForHoldersHeardOf()
    {
        if (!IsAnyHolderHeardOf)
        {
            return false;
        }

        _holders.Clear();
        for (int task = _inherited.Next(0); task >= 0; task = _inherited.Next(task + 1))
        {
            if (view.Freshness[HolderOf(task)] > 0)
            {
                End(task);
            }
            else
            {
                _holders.Add(HolderOf(task));
            }
        }

        return true;
    }

    public void End(int task)
    {
        _claims[task] = Claim.None;
        _inherited.Remove(task);
    }

    /// <summary>Reserves a task until word of it comes.</summary>
    public void Remember(int task)
    {
        _claims[task] = Remembered;
        _hasRemembered = true;
    }

    /// <summary>True if that frees a task.</summary>
    public bool ForgetRemembered()
    {
        if (!_hasRemembered)
        {
            return false;
        }

        _hasRemembered = false;
        bool freed = false;
        for (int task = 0; task < view.TaskCount; task++)
        {
            if (IsRemembered(task))
            {
                _claims[task] = Claim.None;
                freed = true;
            }
        }

        return freed;
    }

    /// <summary>As the schedules become firm: others' claims count as firm until their owners say so themselves.</summary>
    public void ReserveOthersBids()
    {
        for (int task = 0; task < view.TaskCount; task++)
        {
            Claim claim = view.WinningBids[task];
            if (!claim.IsNone && !_inherited.Contains(task))
            {
                bool awaitsItsOwner = view.IsOthers(task) && !claim.IsFirm;
                _claims[task] = awaitsItsOwner ? claim : Claim.None;
            }
        }
    }

    /// <summary>Ends a task's reservation if the view has later word of it. True if it did.</summary>
    public bool EndIfOvertaken(int task, Claim latest)
    {
        if (_claims[task].IsNone || _inherited.Contains(task))
        {
            return false;
        }

        bool stillUnheard = IsRemembered(task) && latest.IsNone;
        if (stillUnheard || _claims[task] == latest)
        {
            return false;
        }

        _claims[task] = Claim.None;
        return true;
    }
}
