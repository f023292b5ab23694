using System.Diagnostics;
using FlightAllocator.Benchmarks.Support;
using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;

namespace FlightAllocator.Benchmarks.Sections;

/// <summary>The work that a cycle does whole, with the tables as full as the limits let them be.</summary>
internal static class CycleSection
{
    private const int Runs = 4;

    public static void Run()
    {
        Limits fourfold = Limits.Default with { Tasks = 4 * Limits.Default.Tasks, Bundle = 4 * Limits.Default.Bundle };
        (string Step, double Milliseconds)[][] columns = [.. ((Limits[])[Limits.Default, fourfold]).Select(BestOfRuns)];
        Markdown.PrintTable(
            ["longest cycle, ms", "default limits", "4 × the tasks and the bundle"],
            columns[0].Zip(columns[1], (usual, large) => (string[])[usual.Step, $"{usual.Milliseconds:F1}", $"{large.Milliseconds:F1}"]));
    }

    /// <summary>The first run pays for compiling, and any may be interrupted.</summary>
    private static (string, double)[] BestOfRuns(Limits limits) =>
        [.. Enumerable.Range(0, Runs).SelectMany(_ => Measure(limits)).GroupBy(each => each.Step, each => each.Milliseconds).Select(step => (step.Key, step.Min()))];

    private static IEnumerable<(string Step, double Milliseconds)> Measure(Limits limits)
    {
        Plan plan = Scenes.OneSatellite(Scenes.Places(limits.Tasks, seed: 1));
        plan.Header = plan.Header with { DurationSeconds = limits.Hours * 3600, Refine = false, AddedTasksPerSatellite = PlanValidator.MaxAddedTasksPerSatellite };
        plan.Satellites[0] = plan.Satellites[0] with { BundleLimit = limits.Bundle };
        var cluster = new SimulatedCluster(plan, new() { Limits = limits });
        SimulatedSatellite satellite = cluster.Satellites[0];
        TimeSpan longest = default;
        long start = 0;
        cluster.Cycling += _ => start = Stopwatch.GetTimestamp();
        cluster.Cycled += _ => longest = TimeSpan.FromTicks(Math.Max(longest.Ticks, Stopwatch.GetElapsedTime(start).Ticks));
        double Longest(Action act)
        {
            longest = TimeSpan.Zero;
            act();
            cluster.RunFor(1000);
            WrongResultException.ThrowUnless(cluster.RunUntilAgreed(3_600_000), "The satellite did not finish bidding.");
            return longest.TotalMilliseconds;
        }

        void Uplink(uint revision, Func<PlanTask, PlanTask> change)
        {
            var next = new Plan(plan.Header with { Revision = revision }, plan.Satellites, [.. plan.Tasks.ToArray().Select(change)]);
            WrongResultException.ThrowUnless(cluster.Uplink(next)[0].Problem is null, "A plan was refused.");
        }

        yield return ("A first plan: checking, beginning, bidding and storing it", Longest(() => cluster.Uplink()));
        yield return ("Adding a task to a full schedule", Longest(() => Array.ForEach(Scenes.Places(20, seed: 2), task => cluster.Station.Command(1, Opcode.AddTask, task.LatitudeDegrees, task.LongitudeDegrees, 50))));
        yield return ("Taking all that up after a reboot", Longest(() => cluster.PowerOn(satellite)));
        yield return ("A revision", Longest(() => Uplink(1, task => task with { Value = task.Value + 1 })));
        Longest(() => Uplink(2, task => task with { LatitudeDegrees = 1, LongitudeDegrees = 1, Sensors = 1 }));
        yield return ("A revision whose tasks all share one place, and none matches", Longest(() => Uplink(3, task => task with { LatitudeDegrees = 1, LongitudeDegrees = 1, Sensors = 2 })));
    }
}
