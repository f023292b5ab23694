using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;

namespace FlightAllocator.Exhaustive.Members;

/// <summary>What a member tells its neighbours. Two with the same key are the same.</summary>
internal abstract record Message(int Sender, string Key);

/// <summary>One satellite's real bidder, without links or clocks. It answers each thing that happens to it in full, and then has a new message.</summary>
internal abstract class Member(Plan plan, int self, Stage stage)
{
    /// <summary>As the ledger stores it.</summary>
    private const int CounterAhead = 4096;

    public abstract Message Message { get; }

    public View View => Bidder.View;

    public int[] Planned => [.. Bidder.Holdings.Planned.ToArray().Select(observation => observation.Task)];

    public int[] Committed => [.. Bidder.Schedule[..Bidder.Holdings.CommittedCount].ToArray().Select(observation => observation.Task)];

    public ReadOnlySpan<Observation> Schedule => Bidder.Schedule;

    public bool MayCommit => Bidder.MayCommit;

    /// <summary>All that its next steps go by. Members with the same key count as one state.</summary>
    public string Key => string.Join(
        '|',
        string.Join(',', View.WinningBids.ToArray()),
        string.Join(',', View.Freshness.ToArray()),
        string.Join(',', Bidder.Schedule.ToArray()),
        Bidder.Holdings.CommittedCount,
        string.Concat(Tasks.Select(task => $"{Bidder.IsLeftToOthers(task)}{View.IsContested(task)}{Bidder.Holdings.IsKept(task)}")),
        Message.Key,
        HeardKey);

    protected Plan Plan => plan;

    protected Limits Limits { get; } = plan.SmallestLimits();

    protected Bidder Bidder { get; } = new(plan.SmallestLimits());

    protected IEnumerable<int> Tasks => Enumerable.Range(0, plan.Tasks.Length);

    /// <summary>What it keeps of the messages that it has heard.</summary>
    protected abstract string HeardKey { get; }

    public void Start() => Begin(ownCounter: 1, leftToOthers: [], held: [], committed: 0);

    public abstract void Hear(Message message);

    public void Commit()
    {
        Bidder.Commit();
        Answer();
    }

    /// <summary>Keeps what <c>PlanProgress</c> stores, and takes it up with the same verbs.</summary>
    public void Reboot()
    {
        Holdings holdings = Bidder.Holdings;
        int committed = holdings.CommittedCount;
        Observation[] held = [.. Bidder.Schedule.ToArray().Where((each, position) => position < committed || (holdings.IsKept(each.Task) && !View.IsContested(each.Task)))];
        Begin(View.Freshness[self] + CounterAhead, [.. Tasks.Where(Bidder.IsLeftToOthers)], held, committed);
    }

    /// <summary>What the cluster's agreement brings about.</summary>
    public void NoteAgreed()
    {
        Bidder.ForgetReserved();
        Answer();
    }

    /// <summary>Judged from the messages alone, and not from the view: since its boot it has had word that must stop it from committing the task.</summary>
    public abstract bool HasBeenWarnedOff(int task);

    /// <summary>Comes when the bidder has begun, with all that it had stored.</summary>
    protected abstract void BeginHearing();

    /// <summary>Lets the bidder settle, and makes the message.</summary>
    protected abstract void Answer();

    private void Begin(long ownCounter, int[] leftToOthers, Observation[] held, int committed)
    {
        WorkBudget budget = WorkBudget.Unlimited;
        Bidder.Begin(plan, self, ownCounter);
        Array.ForEach(leftToOthers, Bidder.Reserve);
        Bidder.Enter(stage == Stage.Firm ? StageCode.Firm : default, agreed: false, keep: false, ref budget);
        foreach ((int position, Observation observation) in held.Index())
        {
            Bidder.Restore(observation, committed: position < committed);
        }

        BeginHearing();
        Answer();
    }
}
