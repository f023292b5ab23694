using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>Files each notice, own or heard: in its log, in the book, and in the backlog of what to pass on.</summary>
internal sealed class Newsdesk(Limits limits, NewsLogs logs, ClaimBook book, Backlog backlog, AddedTasks added)
{
    /// <summary>A claim for a time so near the horizon cannot wait for a beacon at every hop, or had better not.</summary>
    private const double ImminentSeconds = 60;
    private const double NearSeconds = 600;

    /// <summary>Members whose log is in a new edition that has not yet said all that stands. Until then, what the old one said holds too.</summary>
    private readonly BitSet _restating = new(limits.Satellites);
    private int _firstAddedTask;

    /// <summary>What starts before this, in seconds from the plan's start, is due to be committed.</summary>
    public double HorizonSeconds { get; set; }

    /// <summary>There is airtime to spare for what is near, and not only for what is imminent.</summary>
    public bool HasAirtime { get; set; }

    /// <summary>Another member has asked for a new edition of every log.</summary>
    public bool HasHeardDispute { get; set; }

    public void Begin(Plan plan, View view)
    {
        HasHeardDispute = false;
        _firstAddedTask = plan.Tasks.Length;
        _restating.Clear();
        logs.Begin(view.MemberCount, view.TaskCount, plan.AddedTaskSlots);
        book.Begin(plan, view);
        backlog.Begin();
    }

    /// <summary>Files a heard notice if it is the next of its log. Any other is known already, or will be asked for.</summary>
    public void Hear(int member, LogPlace place, Notice notice)
    {
        if (place.Count == 0 && place.Edition > logs.EndOf(member).Edition)
        {
            StartEdition(member, place.Edition);
        }

        bool lacksDefinition = notice.Kind == NoticeKind.Added && !added.Knows(notice.Subject, notice.Value);
        if (place == logs.EndOf(member) && !lacksDefinition && !logs.IsFull(member))
        {
            File(member, notice);
            HasHeardDispute |= notice.Kind == NoticeKind.Dispute;
        }
    }

    public void StartEdition(int member, int edition)
    {
        logs.StartEdition(member, edition);
        backlog.NoteNewEdition(member);
        _restating.Add(member);
    }

    public void File(int member, Notice notice)
    {
        backlog.NoteNew(member, IsUrgent(notice));
        logs.Append(member, notice);
        book.Apply(member, notice);
        if (notice.Kind == NoticeKind.Heartbeat && _restating.Contains(member))
        {
            EndRestating(member);
        }
    }

    /// <summary>Alerts, what becomes of them, and whatever may stop an observation that is near.</summary>
    public bool IsUrgent(Notice notice) => notice.Kind switch
    {
        NoticeKind.Added or NoticeKind.Release => true,
        NoticeKind.Withdrawal => notice.Subject >= _firstAddedTask || IsContestNear(notice.Subject),
        NoticeKind.Claim when ClaimBook.IsTimed(notice.Value) => notice.Subject >= _firstAddedTask || IsNear(notice.Value),
        NoticeKind.Claim => notice.Value != ClaimLevel.Done,
        _ => false,
    };

    private bool IsNear(int bid) => ClaimBook.IsTimed(bid) && Math.Abs(book.Scale.StartOf(bid) - HorizonSeconds) < (HasAirtime ? NearSeconds : ImminentSeconds);

    /// <summary>The winner commits only once it has heard that its rivals have withdrawn.</summary>
    private bool IsContestNear(int task) => book.BestRival(task).Bid is var bid && IsNear(bid) && book.Scale.StartOf(bid) > HorizonSeconds;

    /// <summary>An edition's first heartbeat follows all that stands, so nothing else of the old one does.</summary>
    private void EndRestating(int member)
    {
        _restating.Remove(member);
        book.Reset(member);
        foreach (Notice notice in logs.Of(member))
        {
            book.Apply(member, notice);
        }
    }
}
