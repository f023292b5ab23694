namespace FlightAllocator.Core.Plans;

/// <summary>Tells a revision, which goes on with the same work, from a successor, which observes its targets anew.</summary>
internal static class PlanKinship
{
    /// <summary>
    /// A revision has the same start. With another start, as <c>start: now</c> gives, it has a higher revision number, lies
    /// mostly within the other plan, and was not sent ahead of a later start.
    /// </summary>
    /// <param name="signedUnixMilliseconds">When the ground signed <paramref name="plan"/>.</param>
    public static bool Revises(in PlanHeader plan, long signedUnixMilliseconds, in PlanHeader other)
    {
        if (plan.Model != other.Model)
        {
            return false;
        }

        if (plan.StartUnixMilliseconds == other.StartUnixMilliseconds)
        {
            return true;
        }

        double laterSeconds = (plan.StartUnixMilliseconds - other.StartUnixMilliseconds) / 1000.0;
        double sharedSeconds = Math.Min(laterSeconds + plan.DurationSeconds, other.DurationSeconds) - Math.Max(0, laterSeconds);
        bool wasSentAhead = laterSeconds > 0 && signedUnixMilliseconds < plan.StartUnixMilliseconds;
        return plan.Revision > other.Revision && sharedSeconds > plan.DurationSeconds / 2 && !wasSentAhead;
    }
}
