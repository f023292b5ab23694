using FlightAllocator.Core.Plans;

namespace FlightAllocator.Core.Claims;

/// <summary>
/// Bids that say when the observation starts, as under a plan that the ground has allocated. The high bits are a grade: the gain
/// as a share of the task's value. The low bits count down through the plan, so of two bids of one grade the earlier wins.
/// </summary>
internal readonly struct TimedBidScale(in PlanHeader header)
{
    public const int Steps = 4096;

    /// <summary>The grade of a gain that is the task's whole value.</summary>
    private const int WholeGrade = 12;

    /// <summary>Room for a target that a satellite knows to be worth more than the plan says.</summary>
    private const int HighestGrade = (BidScale.MaxGainBid / Steps) - 1;

    /// <summary>A gain that is a whole grade but for rounding must not reach the next.</summary>
    private const double RoundingGrades = 1e-4;

    public double StepSeconds { get; } = header.DurationSeconds / Steps;

    public static int GradeOf(int bid) => bid / Steps;

    public static int StepOf(int bid) => Steps - 1 - (bid % Steps);

    public int StepAt(double seconds) => (int)Math.Clamp(seconds / StepSeconds, 0, Steps - 1);

    /// <summary>Up to a step before the observation's start.</summary>
    public double StartOf(int bid) => StepOf(bid) * StepSeconds;

    /// <param name="sharedValue">The task's value as the whole cluster knows it.</param>
    public int BidFor(double gain, double sharedValue, double startSeconds)
    {
        double grades = sharedValue > 0 ? Math.Ceiling((WholeGrade * gain / sharedValue) - RoundingGrades) : HighestGrade;
        return ((int)Math.Clamp(grades, 1, HighestGrade) * Steps) + (Steps - 1 - StepAt(startSeconds));
    }

    /// <summary>The claim that the ground's allocation makes for a task of the plan.</summary>
    public Claim FirstClaimOf(in PlanTask task) =>
        task.FirstOwner == PlanTask.NoOwner
            ? Claim.None
            : new Claim(BidFor(task.ValueAt(task.FirstStartSeconds), task.Value, task.FirstStartSeconds), task.FirstOwner);
}
