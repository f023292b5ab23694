using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Uplink;

/// <summary>Works out what a plan will do to a node, from its status and the plans at hand, by the rules that the node itself uses.</summary>
internal sealed class Forecaster(Plan plan, PlanOffer offer, PlanShelf shelf)
{
    private readonly Dictionary<uint, PlanComparison?> _comparisons = [];

    private TimelineEntry Entry => TimelineEntry.Of(plan.Header, offer);

    public Outlook For(int node, in NodeStatus status)
    {
        var outlook = new Outlook(status.PlanId, status.NextPlanId, status.IsFirstRelease);
        if (offer.PlanId == status.PlanId || offer.PlanId == status.NextPlanId)
        {
            return outlook with { Kind = ChangeKind.None, WaitingFate = WaitingFate.Stays };
        }

        outlook = outlook with { Running = CompareWith(status.PlanId), Waiting = CompareWith(status.NextPlanId) };
        Placement? placement = PlaceOn(node, status, outlook);
        return outlook with { Kind = KindFor(outlook), Verdict = placement?.Verdict ?? default, WaitingFate = FateOf(outlook, placement) };
    }

    private PlanComparison? CompareWith(uint id)
    {
        if (id != 0 && !_comparisons.ContainsKey(id))
        {
            _comparisons[id] = shelf.Find(id) is { } old ? new PlanComparison(old, plan) : null;
        }

        return _comparisons.GetValueOrDefault(id);
    }

    private ChangeKind KindFor(Outlook outlook)
    {
        if (outlook.Running is not { } running)
        {
            return outlook.RunningId == 0 ? ChangeKind.First : ChangeKind.Unknown;
        }

        if (!PlanKinship.Revises(plan.Header, offer.SignedUnixMilliseconds, running.Old.Plan.Header))
        {
            return ChangeKind.Next;
        }

        return plan.Header.IsAfresh ? ChangeKind.Afresh : ChangeKind.Revision;
    }

    /// <summary>Null if a plan that decides it is not at hand.</summary>
    private Placement? PlaceOn(int node, in NodeStatus status, Outlook outlook)
    {
        if (outlook.IsFirstRelease && OptionalFields.UsedBy(plan).Length > 0)
        {
            return new Placement(Place.None, new PlanVerdict(PlanFault.UnknownVersion, 1));
        }

        if (plan.IndexOfAddress(node) < 0)
        {
            return new Placement(Place.None, new PlanVerdict(PlanFault.NotAMember, node));
        }

        TimelineEntry? running = EntryOf(outlook.Running);
        TimelineEntry? waiting = EntryOf(outlook.Waiting);
        if ((running is null && outlook.RunningId != 0) || (waiting is null && outlook.WaitingId != 0))
        {
            return null;
        }

        if (outlook.IsFirstRelease)
        {
            return PlaceOnFirstRelease(running, waiting);
        }

        long now = status.Alerts.HasFlag(NodeAlerts.ClockUntrusted) ? offer.SignedUnixMilliseconds : status.UnixMilliseconds;
        TimelineEntry? flown = status.Alerts.HasFlag(NodeAlerts.PlanWithdrawn) ? null : running;
        return new Timeline(previousStart: 0, previous: null, flown, waiting, now).PlaceOf(Entry, isFirstHand: true);
    }

    /// <summary>There any plan that is accepted takes the waiting one's place.</summary>
    private Placement PlaceOnFirstRelease(TimelineEntry? running, TimelineEntry? waiting)
    {
        if ((waiting ?? running) is { } newest && Entry.IsOlderThan(newest))
        {
            return waiting is null ? PlanFault.Older : PlanFault.OlderThanWaiting;
        }

        bool followsWaiting = waiting?.Notice.Revision == plan.Header.Revision && Entry.Start > waiting?.Start;
        return followsWaiting ? PlanFault.AnotherIsWaiting : Place.Waiting;
    }

    /// <summary>When it was signed is not known, except that it was before this plan.</summary>
    private TimelineEntry? EntryOf(PlanComparison? held) =>
        held is null ? null : TimelineEntry.Of(held.Old.Plan.Header, new PlanOffer(held.OldId, 0, offer.SignedUnixMilliseconds - 1));

    private WaitingFate FateOf(Outlook outlook, Placement? placement) => placement switch
    {
        null => WaitingFate.Unknown,
        { Place: Place.None } => WaitingFate.Stays,
        { Place: Place.Running, OverruledId: null } when EntryOf(outlook.Waiting)?.Start > Entry.Start => WaitingFate.Stays,
        _ => WaitingFate.Replaced,
    };
}
