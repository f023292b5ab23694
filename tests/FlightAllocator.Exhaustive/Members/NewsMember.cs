using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.News;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Exhaustive.Members;

/// <summary>A member under a plan that the ground has allocated: it keeps the real logs and book of claims, and sends all the logs that it has.</summary>
internal sealed class NewsMember : Member
{
    private readonly AddedTasks _added;
    private readonly NewsLogs _logs;
    private readonly ClaimBook _book;
    private readonly Newsdesk _desk;
    private readonly OwnNotices _own;
    private NewsMessage? _message;

    public NewsMember(Plan plan, int self)
        : base(plan, self, Stage.Firm)
    {
        _added = new AddedTasks(Limits, new EventLog());
        _logs = new NewsLogs(Limits);
        _book = new ClaimBook(Limits, _added);
        _desk = new Newsdesk(Limits, _logs, _book, new Backlog(Limits, _logs), _added);
        _own = new OwnNotices(Bidder, _logs, _book, _desk, _added);
    }

    public override Message Message => _message!;

    /// <summary>Its message holds all that it has heard.</summary>
    protected override string HeardKey => "";

    /// <summary>As <c>Gossip</c> and <c>NewsDriver</c> do.</summary>
    public override void Hear(Message message)
    {
        var heard = (NewsMessage)message;
        foreach ((int member, Log log) in heard.Logs.Index())
        {
            if (member == View.Self)
            {
                _own.HearOwnLog(new LogPlace(log.Edition, log.Notices.Length));
            }

            foreach ((int count, Notice notice) in member == View.Self ? [] : log.Notices.Index())
            {
                _desk.Hear(member, new LogPlace(log.Edition, count), notice);
            }
        }

        if (heard.Digest == _logs.Digest)
        {
            Bidder.ForgetReserved();
        }

        Answer();
    }

    /// <summary>The last that some other log says of the task is a claim, however poor.</summary>
    public override bool HasBeenWarnedOff(int task) => _message!.Logs.Where((_, member) => member != View.Self).Any(log =>
        log.Notices.LastOrDefault(notice => notice.Subject == task && notice.Kind is NoticeKind.Claim or NoticeKind.Withdrawal).Kind == NoticeKind.Claim);

    protected override void BeginHearing()
    {
        int edition = _message is null ? 0 : _own.Edition + 1;
        _added.Begin(Plan, View.Self);
        _desk.Begin(Plan, View);
        _own.Begin(edition);
    }

    protected override void Answer()
    {
        WorkBudget budget = WorkBudget.Unlimited;
        do
        {
            while (!Bidder.IsBusy && _book.TryTakeChangedTask(out int task))
            {
                Bidder.Learn(task, _book.BestRival(task));
            }
        }
        while (!Bidder.Advance(ref budget));

        _own.Write(nowSeconds: 0);
        Log[] logs = [.. Enumerable.Range(0, View.MemberCount).Select(member => new Log(_logs.EndOf(member).Edition, _logs.Of(member).ToArray()))];
        _message = new NewsMessage(View.Self, logs, _logs.Digest);
    }

    private sealed record Log(int Edition, Notice[] Notices)
    {
        public override string ToString() => $"{Edition}: {string.Join(", ", Notices.Select(notice => $"{notice.Kind} {notice.Subject} {notice.Value}"))}";
    }

    private sealed record NewsMessage(int Sender, Log[] Logs, int Digest) : Message(Sender, $"{Sender} has [{string.Join<Log>("] [", Logs)}]");
}
