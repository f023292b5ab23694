using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// What the logs come to: every member's claim to every task, starting from the ground's allocation, and who is counted lost.
/// It keeps the losing claims too, so each notice takes effect by itself, whatever else has or has not come.
/// </summary>
internal sealed class ClaimBook(Limits limits, AddedTasks added)
{
    private const int HeartbeatsBeforeTheStart = 16_384;
    private const int HeartbeatsPerStep = 8;

    /// <summary>A row for each member, with 0 where it has no claim.</summary>
    private readonly ushort[] _bids = new ushort[limits.Satellites * limits.Tasks];

    /// <summary>A row for each member: the generation of each slot that its claims are about.</summary>
    private readonly ushort[] _generations = new ushort[limits.Satellites * limits.AddedTasks];
    private readonly Life[] _lives = new Life[limits.Satellites];
    private readonly BitSet _changedTasks = new(limits.Tasks);
    private readonly BitSet _changedMembers = new(limits.Satellites);

    /// <summary>Tasks whose first owner is presumed to have let go, until its log says what became of them.</summary>
    private readonly BitSet _presumedLetGo = new(limits.Tasks);
    private Plan? _plan;
    private int _self;
    private int _members;
    private int _tasks;

    public TimedBidScale Scale { get; private set; }

    /// <summary>Rises with every claim and withdrawal.</summary>
    public long Revision { get; private set; }

    private Plan Plan => _plan ?? throw new InvalidOperationException("Begin comes first.");

    /// <summary>It tells when the observation starts, which a <see cref="ClaimLevel"/> does not.</summary>
    public static bool IsTimed(int bid) => bid is > 0 and < ClaimLevel.Firm;

    /// <param name="view">As it stands at the plan's beginning, or after a reboot.</param>
    public void Begin(Plan plan, View view)
    {
        _plan = plan;
        _self = view.Self;
        _members = view.MemberCount;
        _tasks = view.TaskCount;
        Scale = new TimedBidScale(plan.Header);
        Revision = 0;
        Array.Fill(_lives, Life.New);
        _presumedLetGo.Clear();
        for (int member = 0; member < _members; member++)
        {
            Reset(member);
        }

        for (int task = 0; task < plan.Tasks.Length; task++)
        {
            // It stores only uncontested claims, so if it holds a task that was first another's, that one has let go or was released.
            int firstOwner = plan.Tasks[task].FirstOwner;
            if (view.IsOwn(task) && firstOwner != PlanTask.NoOwner && firstOwner != _self)
            {
                _presumedLetGo.Add(task);
            }
        }

        _changedTasks.Clear();
        _changedMembers.Clear();
    }

    public ReadOnlySpan<ushort> BidsOf(int member) => RowOf(member);

    /// <summary>The last heartbeat that there can be outlasts every release, since its member has no way left to answer one.</summary>
    public bool IsReleased(int member) => _lives[member].ReleasedAfter >= _lives[member].Heartbeat && _lives[member].Heartbeat < ushort.MaxValue;

    /// <summary>The number of the member's latest heartbeat.</summary>
    public int HeartbeatOf(int member) => _lives[member].Heartbeat;

    /// <summary>
    /// The number that shows a member alive to all who have released it. Once the plan has started it also rises with the time,
    /// so that it goes on rising after a reboot or a loss of storage.
    /// </summary>
    public int NextHeartbeatOf(int member, double nowSeconds = 0)
    {
        double steps = Math.Min(TimedBidScale.Steps, nowSeconds / Scale.StepSeconds);
        int byTime = nowSeconds > 0 ? HeartbeatsBeforeTheStart + (int)(HeartbeatsPerStep * steps) : 0;
        int next = Math.Max(_lives[member].Heartbeat, _lives[member].ReleasedAfter) + 1;
        return Math.Min(ushort.MaxValue, Math.Max(byTime, next));
    }

    /// <summary>Takes a member back to what the ground gave it, for a new edition of its log to be applied to.</summary>
    public void Reset(int member)
    {
        Span<ushort> bids = RowOf(member);
        bids.Clear();
        GenerationsOf(member).Clear();
        ReadOnlySpan<PlanTask> tasks = Plan.Tasks;
        for (int task = 0; task < _tasks; task++)
        {
            _changedTasks.Add(task);
            if (task < tasks.Length && tasks[task].FirstOwner == member)
            {
                bids[task] = (ushort)Scale.FirstClaimOf(tasks[task]).Bid;
                _presumedLetGo.Remove(task);
            }
        }
    }

