using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Exhaustive.Members;

/// <summary>A member under a plan that is allocated on board: it sends whole views, and runs the rules on its neighbours'.</summary>
internal sealed class ViewMember(Plan plan, int self, Stage stage) : Member(plan, self, stage)
{
    private readonly SortedDictionary<int, HeardView> _mirrors = [];

    /// <summary>The tasks that a message since its boot has shown as committed by another.</summary>
    private readonly SortedSet<int> _committedElsewhere = [];
    private ViewMessage? _message;

    public override Message Message => _message!;

    protected override string HeardKey => $"{string.Join(';', _mirrors.Values.Select(mirror => mirror.Message.Key))}/{string.Concat(_committedElsewhere)}";

    public override void Hear(Message message)
    {
        var heard = (ViewMessage)message;
        _mirrors[heard.Sender] = new HeardView(heard);
        _committedElsewhere.UnionWith(Tasks.Where(task => heard.Claims[task].Bid == ClaimLevel.Committed && heard.Claims[task].Owner != View.Self));
        Answer();
    }

    public override bool HasBeenWarnedOff(int task) => _committedElsewhere.Contains(task);

    protected override void BeginHearing()
    {
        _mirrors.Clear();
        _committedElsewhere.Clear();
        _message = null;
    }

    /// <summary>As <c>AuctionDriver</c> and <c>Exchange</c> do in a turn.</summary>
    protected override void Answer()
    {
        WorkBudget budget = WorkBudget.Unlimited;
        INeighbourView[] mirrors = [.. _mirrors.Values];
        if (!Bidder.IsBusy)
        {
            Bidder.Merge(mirrors, ref budget);
        }

        while (!Bidder.IsSettled)
        {
            Bidder.Advance(ref budget);
            Bidder.Merge(mirrors, ref budget);
        }

        if (_message is { } last && Tasks.Any(task => (View.IsOwn(task) || last.Claims[task].Owner == View.Self) && View.WinningBids[task] != last.Claims[task]))
        {
            Bidder.AdvanceOwnCounter();
        }

        _message = new ViewMessage(View.Self, View.WinningBids.ToArray(), View.Freshness.ToArray());
    }

    private sealed record ViewMessage(int Sender, Claim[] Claims, long[] Freshness) : Message(Sender, $"{Sender} says ({string.Join(", ", Claims)}) at s = {string.Join(' ', Freshness)}");

    private sealed class HeardView(ViewMessage message) : INeighbourView
    {
        public ViewMessage Message => message;

        public bool IsWhole => true;

        public bool IsMerged { get; private set; }

        public ViewSnapshot Snapshot => new(message.Sender, message.Claims, message.Freshness);

        public void NoteMerged() => IsMerged = true;
    }
}
