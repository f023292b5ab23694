using FlightAllocator.Core.Refinement;

namespace FlightAllocator.Core.Allocation;

/// <summary>
/// The stage as satellites tell it: a number that only rises, of which each takes the highest that it hears. The refinement
/// must start from the auction's very result, so a satellite that cannot vouch for its part of that calls the first round
/// off, which has changed no route yet. The auction and the first round therefore come in pairs, one pair for each attempt.
/// </summary>
internal readonly record struct StageCode(int Number)
{
    public const int FirmNumber = 127;

    private const int Attempts = 48;

    /// <summary>The codes below it are the attempts' pairs.</summary>
    private const int SecondRoundNumber = 2 * Attempts;

    public static StageCode Firm => new(FirmNumber);

    public static StageCode LastRound => new(SecondRoundNumber + Refiner.Rounds - 2);

    /// <summary>As a status gives it: 0 in the auction, then the round of refinement, and <see cref="FirmNumber"/> at last.</summary>
    public int Round => Number switch
    {
        FirmNumber => FirmNumber,
        < SecondRoundNumber => Number % 2,
        _ => 2 + (Number - SecondRoundNumber),
    };

    public Stage Stage => Round switch
    {
        0 => Stage.Auction,
        FirmNumber => Stage.Firm,
        _ => Stage.Refinement,
    };

    public bool IsFirstRound => Round == 1;

    public bool IsLastRound => Stage == Stage.Refinement && Round >= Refiner.Rounds;

    /// <summary>The round that follows this auction or round.</summary>
    public StageCode NextRound => new(IsFirstRound ? SecondRoundNumber : Number + 1);

    /// <summary>The auction after this code, if there is still one to be had.</summary>
    public StageCode? NextAttempt => (Number | 1) + 1 < SecondRoundNumber ? new StageCode((Number | 1) + 1) : null;
}
