using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>
/// Spreads the running and the waiting plan over the crosslinks. A satellite that hears a frame of another plan says which it has.
/// One that has a place for such a plan asks for it, and a holder offers it, with the ground's signature. A neighbour of the first
/// release never asks, so it is offered whatever is newer by its own rule.
/// </summary>
internal sealed class PlanRelay(
    PlanStore plans, PlanIntake intake, Differences differences, Exclusions exclusions, NeighbourPlans neighbours, PlanAnnouncer announcer, PlanTransfer transfer, Outbox outbox, RelayPace pace)
{
    private const int MostUnansweredRequests = 6;

    /// <summary>The last two plans to be heard of that had a place here: as a rule, a neighbour's running and waiting ones.</summary>
    private readonly (TimelineEntry Plan, int RequestsLeft)[] _sought = new (TimelineEntry, int)[2];
    private long _requestAtMilliseconds;

    /// <summary>The plan that it is about to offer.</summary>
    private uint _offered;
    private OfferStep _offerStep;
    private long _offerAtMilliseconds;

    private enum OfferStep
    {
        None,

        /// <summary>An offer has no room for its plan's period, so a notice goes just before it.</summary>
        Notice,

        /// <summary>A neighbour that holds its base takes this, and passes over the offer of the whole.</summary>
        Difference,
        Offer,
    }

    public bool IsSending => transfer.IsSending;

    /// <summary>A neighbour has a plan that this satellite would be flying by now, if it had accepted it.</summary>
    public bool KnowsOfNewerPlan => plans.IsOvertakenBy(_sought[0].Plan) || plans.IsOvertakenBy(_sought[1].Plan);

    /// <summary>A plan has been accepted or activated.</summary>
    public void Begin()
    {
        neighbours.Clear();
        announcer.Begin();
    }

    /// <summary>A neighbour has sent a frame of the plan that it runs.</summary>
    public void HearPlan(int source, uint planId, long nowMilliseconds)
    {
        // The way back may be open only now and then, so it goes on asking for as long as it hears a holder.
        if (planId != 0 && IndexOf(planId) is { } index)
        {
            _sought[index].RequestsLeft = MostUnansweredRequests;
        }

        if (planId == plans.ActiveId)
        {
            neighbours.HearSamePlan(source);
        }
        else if (!transfer.IsReceiving && neighbours.HearOtherPlan(source, planId, nowMilliseconds))
        {
            announcer.TellPlans(nowMilliseconds);
        }
    }

    /// <summary>Sends a frame if one is due and the air is clear. Returns when to come again.</summary>
    public long Cycle(long nowMilliseconds)
    {
        long offer = _offerStep == OfferStep.None ? long.MaxValue : _offerAtMilliseconds;
        long request = NextSought(nowMilliseconds) is null ? long.MaxValue : _requestAtMilliseconds;
        long announcement = announcer.DueMilliseconds(nowMilliseconds);
        long due = Math.Min(Math.Min(offer, request), Math.Min(announcement, transfer.WantMilliseconds));
        if (!IsSending && due > nowMilliseconds)
        {
            return due;
        }

        if (!outbox.IsClear(nowMilliseconds))
        {
            return outbox.ClearMilliseconds(nowMilliseconds);
        }

        if (offer <= nowMilliseconds)
        {
            SendOfferStep();
        }
        else if (request <= nowMilliseconds)
        {
            SendRequest(nowMilliseconds);
        }
        else if (announcement <= nowMilliseconds)
        {
            announcer.Send(nowMilliseconds);
        }
        else if (transfer.WantMilliseconds <= nowMilliseconds)
        {
            transfer.SendWant(nowMilliseconds);
        }
        else
        {
            transfer.SendChunk();
            neighbours.NoteTransfer(nowMilliseconds);
        }

        return outbox.ClearMilliseconds(nowMilliseconds);
    }

    public DropCause? TakeNotice(int source, ref PackReader reader, int fields, long nowMilliseconds)
    {
        bool isFirstRelease = fields < TimelineEntry.Fields;
        TimelineEntry theirs = isFirstRelease ? GuessLength(PlanNotice.Read(ref reader)) : TimelineEntry.Read(ref reader);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        neighbours.NoteNotice(source, isFirstRelease);
        if (theirs.PlanId == 0)
        {
            AnswerRequest(theirs, nowMilliseconds);
        }
        else if (intake.HasPlaceFor(theirs))
        {
            Seek(theirs, nowMilliseconds);
        }
        else if (isFirstRelease)
        {
            OfferWhatIsNewer(source, theirs, nowMilliseconds);
        }
        else if (exclusions.FindWithdrawal(theirs.PlanId) is { } withdrawal && theirs.Signed < withdrawal.SignedBefore)
        {
            announcer.TellWithdrawal(withdrawal, nowMilliseconds);
        }
        else if (plans.Running is { } running && theirs.IsOlderThan(running) && !plans.Holds(theirs.PlanId))
        {
            // This may be all that is heard of it in a short contact. Only the newer answers, so two cannot go on for ever.
            announcer.TellPlans(nowMilliseconds);
        }

        return null;
    }

    public DropCause? TakeWithdrawal(ref PackReader reader, long nowMilliseconds)
    {
        var withdrawal = PlanWithdrawal.Read(ref reader);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        if (exclusions.WasForgotten(withdrawal))
        {
            return DropCause.OutOfRange;
        }

        announcer.Withdraw(withdrawal);
        if (plans.Holds(withdrawal.PlanId))
        {
            // The ground has sent it again since, which the neighbour does not know.
            announcer.TellPlans(nowMilliseconds);
        }

        return null;
    }

    public DropCause? TakeOffer(int source, ref PackReader reader, bool isDifference, long nowMilliseconds)
    {
        var offer = PlanOffer.Read(ref reader, isDifference, out ReadOnlySpan<byte> signature);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        bool isWanted = plans.Running is null || (IndexOf(offer.PlanId) is { } index && intake.HasPlaceFor(_sought[index].Plan));
        if (isWanted && MayFetch(offer.PlanId) && !transfer.IsReceiving && intake.OfferFromNeighbour(offer, signature, nowMilliseconds))
        {
            transfer.Fetch(offer.TransferId, source, nowMilliseconds);
        }
        else if (offer.PlanId == _offered)
        {
            // Somebody else has answered.
            _offerStep = OfferStep.None;
        }

        return null;
    }

    public DropCause? TakeWant(ref PackReader reader, long nowMilliseconds)
    {
        neighbours.NoteTransfer(nowMilliseconds);
        return transfer.TakeWant(ref reader);
    }

    public DropCause? TakeChunk(ref PackReader reader, long nowMilliseconds)
    {
        neighbours.NoteTransfer(nowMilliseconds);
        return transfer.TakeChunk(ref reader, nowMilliseconds);
    }

    private static bool IsMeant(TimelineEntry? held, in TimelineEntry request) => held?.Start == request.Start && held.Value.Notice.Revision == request.Notice.Revision;

    /// <summary>The first release does not give a plan's length. Until a plan with a start has been seen, it is taken to be like the running one.</summary>
    private TimelineEntry GuessLength(in PlanNotice notice) => new(notice, notice.StartUnixMilliseconds == 0 ? 0 : plans.Running?.DurationSeconds ?? 0);

    /// <summary>With no other, it would fly the neighbours' waiting plan at once, and those of the first release would follow it.</summary>
    private bool MayFetch(uint planId) => plans.Running is not null || planId == plans.ActiveId || neighbours.IsRun(planId);

    /// <summary>A request is a plan's notice without its id. One that is all zero is for whichever plan is running.</summary>
    private void AnswerRequest(in TimelineEntry request, long nowMilliseconds)
    {
        if (request.Notice == default)
        {
            Offer(plans.Running, nowMilliseconds);
            announcer.TellNext(nowMilliseconds);
        }
        else if (IsMeant(plans.Running, request))
        {
            Offer(plans.Running, nowMilliseconds);
        }
        else if (IsMeant(plans.Next, request))
        {
            Offer(plans.Next, nowMilliseconds);
        }
    }

    /// <summary>By the first release's rule a higher revision wins whatever its period, so it is not led back to a plan that it is done with.</summary>
    private void OfferWhatIsNewer(int source, in TimelineEntry theirs, long nowMilliseconds)
    {
        bool hasMovedOn = plans.HasNext && neighbours.Runs(source, plans.NextId);
        if (plans.Running is { } running && theirs.IsOlderThan(running) && !hasMovedOn && !plans.Timeline.IsOver(running))
        {
            Offer(running, nowMilliseconds);
        }
        else if (plans.Next is { } next && theirs.IsOlderThan(next))
        {
            Offer(next, nowMilliseconds);
        }
    }

    private void Offer(TimelineEntry? plan, long nowMilliseconds)
    {
        if (plan is { } held && _offerStep == OfferStep.None)
        {
            _offered = held.PlanId;
            _offerStep = OfferStep.Notice;
            _offerAtMilliseconds = pace.After(1, nowMilliseconds);
        }
    }

    private void SendOfferStep()
    {
        if (plans.EntryOf(_offered) is not { } plan)
        {
            _offerStep = OfferStep.None;
        }
        else if (_offerStep == OfferStep.Notice)
        {
            announcer.SendNotice(plan);
            _offerStep = OfferStep.Difference;
        }
        else if (_offerStep == OfferStep.Difference && differences.HasOneFor(_offered))
        {
            PackWriter writer = outbox.BeginOwn(PayloadKind.RelayDifference, PlanOffer.DifferenceFields);
            differences.WriteOffer(ref writer);
            outbox.Broadcast(writer.Written);
            _offerStep = OfferStep.Offer;
        }
        else
        {
            PackWriter writer = outbox.BeginOwn(PayloadKind.RelayOffer, PlanOffer.Fields);
            plans.WriteOffer(ref writer, _offered);
            outbox.Broadcast(writer.Written);
            _offerStep = OfferStep.None;
        }
    }

    private void Seek(in TimelineEntry plan, long nowMilliseconds)
    {
        if (IndexOf(plan.PlanId) != 0)
        {
            _sought[1] = _sought[0];
        }

        _sought[0] = (plan, MostUnansweredRequests);

        // An offer may be about to follow, and then no request is needed.
        if (_requestAtMilliseconds < nowMilliseconds)
        {
            _requestAtMilliseconds = pace.After(1, nowMilliseconds);
        }
    }

    private int? IndexOf(uint planId)
    {
        if (_sought[0].Plan.PlanId == planId)
        {
            return 0;
        }

        return _sought[1].Plan.PlanId == planId ? 1 : null;
    }

    /// <summary>The earlier plan is needed first.</summary>
    private int? NextSought(long nowMilliseconds)
    {
        int? first = null;
        for (int index = 0; index < _sought.Length && !transfer.IsReceiving; index++)
        {
            (TimelineEntry plan, int requestsLeft) = _sought[index];
            bool isFirst = first is not { } other || plan.Start < _sought[other].Plan.Start;
            if (requestsLeft > 0 && isFirst && MayFetch(plan.PlanId) && intake.Wants(plan, nowMilliseconds))
            {
                first = index;
            }
        }

        return first;
    }

    /// <summary>To the first release too, the notice without its id is just older than the plan, which is therefore offered.</summary>
    private void SendRequest(long nowMilliseconds)
    {
        ref (TimelineEntry Plan, int RequestsLeft) sought = ref _sought[NextSought(nowMilliseconds)!.Value];
        announcer.SendNotice(sought.Plan with { Notice = sought.Plan.Notice with { PlanId = 0 } });
        sought.RequestsLeft--;
        _requestAtMilliseconds = pace.After(RelayPace.PauseTurns, nowMilliseconds);
    }
}
