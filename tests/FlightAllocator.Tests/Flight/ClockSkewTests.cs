using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class ClockSkewTests
{
    [Test]
    public void OneFastClockMovesNobodyToTheNextPlan([Values(0, 1)] int fast, [Values] bool boots)
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        Plan next = Equator.After(cluster.Plan);
        cluster.Send(next);

        SetClock(cluster, fast, 3 * Clusters.Hour, boots);
        cluster.RunTo(8650);

        cluster.AssertPlans(cluster.Plan, next);
        Assert.That(cluster.Status(fast).Alerts, Is.EqualTo(NodeAlerts.ClockSkew | NodeAlerts.ClockUntrusted));
        Assert.That(cluster.Status(1 - fast).Alerts, Is.EqualTo(NodeAlerts.ClockSkew));
        Assert.That(cluster.Satellites[1 - fast].Events.Single(raised => raised.Code == EventCode.ClockSkewed).Second, Is.EqualTo(3 * 3600).Within(1));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));

        SetClock(cluster, fast, 0, boots);
        cluster.RunFor(2 * Clusters.Minute);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void AClockThatWasFastLongBeforeTheFirstPlanIsOutvotedInTime()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        Plan next = Equator.After(cluster.Plan);
        cluster.Satellites[0].ClockErrorMilliseconds = 3 * Clusters.Hour;
        cluster.RunFor(10 * Clusters.Minute);

        cluster.Uplink();
        cluster.Send(next);

        cluster.AssertPlans(cluster.Plan, next);
    }

    [Test]
    public void OfAPairTheOneThatLeavesTheSharedTimeStaysOutvoted([Values] bool boots)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 2), split: true);
        Plan next = Equator.After(cluster.Plan);
        cluster.Send(next);

        SetClock(cluster, 0, 3 * Clusters.Hour, boots);
        cluster.RunFor(Clusters.Hour);

        cluster.AssertPlans(cluster.Plan, next);
        Assert.That(cluster.Alerts(), Is.EqualTo([NodeAlerts.ClockSkew | NodeAlerts.ClockUntrusted, NodeAlerts.ClockSkew]));
    }

    [Test]
    public void ARightClockThatLostATieAfterALongSleepIsTrustedOnTheGroundsWord()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 2, hours: 12), split: true);
        cluster.Satellites[0].PowerOff();
        cluster.RunFor(7 * Clusters.Hour);
        SetClock(cluster, 1, -10 * Clusters.Minute, boots: false);
        cluster.RunFor(Clusters.Minute);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(Clusters.Minute);
        Assert.That(cluster.Status(0).Alerts, Is.EqualTo(NodeAlerts.ClockSkew | NodeAlerts.ClockUntrusted));

        cluster.Uplink();
        cluster.RunFor(7 * Clusters.Minute);

        Assert.That(cluster.Status(0).Alerts, Is.EqualTo(NodeAlerts.ClockSkew));
    }

    [Test]
    public void OfAPairOnlyTheOneThatBootsALittleFastChangesPlanAndItComesBackOnceItsClockIsRight([Values] bool bootsAgain)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 2, hours: 0.9), split: true);
        Plan next = Equator.After(cluster.Plan);
        cluster.Send(next);
        cluster.RunTo(-300);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(Clusters.Minute);

        SetClock(cluster, 0, 55 * Clusters.Minute, boots: true);
        cluster.RunFor(5 * Clusters.Minute);
        Assert.That((cluster.Status(0).PlanId, cluster.Status(1).PlanId), Is.EqualTo((next.Id(), cluster.Plan.Id())));
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.ClockSkew | NodeAlerts.PlanDiffers));

        SetClock(cluster, 0, 0, bootsAgain);
        cluster.RunFor(2 * Clusters.Minute);
        cluster.AssertPlans(cluster.Plan, next);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));

        cluster.RunToEnd();
        Assert.That(cluster.DoneUnder(cluster.Plan), Is.EqualTo(12));
    }

    [Test]
    public void ALoneSatelliteThatBootedDaysFastTrustsTheRightTimeAndReturnsToItsPlan([Values(3 * Clusters.Hour, 3 * Timelines.Day)] long error)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        Plan next = Equator.After(cluster.Plan);
        cluster.Send(next);
        SetClock(cluster, 0, error, boots: true);
        cluster.RunFor(5 * Clusters.Minute);

        SetClock(cluster, 0, 0, boots: true);
        cluster.RunFor(1000);

        cluster.AssertPlans(cluster.Plan, next);
        Assert.That(cluster.Status(0).Alerts, Is.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void AStoredTimeFromAFastClockYieldsToANeighbourOrToTheGround([Values(1, 2)] int satellites)
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(satellites));
        cluster.Satellites[0].ClockErrorMilliseconds = 3 * Timelines.Day;
        cluster.UplinkAndAgree();
        SetClock(cluster, 0, 0, boots: true);
        cluster.RunFor(100);
        Assert.That(cluster.Status(0).Alerts, Is.EqualTo(NodeAlerts.ClockUntrusted));

        if (satellites == 1)
        {
            cluster.Uplink();
        }

        cluster.RunFor(2 * Clusters.Minute);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void AClockThatIsDaysSlowHoldsNobodyBackAndCatchesUp()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        Plan next = Equator.After(cluster.Plan);
        cluster.Send(next);
        SetClock(cluster, 2, -2 * Timelines.Day, boots: false);
        cluster.RunTo(9300);
        Assert.That(cluster.Satellites.Select(satellite => satellite.Node!.PlanId), Is.EqualTo([next.Id(), next.Id(), cluster.Plan.Id()]));
        Assert.That(cluster.Status(2).Alerts, Is.EqualTo(NodeAlerts.ClockSkew | NodeAlerts.ClockUntrusted | NodeAlerts.PlanDiffers));

        SetClock(cluster, 2, 0, boots: false);
        cluster.RunFor(2 * Clusters.Minute);

        cluster.AssertPlans(next);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void RightClocksRaiseNoAlertOnASlowOrSharedChannel([Values] bool isShared)
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(), settings => settings with { Channel = new() { AirBitsPerSecond = 1200, Shared = isShared, DelayMilliseconds = 2000 } });
        cluster.Uplink();
        cluster.RunTo(1000);

        Assert.That(cluster.Satellites.SelectMany(satellite => satellite.Codes()), Does.Not.Contain(EventCode.ClockSkewed));
    }

    [Test]
    public void TellingTheTimeTakesUnder600BytesAnHour()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(0);
        var sizes = new List<int>();
        cluster.Transmitted += (_, frame) => sizes.AddRange(Wire.Open(frame).Payload[1] == (byte)PayloadKind.TimeNotice ? [frame.Length] : []);

        cluster.RunFor(2 * Clusters.Hour);

        Assert.That(sizes.Sum() / (2.0 * cluster.Satellites.Count), Is.InRange(300, 600));
    }

    private static void SetClock(SimulatedCluster cluster, int satellite, long errorMilliseconds, bool boots)
    {
        cluster.Satellites[satellite].ClockErrorMilliseconds = errorMilliseconds;
        if (boots)
        {
            cluster.PowerOn(cluster.Satellites[satellite]);
        }
    }
}
