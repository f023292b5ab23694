namespace FlightAllocator.Core.Plans;

/// <summary>Verdicts in an operator's words, for the log and the ground. It allocates.</summary>
internal static class PlanFaultText
{
    public static string Describe(PlanVerdict verdict) => verdict.Fault switch
    {
        PlanFault.None => "accepted",
        PlanFault.Malformed => "it is damaged, or not a plan",
        PlanFault.UnknownVersion => $"its format is newer than version {verdict.Detail}, the newest that this release reads",
        PlanFault.BadSignature => "it is not signed with the ground key",
        PlanFault.Older => "it is older than the running plan; give the mission a higher `revision` to replace that",
        PlanFault.TooManyBytes => $"it is longer than the limit of {verdict.Detail} bytes",
        PlanFault.TooManySatellites => $"it has more satellites than the limit of {verdict.Detail}",
        PlanFault.TooManyTasks => $"it has more tasks than the limit of {verdict.Detail}",
        PlanFault.TooManyBlackouts => $"it has more blackouts than the limit of {verdict.Detail}",
        PlanFault.BundleTooLarge => $"a bundle limit is above the onboard limit of {verdict.Detail}",
        PlanFault.TooLong => $"it lasts longer than the limit of {verdict.Detail} hours",
        PlanFault.BadHeader => "a setting for the whole plan is out of range, or it has no satellite",
        PlanFault.BadSatellite => $"the satellite at index {verdict.Detail} has a setting out of range",
        PlanFault.BadOrbit => $"the satellite at index {verdict.Detail} has orbital elements out of range",
        PlanFault.DeepSpaceOrbit => $"the satellite at index {verdict.Detail} has a deep-space orbit (a period of 225 minutes or more)",
        PlanFault.BadTask => $"the task at index {verdict.Detail} has a field out of range",
        PlanFault.BadBlackout => $"the blackout at index {verdict.Detail} has a field out of range",
        PlanFault.RepeatedAddress => $"the satellite at index {verdict.Detail} has the address of an earlier one",
        PlanFault.NotAMember => $"none of its satellites has this node's address, {verdict.Detail}",
        PlanFault.AddressTooWide => $"the satellite at index {verdict.Detail} has an address above 30, the highest in CSP 1",
        PlanFault.TooManyAddedTasks => $"it keeps room for more added tasks than the limit of {verdict.Detail}; lower `added_tasks_per_satellite`, or raise `limits.added_tasks`",
        PlanFault.AnotherIsWaiting => "an earlier plan is still waiting to start; send this one after that has taken over, or first send `withdraw-plan`, or give it a higher `revision` to replace that",
        PlanFault.UnknownField => $"it uses optional field {verdict.Detail}, which this release does not know and may not ignore; upgrade, or build the plan without that feature",
        PlanFault.BadFirstAllocation => $"the task at index {verdict.Detail} has a first owner or start that does not fit the plan",
        PlanFault.FirstBundleTooLarge => $"the first allocation gives the satellite at index {verdict.Detail} more tasks than its bundle limit",
        PlanFault.Expired => "it is over by the node's clock, and a plan aboard is not; check its `start`",
        PlanFault.OlderThanWaiting => "it is older than the waiting plan; give the mission a higher `revision` to replace that",
        PlanFault.Superseded => "a plan with a later start has taken over; to replace that, give the mission a higher `revision` and a `start` no earlier than that plan's",
        PlanFault.Withdrawn => "it was withdrawn after it was signed; uplink it again",
        PlanFault.AnotherIsArriving => $"another station is uplinking another plan, which is {verdict.Detail}% aboard; send this one again when that is done",
        PlanFault.BadDifference => "it came as a difference, and could not be rebuilt from any plan aboard",
        _ => $"reason {(int)verdict.Fault}, which this release does not know",
    };
}
