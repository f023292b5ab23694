using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class AllocationTests
{
    [Test]
    public void TheStateMachineAllocatesNothingThroughUplinkAuctionAndAThousandMoreCycles([Values] bool orbital, [Values] bool shared)
    {
        var random = new SeededRandom(4);
        Plan plan = orbital ? RandomMissions.Orbital(random) : Clusters.Planar(5, 200, 20);
        var channel = new ChannelSettings { Loss = 0.2, BitErrorRate = 1e-4, Duplication = 0.1, Shared = shared };
        var cluster = new SimulatedCluster(plan, new() { Limits = Limits.Default, Channel = channel, Topology = Topology.Line(plan.Satellites.Length), GroundLoss = 0.2 });
        int[] cycles = new int[plan.Satellites.Length];

        cluster.UplinkAndAgree();
        cluster.Cycled += satellite => cycles[satellite.Index]++;
        cluster.Deliver(cluster.Satellites[0], SimulatedSatellite.Crosslink, random.Bytes(5000));
        cluster.Station.ReadStatus(1);
        Assert.That(cluster.Station.ReadSchedule(1).Observations, Is.Not.Empty);
        Assert.That(cluster.RunUntil(() => cycles.Min() >= 1000, 24 * Clusters.Hour), Is.True);

        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }
}
