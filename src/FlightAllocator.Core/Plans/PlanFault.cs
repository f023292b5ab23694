namespace FlightAllocator.Core.Plans;

/// <summary>Why a plan is refused. The numbers go on the wire.</summary>
internal enum PlanFault
{
    None = 0,
    Malformed = 1,
    UnknownVersion = 2,
    BadSignature = 3,
    Older = 4,
    TooManyBytes = 5,
    TooManySatellites = 6,
    TooManyTasks = 7,
    TooManyBlackouts = 8,
    BundleTooLarge = 9,
    TooLong = 10,
    BadHeader = 11,
    BadSatellite = 12,
    BadOrbit = 13,
    DeepSpaceOrbit = 14,
    BadTask = 15,
    BadBlackout = 16,
    RepeatedAddress = 17,
    NotAMember = 18,
    AddressTooWide = 19,
    TooManyAddedTasks = 20,
    AnotherIsWaiting = 21,
    UnknownField = 22,
    BadFirstAllocation = 23,
    FirstBundleTooLarge = 24,
    Expired = 25,
    OlderThanWaiting = 26,
    Superseded = 27,
    Withdrawn = 28,
    AnotherIsArriving = 29,
    BadDifference = 30,
}

/// <summary>A fault with the row that has it or, for a limit, the limit.</summary>
internal readonly record struct PlanVerdict(PlanFault Fault, int Detail = 0)
{
    public bool IsAccepted => Fault == PlanFault.None;
}
