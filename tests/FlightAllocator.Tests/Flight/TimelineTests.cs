using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class TimelineTests
{
    private const long Month = 30 * Timelines.Day;

    private static readonly Plan Today = Equator.Plan();
    private static readonly Plan Tomorrow = Equator.After(Today);

    [Test]
    public void TheWaitingPlanOutlastsARevisionAndARebootAndThenTakesOver([Values] bool overlaps)
    {
        SimulatedCluster cluster = Equator.Agreed();
        Plan next = overlaps ? Today.Later(Clusters.Hour) : Tomorrow;
        cluster.Send(next);

        Assert.That(cluster.Send(Today.Revision(3), satellite: 2), Is.EqualTo(PlanFault.None));
        cluster.RebootAll();
        cluster.AssertPlans(Today.Revision(3), next);
        Assert.That(cluster.Status(0).NextPlanStartUnixMilliseconds, Is.EqualTo(next.Header.StartUnixMilliseconds));

        cluster.RunTo(9000);
        cluster.AssertPlans(next);
    }

    [Test]
    public void APlanThatStartsNowOrSoonLeavesTheWaitingPlanAlone([Values(0u, 1u)] uint revision, [Values(601, 0)] int sentSeconds)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Send(Tomorrow);
        cluster.RunTo(sentSeconds);
        Plan now = Today.Revision(revision).Later(600_000);

        cluster.Send(now);

        cluster.AssertPlans(now, Tomorrow);
        Assert.That(cluster.Satellites.Select(satellite => satellite.Codes().Count(code => code == EventCode.PlanActivated)), Is.All.EqualTo(2));
    }

    [Test]
    public void BothPlansReachASatelliteThatHasLostEverythingThoughTheLaterHasTheLowerRevision([Values(64, 200)] int payloadBytes)
    {
        SimulatedCluster cluster = Equator.Start(Today.Revision(3), settings => settings with { Channel = settings.Channel with { MaxPayloadBytes = payloadBytes } });
        cluster.UplinkAndAgree();
        Assert.That(cluster.Send(Tomorrow), Is.EqualTo(PlanFault.None));

        cluster.Satellites[2].Disk = new();
        cluster.PowerOn(cluster.Satellites[2]);
        cluster.RunFor(5 * Clusters.Minute);

        cluster.AssertPlans(Today.Revision(3), Tomorrow);
        Assert.That(cluster.Satellites[2].Events.Where(raised => raised.Code == EventCode.PlanActivated).Select(raised => raised.First), Is.All.EqualTo(Today.Revision(3).Id()));
    }

    [Test]
    public void ARevisionOfTheWaitingPlanReplacesItAndAnOlderOneIsRefused()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Send(Tomorrow);
        cluster.Send(Tomorrow.Revision(2), satellite: 2);

        Assert.That(cluster.Send(Tomorrow.Revision(1)), Is.EqualTo(PlanFault.OlderThanWaiting));
        cluster.AssertPlans(Today, Tomorrow.Revision(2));
    }

    [Test]
    public void ALateRevisionDoesNotDisplaceThePlanThatHasTakenOver([Values(8900, 9100)] int seconds)
    {
        Plan today = Equator.Plan(hours: 2.75);
        SimulatedCluster cluster = Equator.Agreed(today);
        cluster.Send(Tomorrow);
        cluster.RunTo(seconds);

        Assert.That(cluster.Send(today.Revision(4)), Is.EqualTo(PlanFault.Superseded));
        cluster.AssertPlans(Tomorrow);
    }

    [Test]
    public void ASatelliteThatWasAwayTakesARevisionWithAnEarlierStartAfterItsPlanHasBegun()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        cluster.Satellites[2].PowerOff();
        Plan earlier = Today.Revision(1).Later(-600_000);
        cluster.Send(earlier);
        cluster.RunTo(60);

        cluster.PowerOn(cluster.Satellites[2]);
        cluster.RunFor(3 * Clusters.Minute);

        cluster.AssertPlans(earlier);
    }

    [Test]
    public void AHigherRevisionGoesBackToAnOlderMissionForGood([Values(0.5, 2.5)] double hours)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(601);
        Plan other = Equator.Plan(hours: hours).Later(600_000);
        cluster.Send(other);
        cluster.AssertPlans(other);

        cluster.Send(Today.Revision(1));
        cluster.RunFor(10 * Clusters.Minute);

        cluster.AssertPlans(Today.Revision(1));
    }

    [Test]
    public void TheRightPlanReplacesAWaitingOneWithAMistypedMonth([Values(0u, 5u)] uint mistypedRevision)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Send(Tomorrow.Later(Month).Revision(mistypedRevision));

        Assert.That(cluster.Send(Tomorrow), Is.EqualTo(PlanFault.None));
        cluster.AssertPlans(Today, Tomorrow);
        Assert.That(cluster.Satellites[2].Codes(), Does.Contain(EventCode.PlanReplaced));
    }

    [Test]
    public void TheRightPlanRunsAheadOfAMistypedOneThatIsAloneAboard([Values(-Month, Month)] long error)
    {
        SimulatedCluster cluster = Equator.Start(Today);
        Plan mistyped = Today.Later(error).Revision(2);
        cluster.Send(mistyped);

        Assert.That(cluster.Send(Today), Is.EqualTo(PlanFault.None));
        cluster.AssertPlans(Today, error > 0 ? mistyped : null);
    }

    [Test]
    public void APlanThatIsOverReplacesNoLiveOne([Values(-Month, 60_000)] long shift)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(1000);

        Assert.That(cluster.Send(Equator.Plan(hours: 0.2).Later(shift).Revision(9)), Is.EqualTo(PlanFault.Expired));
        cluster.AssertPlans(Today);
    }

    [Test]
    public void AWithdrawalSpreadsOutlastsRebootsAndALatecomerAndYieldsToAFreshUplink()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        cluster.Send(Tomorrow);
        cluster.Satellites[2].PowerOff();

        cluster.Accepted(0, Opcode.WithdrawPlan);
        cluster.RunFor(2 * Clusters.Minute);
        cluster.AssertPlans(Today);
        cluster.Accepted(1, Opcode.WithdrawPlan);

        cluster.RebootAll();
        Assert.That(cluster.Status(2).NextPlanId, Is.EqualTo(Tomorrow.Id()));
        cluster.RunFor(5 * Clusters.Minute);
        cluster.AssertPlans(Today);

        Assert.That(cluster.Send(Tomorrow, satellite: 1), Is.EqualTo(PlanFault.None));
        cluster.AssertPlans(Today, Tomorrow);
    }

    [Test]
    public void OnlyAPlanThatHasNotBegunCanBeWithdrawn()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(1);

        Assert.That(cluster.Station.Command(1, Opcode.WithdrawPlan).Outcome, Is.EqualTo(Outcome.NotWaiting));
        Assert.That(cluster.Station.Command(1, Opcode.WithdrawPlan, 0, Today.Id()).Outcome, Is.EqualTo(Outcome.NotWaiting));
        cluster.AssertPlans(Today);
    }

    [Test]
    public void AWithdrawnPlanThatIsAloneAboardIsNotFlownUntilItIsUplinkedAgain()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Accepted(0, Opcode.WithdrawPlan, 0, Today.Id());
        cluster.RunTo(1500);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.PlanWithdrawn));
        Assert.That(cluster.Executions, Is.Empty);

        cluster.Send(Today);
        cluster.RunToEnd();

        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
        Assert.That(cluster.Executions, Is.Not.Empty);
    }

    [Test]
    public void ASatelliteThatIsLeftOutSaysSoAndCommitsNothingUntilItIsInAPlanAgain()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        Assert.That(cluster.TasksOf(0), Is.Not.Empty);
        cluster.Send(new Plan(Today.Header with { Revision = 1 }, Today.Satellites[1..], Today.Tasks), satellite: 2);
        cluster.RunFor(3 * Clusters.Minute);
        Assert.That(cluster.Alerts(), Is.EqualTo([NodeAlerts.LeftOut | NodeAlerts.PlanDiffers, NodeAlerts.None, NodeAlerts.None]));
        Assert.That(cluster.Satellites[0].Codes(), Does.Contain(EventCode.LeftOut).And.Contain(EventCode.PlanDiffers));

        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(100);
        Assert.That(cluster.Status(0).Alerts, Is.EqualTo(NodeAlerts.LeftOut));
        cluster.RunTo(7000);
        Assert.That(cluster.Executions.Select(made => made.Satellite), Is.Not.Empty.And.None.Zero);

        cluster.Send(Today.Revision(2), satellite: 2);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
    }

    [Test]
    public void APlanForAnotherClusterOrForLaterLeavesASatelliteFlying()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Send(new Plan(Today.Header with { Revision = 1 }, [Today.Satellites[0] with { Address = 9 }], Today.Tasks));
        cluster.Send(new Plan(Tomorrow.Header, Today.Satellites[1..], Today.Tasks), satellite: 2);
        cluster.RunTo(8000);
        Assert.That(cluster.Alerts(), Is.All.EqualTo(NodeAlerts.None));
        Assert.That(cluster.Satellites[0].Codes().Count(code => code == EventCode.PlanRefused), Is.EqualTo(2));

        cluster.RunTo(9100);
        Assert.That(cluster.Status(0).Alerts.HasFlag(NodeAlerts.LeftOut), Is.True);
    }

    [Test]
    public void ASatelliteWithoutTheTimeDoesNotTakeBackAPlanThatARevisionHasEnded()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        cluster.RunTo(1000);
        cluster.Channel.Topology = Topology.OfLinks(3, []);
        Plan earlier = Today.Revision(1).Later(-600_000);
        cluster.Send(earlier);

        cluster.Satellites.ToList().ForEach(satellite => satellite.ClockErrorMilliseconds = -cluster.UnixMilliseconds);
        cluster.RunFor(10_000);
        cluster.Channel.Topology = Topology.Line(3);
        cluster.RunFor(5 * Clusters.Minute);

        Assert.That((cluster.Status(0).PlanId, cluster.Status(0).NextPlanId), Is.EqualTo((earlier.Id(), 0u)));
    }

    [Test]
    public void ASatelliteThatSleptThroughTheWaitingPlanRejoinsTheOthersOnIt()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        cluster.Send(Tomorrow);
        cluster.Satellites[0].PowerOff();
        cluster.RunTo(19_000);

        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(30 * Clusters.Minute);

        cluster.AssertPlans(Tomorrow);
    }

    /// <summary>At 9,600 bit/s the margin is 10 s and the auction's allowance 167 s, on top of the horizon's 120 s.</summary>
    [TestCase(false, 297)]
    [TestCase(true, 130)]
    public void TheNextPlanTakesOverAsLateAsItCan(bool isAllocatedByGround, int leadSeconds)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        Plan next = isAllocatedByGround ? RandomMissions.AllocatedByGround(Equator.After(cluster.Plan)) : Equator.After(cluster.Plan);
        cluster.Send(next);

        cluster.RunTo(9000 - leadSeconds - 2);
        cluster.AssertPlans(cluster.Plan, next);
        cluster.RunTo(9000 - leadSeconds + 2);
        Assert.That(cluster.Satellites[0].Node!.PlanId, Is.EqualTo(next.Id()));
    }
}
