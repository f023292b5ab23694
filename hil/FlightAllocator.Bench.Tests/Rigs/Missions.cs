using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>The steps that scenarios share. The plans here are planar and unrefined: they need no clock, and have one right allocation.</summary>
internal static class Missions
{
    public const int BundleLimit = 8;

    /// <summary>By default there are fewer tasks than the bundles hold, so that the satellites compete for all of them.</summary>
    public static Plan NewPlan(this Rig rig, int? tasks = null)
    {
        Plan plan = PlanarMissions.Uniform(rig.All.Length, tasks ?? ((BundleLimit - 2) * rig.All.Length), BundleLimit, new SeededRandom(1));
        foreach (int node in rig.All)
        {
            plan.Satellites[node] = plan.Satellites[node] with { Address = rig.AddressOf(node) };
        }

        return plan;
    }

    public static void Uplink(this Rig rig, Plan plan, params int[] nodes)
    {
        foreach (IGrouping<Station, int> sharing in nodes.GroupBy(rig.StationOf))
        {
            IReadOnlyList<UplinkResult> results = new PlanUplink(sharing.Key, PlanCodec.Encode(plan)).Run([.. sharing.Select(rig.AddressOf)]);
            rig.Hardware.ThrowIfAnyDied();
            Assert.That(results.Select(result => result.Problem), Is.All.Null);
        }
    }

    /// <summary>Waits until all agree, having released the others, and checks what they then hold.</summary>
    public static void AssertAgreement(this Rig rig, Plan plan, int[]? members = null)
    {
        members ??= rig.All;
        int[] released = [.. rig.All.Except(members)];
        rig.AwaitOneView(members, status => status.Summary.State == NodeState.Agreed && rig.AreNodes(status.Released, released));
        rig.AssertGreedy(plan, members);
    }

    /// <summary>Waits until some have finished among themselves and say that they lack the rest, and checks what they then hold.</summary>
    public static void AssertWaiting(this Rig rig, Plan plan, int[] members)
    {
        rig.AwaitOneView(members, status => status.Summary.State == NodeState.Waiting && rig.AreNodes(status.Lacking, [.. rig.All.Except(members)]));
        rig.AssertGreedy(plan, members);
    }

    public static void AwaitOneView(this Rig rig, int[] members, Func<StatusReport, bool> holds) => rig.Await(
        () => members.Select(rig.StatusOf).ToArray() is var all && all.All(holds) && all.DistinctBy(status => (status.Summary.PlanId, status.Summary.ViewDigest)).Count() == 1,
        $"nodes {string.Join(", ", members.Select(rig.AddressOf))} settle on one view");

    public static int[] TasksOf(this Rig rig, int node) => [.. rig.StationOf(node).ReadSchedule(rig.AddressOf(node)).Observations.Select(observation => observation.Task)];

    /// <summary>It rises with each boot.</summary>
    public static long EpochOf(this Rig rig, int node) => rig.StationOf(node).ReadEvents(rig.AddressOf(node)).Single(raised => raised.Code == EventCode.Started).Second;

    public static long Dropped(this StatusReport status, DropCause cause) => status.Links.Sum(link => link.Drops[(int)cause]);

    private static bool AreNodes(this Rig rig, IEnumerable<long> addresses, int[] nodes) => addresses.ToHashSet().SetEquals(nodes.Select(node => (long)rig.AddressOf(node)));

    private static void AssertGreedy(this Rig rig, Plan plan, int[] members)
    {
        var theirs = new Plan(plan.Header, [.. members.Select(node => plan.Satellites[node])], plan.Tasks);
        int[][] expected = [.. SequentialGreedy.Allocate(theirs).Schedules.Select(schedule => schedule.Select(observation => observation.Task).ToArray())];
        Assert.That(members.Select(rig.TasksOf).ToArray(), Is.EqualTo(expected), "Each node's route is that of the central greedy allocation");
        rig.Hardware.ThrowIfAnyDied();
    }
}
