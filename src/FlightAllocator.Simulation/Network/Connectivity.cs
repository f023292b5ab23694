using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Network;

/// <summary>How well a cluster's crosslinks hold it together, from the orbits alone: no frame is lost, and none takes time.</summary>
internal sealed class Connectivity
{
    /// <summary>A few seconds of work. A large cluster is surveyed for only the first part of a long plan.</summary>
    private const long MostPairChecks = 100_000_000;

    /// <summary>Over an orbit, however large the cluster.</summary>
    private const int LeastSteps = 2 * 3600 / GroupHistory.StepSeconds;

    /// <summary>How often word is sent. All leaves in the first half of the survey, so that it has time to arrive.</summary>
    private const int Departures = 12;

    public Connectivity(GroupHistory history)
    {
        int[] groupCounts = [.. Enumerable.Range(0, history.Steps).Select(history.GroupCountAt)];
        SurveyedSeconds = history.Steps * GroupHistory.StepSeconds;
        InOnePieceShare = (double)groupCounts.Count(count => count == 1) / history.Steps;
        MeanGroups = groupCounts.Average();
        MeanNeighbours = 2.0 * history.LinkSteps / history.Steps / history.Satellites;
        LongestAloneSeconds = [.. Enumerable.Range(0, history.Satellites).Select(satellite => LongestAlone(history, satellite))];

        double[] journeys =
        [
            .. Enumerable.Range(0, Departures)
                .SelectMany(departure => history.StepsToReachAll(departure * history.Steps / (2 * Departures)))
                .Select(steps => steps * GroupHistory.StepSeconds ?? double.PositiveInfinity)
                .Order(),
        ];
        MedianWordSeconds = journeys[journeys.Length / 2];
        LongestWordSeconds = journeys[^1];
    }

    /// <summary>From the plan's start.</summary>
    public double SurveyedSeconds { get; }

    public double InOnePieceShare { get; }

    public double MeanGroups { get; }

    /// <summary>How many others a satellite hears directly.</summary>
    public double MeanNeighbours { get; }

    /// <summary>Until word from one satellite has reached all. Infinite if it has not by the survey's end.</summary>
    public double MedianWordSeconds { get; }

    /// <inheritdoc cref="MedianWordSeconds"/>
    public double LongestWordSeconds { get; }

    /// <summary>For each satellite, its longest stretch with no other in reach.</summary>
    public IReadOnlyList<double> LongestAloneSeconds { get; }

    /// <summary>Surveys a plan that has a crosslink range.</summary>
    public static Connectivity Of(Plan plan, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        int satellites = plan.Satellites.Length;
        long pairs = Math.Max(1, satellites * (satellites - 1) / 2);
        double wholePlan = Math.Ceiling(plan.Header.DurationSeconds / GroupHistory.StepSeconds);
        int steps = (int)Math.Min(wholePlan, Math.Max(LeastSteps, MostPairChecks / pairs));
        return new(new GroupHistory(TopologyOf(plan, fromSeconds: 0), satellites, steps, progress, cancellation));
    }

    /// <summary>Whether all can hear from all, so many times in turn, in the time before the plan starts.</summary>
    public static bool CanCrossBeforeStart(Plan plan, int times, double leadSeconds, CancellationToken cancellation = default)
    {
        int steps = (int)(leadSeconds / GroupHistory.StepSeconds);
        var history = new GroupHistory(TopologyOf(plan, -leadSeconds), plan.Satellites.Length, steps, cancellation: cancellation);
        int step = 0;
        for (int crossing = 0; crossing < times; crossing++)
        {
            int?[] taken = history.StepsToReachAll(step);
            if (taken.Contains(null))
            {
                return false;
            }

            step += 1 + taken.Max(each => each.GetValueOrDefault());
        }

        return true;
    }

    private static OrbitTopology TopologyOf(Plan plan, double fromSeconds) =>
        new(plan, plan.Header.StartUnixMilliseconds + (long)(1000 * fromSeconds), plan.Header.CrosslinkRangeKm);

    private static double LongestAlone(GroupHistory history, int satellite)
    {
        int longest = 0;
        int present = 0;
        for (int step = 0; step < history.Steps; step++)
        {
            present = history.IsAloneAt(step, satellite) ? present + 1 : 0;
            longest = Math.Max(longest, present);
        }

        return longest * GroupHistory.StepSeconds;
    }
}
