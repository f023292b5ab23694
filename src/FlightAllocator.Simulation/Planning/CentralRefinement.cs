using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;
using FlightAllocator.Simulation.Study;

namespace FlightAllocator.Simulation.Planning;

/// <summary>The flight refinement with every member in one place, where the strongest claim to a task is known to all at once.</summary>
internal sealed class CentralRefinement
{
    /// <summary>A trade takes three rounds to pay: the offer, the request, and the use of the room.</summary>
    private const int LeastPatience = 5;

    /// <summary>A fifth of a second. Rounds that cost less are not worth saving.</summary>
    private const long LeastWork = 2_000_000;

    /// <summary>About 45 s of one core, after which it skips to the closing rounds. Work is counted, not timed, so that a plan builds alike each time.</summary>
    private const long MostWork = 400_000_000;

    /// <summary>These have no noise, and let the trades under way finish.</summary>
    private const int ClosingRounds = 2;

    /// <summary>Sums of the same scores in another order differ by less than this share.</summary>
    private const double Rounding = 1e-12;

    private readonly RefiningMember[] _members;
    private readonly ParallelOptions _parallel;
    private readonly int _taskCount;

    private CentralRefinement(Plan plan, PlannedSatellite[] satellites, ParallelOptions parallel)
    {
        _members = [.. satellites.Select(satellite => new RefiningMember(plan, satellite.Index, satellite.Knowledge, satellite.Route))];
        _parallel = parallel;
        _taskCount = plan.Tasks.Length;

        // Each member claims what it holds.
        Agree();
    }

    private long Work => _members.Sum(member => member.Work);

    /// <summary>Leaves the routes as they were after the last round that raised the score.</summary>
    public static void Run(Plan plan, PlannedSatellite[] satellites, Action<double> progress, ParallelOptions parallel)
    {
        double ceiling = Enumerable.Range(0, plan.Tasks.Length).Sum(task => satellites.Max(satellite => satellite.Route.GainCeiling(task)));
        Observation[][] best = [.. satellites.Select(satellite => satellite.Schedule)];
        if (!IsAbove(ceiling, ScoreOf(best)))
        {
            return;
        }

        var refinement = new CentralRefinement(plan, satellites, parallel);
        int lastGain = 0;
        for (int round = 0; round < Refiner.Rounds && !refinement.IsIdle(round, lastGain) && IsAbove(ceiling, ScoreOf(best)); round = refinement.RoundAfter(round))
        {
            Observation[][] schedules = refinement.RunRound(round);
            if (IsAbove(ScoreOf(schedules), ScoreOf(best)))
            {
                best = schedules;
                lastGain = round;
            }

            progress((round + 1.0) / Refiner.Rounds);
        }

        foreach (PlannedSatellite satellite in satellites)
        {
            satellite.Adopt(best[satellite.Index]);
        }
    }

    private static double ScoreOf(Observation[][] schedules) => schedules.Sum(schedule => schedule.Sum(observation => observation.Score));

    private static bool IsAbove(double score, double other) => score > other * (1 + Rounding);

    /// <summary>The longer that gains have kept coming, the longer it waits for the next.</summary>
    private bool IsIdle(int round, int lastGain) => Work > LeastWork && round - lastGain >= LeastPatience + lastGain;

    private int RoundAfter(int round) => Work > MostWork ? Math.Max(round + 1, Refiner.Rounds - ClosingRounds) : round + 1;

    private Observation[][] RunRound(int round)
    {
        ForEachMember(member => member.Propose(round));
        Agree();
        ForEachMember(member => member.Conclude());

        // A task that was traded is held twice until its former holder has heard.
        Agree();
        return [.. _members.Select(member => member.Held.ToArray())];
    }

    private void Agree()
    {
        int exchanges = 0;
        do
        {
            Invariant.Require(++exchanges <= 16 * _members.Length);
            ForEachMember(member => member.Answer());
        }
        while (ShareClaims());
    }

    /// <summary>Shows everyone the strongest claim that its own maker still upholds. False if that was news to nobody.</summary>
    private bool ShareClaims()
    {
        var strongest = new Claim[_taskCount];
        for (int index = 0; index < _members.Length; index++)
        {
            ReadOnlySpan<Claim> claims = _members[index].Claims;
            for (int task = 0; task < claims.Length; task++)
            {
                if (claims[task].Owner == index && claims[task].Beats(strongest[task]))
                {
                    strongest[task] = claims[task];
                }
            }
        }

        RefiningMember[] behind = Array.FindAll(_members, member => !member.Claims.SequenceEqual(strongest));
        Array.ForEach(behind, member => member.Learn(strongest));
        return behind.Length > 0;
    }

    // Members share nothing that changes, so the result does not depend on the threads.
    private void ForEachMember(Action<RefiningMember> action) => Parallel.ForEach(_members, _parallel, action);
}
