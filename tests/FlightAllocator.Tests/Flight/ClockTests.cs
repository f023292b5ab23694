using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class ClockTests
{
    [Test]
    public void ABoardThatBootsIn1970SaysSoAgreesAndCommitsNothingUntilItsClockIsSet()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        SimulatedSatellite satellite = cluster.Satellites[0];
        satellite.ClockErrorMilliseconds = -cluster.UnixMilliseconds;
        cluster.UplinkAndAgree();
        cluster.RunTo(1500);
        Assert.That(satellite.Codes(), Does.Contain(EventCode.ClockInvalid).And.Not.Contain(EventCode.Committed));
        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.ClockUntrusted));
        Assert.That(cluster.Station.Command(1, Opcode.SetStorage, 5).Outcome, Is.EqualTo(Outcome.NoTime));

        satellite.ClockErrorMilliseconds = 0;
        cluster.RunFor(Clusters.Minute);
        cluster.Accepted(1, Opcode.SetSensor, 0);
        cluster.RunToEnd();

        Assert.That(satellite.Codes(), Does.Contain(EventCode.ClockTrusted).And.Contain(EventCode.Committed));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void ABriefLeapOfTheClockCommitsNothingAndReleasesNobody([Values(-3_600_000, 1_500_000, 86_400_000)] long step)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(0);
        var before = cluster.Allocation();
        SimulatedSatellite satellite = cluster.Satellites[0];

        satellite.ClockErrorMilliseconds = step;
        cluster.RunFor(20_000);
        satellite.ClockErrorMilliseconds = 0;
        cluster.RunFor(Clusters.Minute);

        Assert.That(satellite.Events.Where(raised => raised.Code == EventCode.ClockStepped).Select(raised => raised.First), Is.EqualTo([step, -step]));
        Assert.That(satellite.Codes(), Does.Not.Contain(EventCode.Committed).And.Not.Contain(EventCode.MemberReleased));
        Assert.That(cluster.Allocation(), Is.EquivalentTo(before));
    }

    [Test]
    public void AClockThatBootsEarlierThanTheStoredTimeIsDoubtedUntilTheGroundSaysOtherwise()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        cluster.Satellites[0].ClockErrorMilliseconds = -Clusters.Hour;
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(5 * Clusters.Minute);
        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.ClockUntrusted));

        cluster.Accepted(0, Opcode.Resume);
        cluster.RunFor(1000);

        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void ASatelliteWithoutAClockLeavesItsTasksToTheOthers()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        cluster.Satellites[0].ClockErrorMilliseconds = -cluster.UnixMilliseconds;
        cluster.UplinkAndAgree();
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Has.Length.EqualTo(12));
    }
}