    public void Apply(int member, Notice notice)
    {
        switch (notice.Kind)
        {
            case NoticeKind.Claim or NoticeKind.Withdrawal:
                SetBid(member, notice.Subject, IsBehind(member, notice.Subject) ? 0 : notice.Value);
                break;
            case NoticeKind.Added or NoticeKind.Renewal when notice.Value > GenerationsOf(member)[notice.Subject]:
                GenerationsOf(member)[notice.Subject] = (ushort)notice.Value;
                SetBid(member, added.TaskIn(notice.Subject), 0);
                break;
            case NoticeKind.Heartbeat:
                MarkDone(member, beforeStep: notice.Subject);
                Change(member, _lives[member] with { Heartbeat = Math.Max(notice.Value, _lives[member].Heartbeat) });
                _changedMembers.Add(member);
                break;
            case NoticeKind.Release:
                Life life = _lives[notice.Subject];
                Change(notice.Subject, life with { ReleasedAfter = Math.Max(notice.Value, life.ReleasedAfter) });
                break;
        }
    }

    /// <summary>What the member's log says of this task is about an earlier one in its slot.</summary>
    public bool IsBehind(int member, int task)
    {
        int slot = task - Plan.Tasks.Length;
        return slot >= 0 && GenerationsOf(member)[slot] < added.GenerationOf(slot);
    }

    /// <summary>A slot has begun a new generation, so the claims to its last task are void.</summary>
    public void Renew(int slot)
    {
        int task = added.TaskIn(slot);
        for (int member = 0; member < _members; member++)
        {
            SetBid(member, task, IsBehind(member, task) ? 0 : RowOf(member)[task]);
        }
    }

    /// <summary>A task whose <see cref="BestRival"/> may have changed since it was last taken.</summary>
    public bool TryTakeChangedTask(out int task) => _changedTasks.TryTakeLowest(out task);

    /// <summary>A member that has had a heartbeat, or been released, since it was last taken.</summary>
    public bool TryTakeChangedMember(out int member) => _changedMembers.TryTakeLowest(out member);

    /// <summary>The best claim of any other satellite.</summary>
    public Claim BestRival(int task)
    {
        Claim best = Claim.None;
        for (int member = 0; member < _members; member++)
        {
            Claim claim = RivalClaim(member, task);
            best = claim.Beats(best) ? claim : best;
        }

        return best;
    }

    private Span<ushort> RowOf(int member) => _bids.AsSpan(member * _tasks, _tasks);

    private Span<ushort> GenerationsOf(int member) => _generations.AsSpan(member * Plan.AddedTaskSlots, Plan.AddedTaskSlots);

    private void SetBid(int member, int task, int bid)
    {
        RowOf(member)[task] = (ushort)bid;
        if (IsPresumedLetGo(member, task))
        {
            _presumedLetGo.Remove(task);
        }

        _changedTasks.Add(task);
        Revision++;
    }

    private Claim RivalClaim(int member, int task)
    {
        int bid = _bids[(member * _tasks) + task];
        if (bid == 0 || member == _self)
        {
            return Claim.None;
        }

        var claim = new Claim(bid, member);
        return claim.IsFinished || !(IsReleased(member) || IsPresumedLetGo(member, task)) ? claim : Claim.None;
    }

    private bool IsPresumedLetGo(int member, int task) => _presumedLetGo.Contains(task) && Plan.Tasks[task].FirstOwner == member;

    private void MarkDone(int member, int beforeStep)
    {
        Span<ushort> bids = RowOf(member);
        for (int task = 0; task < bids.Length; task++)
        {
            if (IsTimed(bids[task]) && TimedBidScale.StepOf(bids[task]) < beforeStep)
            {
                bids[task] = ClaimLevel.Done;
                _changedTasks.Add(task);
            }
        }
    }

    private void Change(int member, Life life)
    {
        bool wasReleased = IsReleased(member);
        _lives[member] = life;
        if (wasReleased == IsReleased(member))
        {
            return;
        }

        _changedMembers.Add(member);
        ReadOnlySpan<ushort> bids = RowOf(member);
        for (int task = 0; task < bids.Length; task++)
        {
            if (bids[task] != 0)
            {
                _changedTasks.Add(task);
            }
        }
    }

    /// <param name="ReleasedAfter">The latest heartbeat after which anyone has counted it lost.</param>
    private readonly record struct Life(int Heartbeat, int ReleasedAfter)
    {
        public static Life New => new(Heartbeat: 0, ReleasedAfter: -1);
    }
}
