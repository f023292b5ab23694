using FlightAllocator.Benchmarks.Support;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation;

namespace FlightAllocator.Benchmarks.Sections;

/// <summary>What one satellite writes in a day: the plan's uplink, and each observation committed and then reported by a payload.</summary>
internal static class FlashSection
{
    public static void Run() => Markdown.PrintTable(["observations in the day", "MB written", "files written", "the last state, kB"], ((int[])[50, 500]).Select(Measure));

    private static string[] Measure(int observations)
    {
        Plan plan = Scenes.OneSatellite(Scenes.Places(Limits.Default.Tasks, seed: 1));
        plan.Header = plan.Header with { Refine = false };
        plan.Satellites[0] = plan.Satellites[0] with { BundleLimit = observations };
        var cluster = new SimulatedCluster(plan, new() { Limits = Limits.Default with { Bundle = observations }, LeadMilliseconds = 1_800_000, HasPayloads = true });
        cluster.Uplink();
        cluster.RunFor(cluster.Settings.LeadMilliseconds + (long)(1000 * plan.Header.DurationSeconds));
        WrongResultException.ThrowUnless(cluster.Executions.Count == observations, $"The day had {cluster.Executions.Count} observations, and not {observations}.");
        SimulatedDisk disk = cluster.Satellites[0].Disk;
        return [$"{observations}", $"{disk.WrittenBytes / 1e6:F1}", $"{disk.WrittenFiles:N0}", $"{disk.Files["state.0"].Length / 1e3:F1}"];
    }
}
