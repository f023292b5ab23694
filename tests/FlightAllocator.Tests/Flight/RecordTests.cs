using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class RecordTests
{
    [Test]
    public void APowerCutAtAnyStepOfAFlightAndItsTakeoverLeavesEachOutcomeInTheRecordOnce()
    {
        int cut = 0;
        while (FlyWithCutAt(cut))
        {
            cut++;
        }

        Assert.That(cut, Is.GreaterThan(30));
    }

    /// <summary>One observation, and an added task that nobody reaches, which ends as the next plan takes over. False if the power held.</summary>
    private static bool FlyWithCutAt(int cut)
    {
        Plan plan = Equator.Plan(satellites: 1, tasks: 1, hours: 1);
        var cluster = new SimulatedCluster(plan, new() { LeadMilliseconds = Clusters.Minute, HasPayloads = true });
        SimulatedSatellite satellite = cluster.Satellites[0];
        cluster.UplinkAndAgree();
        int added = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(300), 1, 10, Revisions.StartUnixSeconds + 3500)!.Value;
        cluster.Uplink(plan.Tomorrow());
        cluster.RunTo(300);

        satellite.Disk.StepsBeforeCut = cut;
        bool wasCut = cluster.RunUntil(() => satellite.Node is null, cluster.NowMilliseconds + (3300 * 1000));
        cluster.PowerOn(satellite);
        cluster.RunTo(3700);

        // A commitment that was never stored comes due again too soon after the boot, and is dropped for a later start.
        ObservationOutcome[] recorded = cluster.Recorded(0);
        string context = $"cut at {cut}: {string.Join(", ", recorded)}";
        Assert.That(recorded.Where(each => each.State != ObservationState.Dropped).Select(each => each.StartUnixMilliseconds), Is.EqualTo([cluster.Executions.Single().StartUnixMilliseconds]), context);
        Assert.That(recorded.Where(each => each.Task == added).Select(each => each.Cause), Is.EqualTo([OutcomeCause.Unclaimed]), context);
        Assert.That(recorded, Is.Unique, context);
        return wasCut;
    }
}
