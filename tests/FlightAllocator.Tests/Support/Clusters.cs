using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Support;

internal static class Clusters
{
    public const long Minute = 60_000;
    public const long Hour = 60 * Minute;

    public static Plan Planar(int satellites = 4, int tasks = 30, int bundleLimit = 5, ulong seed = 1) =>
        PlanarMissions.Uniform(satellites, tasks, bundleLimit, new SeededRandom(seed));

    /// <summary>A cluster that has its plan and has agreed.</summary>
    public static SimulatedCluster Agreed(Plan plan, ClusterSettings? settings = null)
    {
        var cluster = new SimulatedCluster(plan, settings ?? new());
        cluster.UplinkAndAgree();
        return cluster;
    }

    public static void UplinkAndAgree(this SimulatedCluster cluster, Plan? plan = null)
    {
        Assert.That(cluster.Uplink(plan).Select(result => result.Problem), Is.All.Null);
        cluster.Agree();
    }

    /// <summary>Stores what a node has to store, for a test that runs its cycles by hand.</summary>
    public static void SaveAll(this SimulatedDisk disk, Node node) => new SaveScheduler(new SimulatedSaver(new RecordFiles(disk), disk)).Serve(node, 0);

    public static void Agree(this SimulatedCluster cluster) => Assert.That(cluster.RunUntilAgreed(2 * Hour), Is.True, "no agreement");

    public static void AssertSequentialGreedy(this SimulatedCluster cluster, Plan? plan = null)
    {
        SequentialGreedy.Allocation expected = SequentialGreedy.Allocate(plan ?? cluster.Plan);
        Assert.That(cluster.Satellites.Select(satellite => expected.FindDifference(satellite.Node!.View, satellite.Node.Schedule)), Is.All.Null);
    }
}
