using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>For the tests of which plan runs and which waits.</summary>
internal static class Timelines
{
    public const long Day = 24 * Clusters.Hour;

    public static uint Id(this Plan plan) => PlanOffer.IdOf(PlanCodec.Encode(plan));

    public static Plan Revision(this Plan plan, uint revision) => new(plan.Header with { Revision = revision }, plan.Satellites, plan.Tasks);

    public static Plan Later(this Plan plan, long milliseconds) =>
        new(plan.Header with { StartUnixMilliseconds = plan.Header.StartUnixMilliseconds + milliseconds }, plan.Satellites, plan.Tasks);

    /// <summary>Uplinks to one satellite, gives the relay two minutes, and returns that satellite's verdict.</summary>
    public static PlanFault Send(this SimulatedCluster cluster, Plan plan, int satellite = 0)
    {
        PlanFault fault = cluster.Uplink(plan, [cluster.Satellites[satellite]]).Single().Verdict.Fault;
        cluster.RunFor(2 * Clusters.Minute);
        return fault;
    }

    public static NodeStatus Status(this SimulatedCluster cluster, int satellite) => cluster.Station.ReadStatus(satellite + 1).Summary;

    public static NodeAlerts[] Alerts(this SimulatedCluster cluster) => [.. cluster.Satellites.Select(satellite => cluster.Status(satellite.Index).Alerts)];

    /// <summary>Of every satellite that has power.</summary>
    public static void AssertPlans(this SimulatedCluster cluster, Plan running, Plan? waiting = null)
    {
        NodeStatus[] statuses = [.. cluster.Satellites.Where(satellite => satellite.Node is not null).Select(satellite => cluster.Status(satellite.Index))];
        Assert.That(statuses.Select(status => (status.PlanId, status.NextPlanId)), Is.All.EqualTo((running.Id(), waiting?.Id() ?? 0)));
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }

    public static void RebootAll(this SimulatedCluster cluster)
    {
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            cluster.PowerOn(satellite);
        }

        cluster.RunFor(100);
    }

    public static int DoneUnder(this SimulatedCluster cluster, Plan plan)
    {
        uint planId = plan.Id();
        return cluster.Executions.Count(made => made.Succeeded && made.PlanId == planId);
    }
}
