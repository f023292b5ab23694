namespace FlightAllocator.Protocol.Commands;

/// <summary>The first field of a command. Its arguments follow; see <see cref="CommandDictionary"/>.</summary>
internal enum Opcode
{
    NoOp = 0,
    ReadReport = 1,
    OfferPlan = 2,
    ResetCounters = 3,
    Hold = 4,
    Resume = 5,
    AddTask = 6,
    CancelTask = 7,
    ReportDone = 8,
    ReportFailed = 9,
    SetCloud = 10,
    SetPosition = 11,
    SetBattery = 12,
    SetStorage = 13,
    SetSensor = 14,
    AddBlackout = 15,
    SetElements = 16,
    ReleaseMember = 17,
    StageKey = 18,
    UseKey = 19,
    RetireKey = 20,
    ClearBlackouts = 21,
    WithdrawPlan = 22,
    Relay = 23,
    OfferDifference = 24,
    ResetPeers = 25,
}

/// <summary>The first field of an answer. An answer carries its command's counter, which ties the two together.</summary>
internal enum Outcome
{
    Accepted = 0,

    /// <summary>Followed by the highest counter used so far.</summary>
    StaleCounter = 1,
    UnknownCommand = 2,
    BadArguments = 3,
    NoPlan = 4,
    OtherPlan = 5,
    NoSuchTask = 6,
    NoSuchMember = 7,
    NoRoom = 8,
    NotApplicable = 9,
    NoTime = 10,
    NoSuchKey = 11,
    RotationUnfinished = 12,
    Busy = 13,
    OutsidePlan = 14,
    AlreadyFinished = 15,
    CannotStore = 16,
    NotWaiting = 17,
    Expired = 18,
    Superseded = 19,
    OutOfReach = 20,
    NotObservedHere = 21,
    NotPermitted = 22,
}

internal static class OutcomeText
{
    public static string Describe(this Outcome outcome) => outcome switch
    {
        Outcome.Accepted => "accepted",
        Outcome.StaleCounter => "its counter has been used before",
        Outcome.UnknownCommand => "the node does not know this command",
        Outcome.BadArguments => "an argument is missing or out of range",
        Outcome.NoPlan => "the node has no plan",
        Outcome.OtherPlan => "the node runs another plan",
        Outcome.NoSuchTask => "the plan has no such task",
        Outcome.NoSuchMember => "no other satellite of the plan has that address",
        Outcome.NoRoom => "the table for it is full",
        Outcome.NotApplicable => "it does not apply to this plan or node",
        Outcome.NoTime => "the node does not trust its clock",
        Outcome.NoSuchKey => "the node holds no key with that fingerprint",
        Outcome.RotationUnfinished => "an earlier key must be used or retired first",
        Outcome.Busy => "the node cannot take it just now; send it again",
        Outcome.OutsidePlan => "no time is left for it within the running plan or the one that waits",
        Outcome.AlreadyFinished => "the very same task is done or cancelled; change any of its numbers to add it anew",
        Outcome.CannotStore => "the node cannot write to its storage",
        Outcome.NotWaiting => "no such plan waits for its start; one that has begun can only be revised or held",
        Outcome.Expired => "it had expired when it came, by the time on its way or by the node's clock",
        Outcome.Superseded => "it came after a later command, which it would have undone",
        Outcome.OutOfReach => "no satellite of the plan both has its sensor and comes near its latitude",
        Outcome.NotObservedHere => "the task is finished, but not by an observation of this satellite; send it to the one that made it",
        Outcome.NotPermitted => "a payload's key is not good for it",
        _ => $"reason {(int)outcome}, which this release does not know",
    };
}
