using FlightAllocator.Core;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>The neighbours that were last heard to run another plan than this satellite does.</summary>
internal sealed class NeighbourPlans(Limits limits, RelayPace pace)
{
    /// <summary>Several times what it takes to tell of a plan and ask for it. The time of sending it does not count.</summary>
    private const int LastingTurns = 256;

    /// <summary>Longer than any gap between a neighbour's beacons.</summary>
    private const int ForgetTurns = 1024;

    private readonly Neighbour[] _others = new Neighbour[limits.Satellites];
    private int _count;

    private Span<Neighbour> Others => _others.AsSpan(0, _count);

    public void Clear() => _count = 0;

    public void HearSamePlan(int address)
    {
        if (IndexOf(address) is { } index)
        {
            _others[index] = _others[--_count];
        }
    }

    /// <summary>True if it is time to tell that neighbour of this satellite's plans, which it does ever more rarely once that has told of its own.</summary>
    public bool HearOtherPlan(int address, uint planId, long nowMilliseconds)
    {
        Forget(nowMilliseconds);
        int? known = IndexOf(address);
        if (known is null && _count < _others.Length)
        {
            _count++;
        }

        ref Neighbour neighbour = ref _others[known ?? (_count - 1)];
        if (known is null || neighbour.PlanId != planId)
        {
            neighbour = new Neighbour { Address = address, PlanId = planId, SinceMilliseconds = nowMilliseconds, TellMilliseconds = nowMilliseconds, PauseTurns = RelayPace.PauseTurns };
        }

        neighbour.HeardMilliseconds = nowMilliseconds;
        if (nowMilliseconds < neighbour.TellMilliseconds)
        {
            return false;
        }

        neighbour.TellMilliseconds = pace.After(neighbour.PauseTurns, nowMilliseconds);
        neighbour.PauseTurns = neighbour.HasTold ? RelayPace.Longer(neighbour.PauseTurns) : RelayPace.PauseTurns;
        return true;
    }

    /// <summary>A plan is on its way, so the differences may be about to end.</summary>
    public void NoteTransfer(long nowMilliseconds)
    {
        foreach (ref Neighbour neighbour in Others)
        {
            neighbour.SinceMilliseconds = nowMilliseconds;
        }
    }

    public void NoteNotice(int address, bool isFirstRelease)
    {
        if (IndexOf(address) is { } index)
        {
            _others[index].HasTold = true;
            _others[index].IsFirstRelease = isFirstRelease;
        }
    }

    public bool Runs(int address, uint planId) => IndexOf(address) is { } index && _others[index].PlanId == planId;

    public bool IsRun(uint planId)
    {
        foreach (ref readonly Neighbour neighbour in Others)
        {
            if (neighbour.PlanId == planId)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a neighbour of the first release runs the plan. Such a one changes plans half an hour before the start.</summary>
    public bool IsRunByFirstRelease(uint planId)
    {
        foreach (ref readonly Neighbour neighbour in Others)
        {
            if (neighbour.IsFirstRelease && neighbour.PlanId == planId)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A fellow member that has run another plan for longer than a relay takes.</summary>
    public (int Address, uint PlanId)? FindLastingDifference(Plan own, long nowMilliseconds)
    {
        Forget(nowMilliseconds);
        foreach (ref readonly Neighbour neighbour in Others)
        {
            bool hasLasted = neighbour.HeardMilliseconds - neighbour.SinceMilliseconds > pace.MillisecondsOf(LastingTurns);
            if (hasLasted && own.IndexOfAddress(neighbour.Address) >= 0)
            {
                return (neighbour.Address, neighbour.PlanId);
            }
        }

        return null;
    }

    private void Forget(long nowMilliseconds)
    {
        for (int index = _count - 1; index >= 0; index--)
        {
            if (nowMilliseconds - _others[index].HeardMilliseconds > pace.MillisecondsOf(ForgetTurns))
            {
                _others[index] = _others[--_count];
            }
        }
    }

    private int? IndexOf(int address)
    {
        for (int index = 0; index < _count; index++)
        {
            if (_others[index].Address == address)
            {
                return index;
            }
        }

        return null;
    }

    private struct Neighbour
    {
        public int Address;
        public uint PlanId;
        public bool HasTold;
        public bool IsFirstRelease;
        public long SinceMilliseconds;
        public long HeardMilliseconds;
        public long TellMilliseconds;
        public int PauseTurns;
    }
}
