using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Tests.Flight;

internal sealed class StageTests
{
    [Test]
    public void EveryTransitionRaisesTheCodeAndNoneLeavesTheFirmStage()
    {
        for (int number = 0; number < StageCode.LastRound.Number; number++)
        {
            var present = new StageCode(number);
            StageCode?[] next = [.. Enum.GetValues<StageEvent>().Select(happened => StageTable.After(present, happened, heard: new StageCode(number + 1)))];
            Assert.That(next.OfType<StageCode>().Select(code => code.Number), Is.Not.Empty.And.All.InRange(number + 1, StageCode.FirmNumber));
        }

        Assert.That(Enum.GetValues<StageEvent>().Select(happened => StageTable.After(StageCode.Firm, happened, StageCode.Firm)), Is.All.Null);
    }

    [Test]
    public void ASilentMemberHoldsUpNeitherTheFlightNorAnAlert([Values] bool refine)
    {
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { Refine = refine, ReleaseAfterSeconds = 86_400 };
        SimulatedCluster cluster = Equator.Start(plan, settings => settings with { Topology = Topology.OfLinks(3, [(0, 1)]) });
        cluster.Satellites[2].PowerOff();
        cluster.Uplink();
        cluster.RunTo(-200);
        Assert.That(cluster.Satellites[0].Node!.Stage, Is.EqualTo(Stage.Auction));

        cluster.RunTo(0);
        int alert = cluster.Accepted(1, Opcode.AddTask, 0, Equator.Longitude(11), 50)!.Value;
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12).Append(alert)));
        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Has.None.EqualTo(EventCode.Agreed));
    }
}
