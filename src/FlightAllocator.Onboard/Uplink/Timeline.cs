using FlightAllocator.Core.Plans;

namespace FlightAllocator.Onboard.Uplink;

internal enum Place
{
    None,

    /// <summary>Instead of the running plan. A plan that waits for a later start goes on waiting.</summary>
    Running,

    /// <summary>Ahead of a running plan that has not begun, which waits in its turn.</summary>
    Ahead,

    /// <summary>Instead of the waiting plan, if there is one.</summary>
    Waiting,
}

/// <param name="Verdict">Why it has no place, if it has none.</param>
/// <param name="OverruledId">A plan with a later start that it does away with, and that is therefore withdrawn.</param>
internal readonly record struct Placement(Place Place, PlanVerdict Verdict = default, uint? OverruledId = null)
{
    public static implicit operator Placement(Place place) => new(place);

    public static implicit operator Placement(PlanFault fault) => new(Place.None, new PlanVerdict(fault));
}

/// <summary>
/// The plans aboard in the order of their starts, and where one more belongs. Revision numbers order only plans for the same period.
/// Of any two plans, satellites whose clocks agree keep the same, whichever came first, so none is passed to and fro.
/// </summary>
/// <param name="previousStart">Of the plan that the running one took over from, which need not be aboard any more.</param>
/// <param name="now">In ms since 1970. Null if the time is not known, and then no plan is over.</param>
internal readonly struct Timeline(long previousStart, TimelineEntry? previous, TimelineEntry? running, TimelineEntry? waiting, long? now)
{
    /// <summary>A plan that starts within this time is for the present, and not one to keep for later.</summary>
    private const long SoonMilliseconds = 900_000;

    public bool IsOver(in TimelineEntry plan) => plan.IsTimed && now >= plan.End;

    public bool HasBegun(in TimelineEntry plan) => now >= plan.Start;

    /// <param name="isFirstHand">No satellite has placed it yet. Only the first one to do so decides what it overrules.</param>
    public Placement PlaceOf(in TimelineEntry plan, bool isFirstHand)
    {
        if (running is not { } flown)
        {
            return Place.Running;
        }

        if (!plan.IsTimed || !flown.IsTimed)
        {
            return PlaceUntimed(plan, flown);
        }

        bool holdsLivePlan = !IsOver(flown) || (waiting is { } next && !IsOver(next));
        if (IsOver(plan) && holdsLivePlan)
        {
            return PlanFault.Expired;
        }

        if (plan.Start == flown.Start)
        {
            return plan.IsOlderThan(flown) ? PlanFault.Older : Place.Running;
        }

        return plan.Start > flown.Start ? PlaceLater(plan, flown, isFirstHand) : PlaceEarlier(plan, flown, isFirstHand);
    }

    private Placement PlaceUntimed(in TimelineEntry plan, in TimelineEntry flown)
    {
        if (plan.IsOlderThan(flown))
        {
            return PlanFault.Older;
        }

        return waiting is { } next && plan.IsOlderThan(next) ? PlanFault.OlderThanWaiting : Place.Running;
    }

    private Placement PlaceLater(in TimelineEntry plan, in TimelineEntry flown, bool isFirstHand)
    {
        if (waiting is { } same && same.Start == plan.Start)
        {
            return plan.IsOlderThan(same) ? PlanFault.OlderThanWaiting : Place.Waiting;
        }

        bool isFarOff = now < plan.Start - SoonMilliseconds;
        if (plan.Revises(flown) && !isFarOff)
        {
            return Place.Running;
        }

        if ((now is null || HasBegun(plan)) && flown.GoesBackFrom(plan))
        {
            return PlanFault.Older;
        }

        return waiting is { } next && !IsOver(next) ? PlaceBeside(plan, flown, next, isFirstHand) : Place.Waiting;
    }

    /// <summary>Only one plan can wait. That is the earlier, which is needed first, unless the later outranks it.</summary>
    private Placement PlaceBeside(in TimelineEntry plan, in TimelineEntry flown, in TimelineEntry next, bool isFirstHand)
    {
        if (plan.Start > next.Start)
        {
            return plan.Outranks(next) ? Place.Waiting : PlanFault.AnotherIsWaiting;
        }

        if (isFirstHand && plan.Overrules(next))
        {
            return new(Place.Waiting, OverruledId: next.PlanId);
        }

        // It takes over early, so that the waiting plan keeps its place.
        bool cutsIn = IsSoon(plan) && plan.Start < flown.End;
        if (cutsIn || IsOver(flown))
        {
            return Place.Running;
        }

        return next.Outranks(plan) ? PlanFault.OlderThanWaiting : Place.Waiting;
    }

    private Placement PlaceEarlier(in TimelineEntry plan, in TimelineEntry flown, bool isFirstHand)
    {
        if (flown.Revises(plan))
        {
            return PlanFault.Older;
        }

        if (HasBegun(flown) && plan.GoesBackFrom(flown))
        {
            return Place.Running;
        }

        // A late revision of the previous plan is meant only for the time before the running one.
        if (isFirstHand && plan.Overrules(flown) && plan.Start != previousStart)
        {
            return new(Place.Running, OverruledId: flown.PlanId);
        }

        if (IsOver(flown) && !IsOver(plan))
        {
            return Place.Running;
        }

        return HasTakenOver(flown, plan) ? PlanFault.Superseded : Place.Ahead;
    }

    /// <summary>Otherwise it runs only for want of an earlier plan.</summary>
    private bool HasTakenOver(in TimelineEntry flown, in TimelineEntry earlier)
    {
        bool endedPrevious = previous is { } before && !IsOver(before);
        bool hasCutIn = waiting is not null && IsSoon(flown) && flown.Start < earlier.End;
        return now is null || HasBegun(flown) || endedPrevious || hasCutIn;
    }

    private bool IsSoon(in TimelineEntry plan) => now >= plan.Start - SoonMilliseconds;
}
