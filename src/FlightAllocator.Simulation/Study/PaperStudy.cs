using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation.Study;

/// <summary>Means over the runs, except <paramref name="Conflicts"/>, which is the total of tasks flown more than once.</summary>
internal sealed record GapRow(int BundleLimit, double SigmaKm, double GapPercent, double Rounds, int Conflicts);

internal sealed record SizeRow(int Satellites, int BundleLimit, double Rounds);

/// <summary>The same cases as the <see cref="GapRow"/> at σ = 0, after the refinement.</summary>
internal sealed record RefinedRow(int BundleLimit, double GapPercent, int Conflicts);

internal sealed record StudyResult(int Runs, IReadOnlyList<GapRow> Rows, IReadOnlyList<RefinedRow> Refined, IReadOnlyList<SizeRow> RoundsBySize)
{
    public int CountConflicts() => Rows.Sum(row => row.Conflicts) + Refined.Sum(row => row.Conflicts);
}

/// <summary>The paper's experiment: 15 satellites and 15 targets, each satellite seeing them with its own error.</summary>
internal static class PaperStudy
{
    public const int Satellites = 15;
    private const int Targets = 15;

    private static readonly int[] BundleLimits = [1, 2, 3, 4];
    private static readonly double[] SigmasKm = [0, 2, 10, 20, 30, 40];
    private static readonly int[] ClusterSizes = [5, 10, 15, 20, 30, 40];

    /// <param name="progress">Told the share that is done, from any thread.</param>
    public static StudyResult Run(int runs, ulong seed, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        var results = new ((GapRow[] Auction, RefinedRow Refined)[] Gaps, SizeRow[] Sizes)[runs];
        int done = 0;
        Parallel.For(0, runs, new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, run =>
        {
            ulong runSeed = SeededRandom.Mix(seed) + (ulong)run;
            var auction = new LockstepAuction(PlanarMissions.Uniform(ClusterSizes.Max(), Targets, BundleLimits.Max(), new SeededRandom(0)).SmallestLimits());
            results[run] = (
                [.. BundleLimits.Select(limit => MeasureGaps(auction, limit, runSeed))],
                [.. ClusterSizes.SelectMany(size => BundleLimits.Select(limit => MeasureRounds(auction, size, limit, runSeed)))]);
            progress?.Invoke((double)Interlocked.Increment(ref done) / runs);
        });

        IEnumerable<GapRow> gaps = results.SelectMany(result => result.Gaps).SelectMany(each => each.Auction).GroupBy(row => (row.BundleLimit, row.SigmaKm)).Select(rows =>
            rows.First() with { GapPercent = rows.Average(row => row.GapPercent), Rounds = rows.Average(row => row.Rounds), Conflicts = rows.Sum(row => row.Conflicts) });
        IEnumerable<RefinedRow> refined = results.SelectMany(result => result.Gaps).Select(each => each.Refined).GroupBy(row => row.BundleLimit).Select(rows =>
            new RefinedRow(rows.Key, rows.Average(row => row.GapPercent), rows.Sum(row => row.Conflicts)));
        IEnumerable<SizeRow> sizes = results.SelectMany(result => result.Sizes).GroupBy(row => (row.Satellites, row.BundleLimit)).Select(rows =>
            rows.First() with { Rounds = rows.Average(row => row.Rounds) });
        return new StudyResult(runs, [.. gaps], [.. refined], [.. sizes]);
    }

    private static (GapRow[] Auction, RefinedRow Refined) MeasureGaps(LockstepAuction auction, int bundleLimit, ulong seed)
    {
        (Plan plan, Topology network) = Draw(Satellites, bundleLimit, seed);
        double optimum = PlanarOptimum.Of(plan);
        GapRow Auction(double sigmaKm)
        {
            int rounds = auction.Run(plan, network, knowledge => new Perception(sigmaKm).Apply(knowledge, seed));
            (double gapPercent, int conflicts) = Judge(plan, optimum, auction.Bidders.ToArray().Select(bidder => bidder.Schedule.ToArray()));
            return new GapRow(bundleLimit, sigmaKm, gapPercent, rounds, conflicts);
        }

        auction.Run(plan, network);
        (double refinedPercent, int refinedConflicts) = Judge(plan, optimum, new LockstepRefinement(auction, plan, network).Run());
        return ([.. SigmasKm.Select(Auction)], new RefinedRow(bundleLimit, refinedPercent, refinedConflicts));
    }

    /// <summary>Scores the schedules on the targets' true positions.</summary>
    private static (double GapPercent, int Conflicts) Judge(Plan plan, double optimum, IEnumerable<Observation[]> schedules)
    {
        int[][] routes = [.. schedules.Select(schedule => schedule.Select(observation => observation.Task).ToArray())];
        double score = routes.Select((route, satellite) => PlanarOptimum.ScoreOf(plan, satellite, route)).Sum();
        return (100 * (1 - (score / optimum)), routes.SelectMany(route => route).CountBy(task => task).Count(task => task.Value > 1));
    }

    private static SizeRow MeasureRounds(LockstepAuction auction, int satellites, int bundleLimit, ulong seed)
    {
        (Plan plan, Topology network) = Draw(satellites, bundleLimit, seed);
        return new SizeRow(satellites, bundleLimit, auction.Run(plan, network));
    }

    private static (Plan Plan, Topology Network) Draw(int satellites, int bundleLimit, ulong seed)
    {
        var random = new SeededRandom(seed);
        return (PlanarMissions.Uniform(satellites, Targets, bundleLimit, random), Topology.Tree(satellites, random));
    }
}
