using FlightAllocator.Core.Allocation;

namespace FlightAllocator.Onboard.Flight;

/// <summary>What can end a stage, from the first to be looked for to the last.</summary>
internal enum StageEvent
{
    None,

    /// <summary>A neighbour has begun to refine an auction whose result this satellite cannot vouch for.</summary>
    HeardDoubtfulRound,

    HeardLaterStage,

    /// <summary>Agreed, under a plan that is refined, with time for more rounds and something to gain by them.</summary>
    AgreedWithTimeInHand,

    /// <summary>Agreed, but a task has been added, the rounds are idle or too slow, or an unrefined plan is about to begin.</summary>
    AgreedInHaste,

    LastRoundAgreed,

    /// <summary>Not agreed, and the observations at stake are about to come due.</summary>
    Overdue,
}

/// <summary>Every change of stage. A plan begins in the auction or, if the ground has allocated it, firm.</summary>
internal static class StageTable
{
    /// <summary>Null if the stage stays as it is.</summary>
    public static StageCode? After(StageCode present, StageEvent happened, StageCode heard) => (present.Stage, happened) switch
    {
        (Stage.Auction or Stage.Refinement, StageEvent.HeardDoubtfulRound) => heard.NextAttempt ?? heard,
        (Stage.Auction or Stage.Refinement, StageEvent.HeardLaterStage) => heard,
        (Stage.Auction or Stage.Refinement, StageEvent.AgreedWithTimeInHand) => present.NextRound,
        (Stage.Auction, StageEvent.AgreedInHaste) => StageCode.Firm,
        (Stage.Refinement, StageEvent.AgreedInHaste) => StageCode.LastRound,
        (Stage.Refinement, StageEvent.LastRoundAgreed) => StageCode.Firm,
        (Stage.Auction or Stage.Refinement, StageEvent.Overdue) => StageCode.Firm,
        _ => null,
    };
}
