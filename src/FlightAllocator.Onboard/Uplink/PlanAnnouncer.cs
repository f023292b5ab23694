using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Tells the neighbours which plans this satellite holds, and which are withdrawn. What shows in no other frame is told now and then unasked.</summary>
internal sealed class PlanAnnouncer(PlanStore plans, Exclusions exclusions, Outbox outbox, RelayPace pace)
{
    /// <summary>Whoever misses them all is told when it next speaks of the plan.</summary>
    private const int WithdrawalRepeats = 4;

    private Topics _topics;
    private long _dueMilliseconds;
    private long _pausedUntilMilliseconds = long.MinValue;
    private long _repeatMilliseconds;
    private int _repeatTurns = RelayPace.PauseTurns;
    private PlanWithdrawal _withdrawal;
    private int _withdrawalRepeatsLeft;

    [Flags]
    private enum Topics
    {
        None = 0,
        Withdrawal = 1,
        Running = 2,
        Next = 4,
    }

    /// <summary>The plans aboard have changed.</summary>
    public void Begin()
    {
        _topics &= Topics.Withdrawal;
        _repeatMilliseconds = long.MinValue;
        _repeatTurns = RelayPace.PauseTurns;
    }

    public void TellPlans(long nowMilliseconds) => Tell(Topics.Running | Topics.Next, nowMilliseconds);

    public void TellNext(long nowMilliseconds) => Tell(Topics.Next, nowMilliseconds);

    public void TellWithdrawal(in PlanWithdrawal withdrawal, long nowMilliseconds)
    {
        _withdrawal = withdrawal;
        Tell(Topics.Withdrawal, nowMilliseconds);
    }

    /// <summary>Applies a withdrawal and, if it is new, passes it on.</summary>
    public void Withdraw(in PlanWithdrawal withdrawal)
    {
        if (plans.TryWithdraw(withdrawal))
        {
            _withdrawal = withdrawal;
            _withdrawalRepeatsLeft = WithdrawalRepeats;
            Begin();
        }
    }

    /// <summary>When <see cref="Send"/> has something to say.</summary>
    public long DueMilliseconds(long nowMilliseconds)
    {
        if (nowMilliseconds >= _repeatMilliseconds)
        {
            Repeat(nowMilliseconds);
        }

        return _topics == Topics.None ? _repeatMilliseconds : _dueMilliseconds;
    }

    public void Send(long nowMilliseconds)
    {
        _pausedUntilMilliseconds = pace.After(RelayPace.PauseTurns, nowMilliseconds);
        if (TryTake(Topics.Withdrawal) && exclusions.FindWithdrawal(_withdrawal.PlanId) is not null)
        {
            PackWriter writer = outbox.BeginOwn(PayloadKind.PlanWithdrawal, PlanWithdrawal.Fields);
            _withdrawal.Write(ref writer);
            outbox.Broadcast(writer.Written);
        }
        else if (TryTake(Topics.Running))
        {
            // Without a plan to fly, this asks for whichever the others run.
            SendNotice(plans.Running ?? default);
        }
        else if (TryTake(Topics.Next) && plans.Next is { } next)
        {
            SendNotice(next);
        }
    }

    public void SendNotice(in TimelineEntry plan)
    {
        PackWriter writer = outbox.BeginOwn(PayloadKind.PlanNotice, TimelineEntry.Fields);
        plan.Write(ref writer);
        outbox.Broadcast(writer.Written);
    }

    private void Repeat(long nowMilliseconds)
    {
        PlanWithdrawal? ofActive = plans.IsActiveWithdrawn ? exclusions.FindWithdrawal(plans.ActiveId) : null;
        bool tellsWithdrawal = ofActive is not null || _withdrawalRepeatsLeft > 0;
        if (tellsWithdrawal)
        {
            _withdrawalRepeatsLeft = Math.Max(0, _withdrawalRepeatsLeft - 1);
            TellWithdrawal(ofActive ?? _withdrawal, nowMilliseconds);
        }

        if (plans.HasNext)
        {
            TellNext(nowMilliseconds);
        }

        _repeatMilliseconds = tellsWithdrawal || plans.HasNext ? pace.After(_repeatTurns, nowMilliseconds) : long.MaxValue;
        _repeatTurns = RelayPace.Longer(_repeatTurns);
    }

    private void Tell(Topics topics, long nowMilliseconds)
    {
        if (_topics == Topics.None)
        {
            _dueMilliseconds = pace.After(1, Math.Max(nowMilliseconds, _pausedUntilMilliseconds));
        }

        _topics |= topics;
    }

    private bool TryTake(Topics topic)
    {
        bool isDue = (_topics & topic) != 0;
        _topics &= ~topic;
        return isDue;
    }
}
