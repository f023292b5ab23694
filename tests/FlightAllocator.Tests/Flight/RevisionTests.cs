using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>What a revision keeps. Each target has a second pass, so anything that is forgotten is flown again.</summary>
[TestFixture(FirstAllocation.Onboard)]
[TestFixture(FirstAllocation.Ground)]
internal sealed class RevisionTests(FirstAllocation allocation)
{
    private static readonly PlanTask Extra = new() { LongitudeDegrees = Equator.Longitude(200), DurationSeconds = 10 };

    [Test]
    public void EachTargetIsFlownOnceThoughTheRowsMove([Values(-600, 650, 1500, 2500)] int seconds, [Values] bool reboots)
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(seconds);
        Plan revision = cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks.ToArray().Reverse()]);

        cluster.Uplink(revision, [cluster.Satellites[2]]);
        cluster.RunFor(2 * Clusters.Minute);
        foreach (SimulatedSatellite satellite in cluster.Satellites.Where(_ => reboots))
        {
            cluster.PowerOn(satellite);
        }

        cluster.RunToEnd();

        Assert.That(flown, Is.EquivalentTo(revision.Places()));
        Assert.That(cluster.Allocation().Keys, Is.EquivalentTo(Enumerable.Range(0, 13)), "the schedules list what was done before the revision too");
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void ACancelledTaskStaysCancelledAndARemovedOneIsNotFlown()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(300);
        cluster.Accepted(1, Opcode.CancelTask, 9);
        cluster.Replan();

        cluster.Uplink(cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks[..11]]), [cluster.Satellites[0]]);
        cluster.RunToEnd();

        float[] places = cluster.Plan.Places();
        Assert.That(flown, Is.EquivalentTo([.. places[..9], places[10], (float)Extra.LongitudeDegrees]));
    }

    [Test]
    public void AnAddedTaskIsKeptAndFlownOnceEvenIfTheRevisionListsIt([Values] bool isListed, [Values(400, 5000)] int seconds)
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(300);
        cluster.Accepted(1, Opcode.AddTask, 0, Extra.LongitudeDegrees, 5);
        cluster.RunTo(seconds);

        cluster.Uplink(cluster.Plan.Revised(isListed ? [Extra, .. cluster.Plan.Tasks] : cluster.Plan.Tasks[..].ToArray()), [cluster.Satellites[0]]);
        cluster.RunToEnd();

        Assert.That(flown, Is.EquivalentTo([.. cluster.Plan.Places(), (float)Extra.LongitudeDegrees]));
    }

    [Test]
    public void AnAddedTaskOutlivesTheSatelliteThatItCameThrough()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(100);
        cluster.Accepted(2, Opcode.AddTask, 0, Extra.LongitudeDegrees, 5);
        cluster.Replan();
        cluster.Satellites[2].PowerOff();

        cluster.Uplink(new Plan(cluster.Plan.Header, cluster.Plan.Satellites[..2], cluster.Plan.Tasks).Revised());
        cluster.RunToEnd();

        Assert.That(flown, Is.EquivalentTo([.. cluster.Plan.Places(), (float)Extra.LongitudeDegrees]));
    }

    [Test]
    public void CloudAndPositionEstimatesFollowTheirTasks()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        cluster.Accepted(0, Opcode.SetCloud, 3, 0.75);
        cluster.Accepted(0, Opcode.SetPosition, 4, 0.5, 10);

        cluster.UplinkAndAgree(cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks.ToArray().Select(task => task with { Value = 8 })]));

        PlanTask[] believed = cluster.Satellites[0].Node!.Knowledge.Tasks.ToArray();
        Assert.That((believed[3].Value, believed[4].Value), Is.EqualTo((8, 2)));
        Assert.That((believed[4].LatitudeDegrees, believed[5].LatitudeDegrees, believed[5].LongitudeDegrees), Is.EqualTo((0, 0.5, 10)));
    }

    [Test]
    public void AnObservationJustAheadGoesByItsNewNumberAndHeedsTheCloud()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, tasks: 3)).Allocated(allocation));
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(cluster.Allocation()[0].Observation.StartSeconds - 280);
        cluster.UplinkAndAgree(cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks]));
        Assert.That((cluster.Status(0).NextTask, cluster.Status(0).NextTaskPlanId), Is.EqualTo((1, 0)));

        cluster.Accepted(0, Opcode.SetCloud, 1, 1);
        cluster.RunFor(5000);

        Assert.That(cluster.Allocation().Keys, Is.EquivalentTo([0, 2, 3]));
        cluster.RunToEnd();
        Assert.That(flown, Has.Count.EqualTo(3).And.None.EqualTo(cluster.Plan.Places()[0]));
    }

    [Test]
    public void AReportThatOutlastsARevisionAndASettingOfTheClockStillEndsItsTask()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, tasks: 1, hours: 3)).Allocated(allocation));
        cluster.Payloads[0].Behave = _ => ObservationState.Missed;
        cluster.RunTo(1500);
        cluster.Uplink(cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks]));
        cluster.Satellites[0].ClockErrorMilliseconds = 5000;
        cluster.RunFor(Clusters.Minute);
        Assert.That(cluster.Satellites[0].Node!.Bookings.ToArray(), Is.Empty);

        cluster.Accepted(0, Opcode.ReportDone, 0, cluster.Plan.Id());

        Assert.That(cluster.Satellites[0].Node!.Holdings.IsFinished(1), Is.True);
    }

    [TestCase(9, 0)]
    [TestCase(11, 1)]
    public void AnObservationJustAheadHeedsABatteryReading(double wattHours, int observations)
    {
        var power = new PowerSystem { CapacityWattHours = 35, InitialWattHours = 35, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1, tasks: 1).WithSatellites(each => each with { Power = power });
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(plan).Allocated(allocation));
        cluster.RunTo(cluster.Allocation()[0].Observation.StartSeconds - 280);
        cluster.UplinkAndAgree(cluster.Plan.Revised());

        cluster.Accepted(0, Opcode.SetBattery, wattHours);
        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(observations));
    }

    [Test]
    public void StorageThatIsUsedStaysUsed([Values] bool isAfresh, [Values] bool dropsTheFlown)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1).WithSatellites(each => each with { StorageMegabytes = 300 }).Allocated(allocation));
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 2, 3 * Clusters.Hour), Is.True);
        cluster.RunFor(Clusters.Minute);

        IEnumerable<PlanTask> tasks = cluster.Plan.Tasks.ToArray().Where((_, task) => !dropsTheFlown || !cluster.Done().Contains(task));
        cluster.Uplink(cluster.Plan.Revised(tasks, header => header with { IsAfresh = isAfresh }));
        cluster.RunFor(Clusters.Minute);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(3));
    }

    [Test]
    public void ChargeThatIsUsedStaysUsed([Values(0, 1800)] int laterSeconds)
    {
        // With no charging, 35 Wh last for three observations of 10 Wh.
        var power = new PowerSystem { CapacityWattHours = 35, InitialWattHours = 35, ImagingWatts = 3600 };
        Plan plan = Equator.Decaying(Equator.Plan(satellites: 1)).WithSatellites(each => each with { Power = power }).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.RunTo(2000);
        Assert.That(cluster.Executions, Has.Count.EqualTo(3));

        cluster.Uplink(plan.Revised(change: header => header with { StartUnixMilliseconds = header.StartUnixMilliseconds + (1000L * laterSeconds) }));
        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(3));
    }

    [Test]
    public void TheNextPlanStartsFromTheChargeThatIsLeft()
    {
        var power = new PowerSystem { CapacityWattHours = 55, InitialWattHours = 55, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1, tasks: 3).WithSatellites(each => each with { Power = power }).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);

        cluster.Uplink(plan.Tomorrow());
        cluster.RunTo(2 * plan.Header.DurationSeconds);

        Assert.That(cluster.Executions.CountBy(made => made.PlanId).Select(count => count.Value), Is.EqualTo([3, 2]));
    }

    [Test]
    public void AfreshFliesEverythingAgain()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        cluster.RunTo(4000);
        Assert.That(cluster.Done(), Has.Length.EqualTo(12));

        cluster.Uplink(cluster.Plan.Revised(change: header => header with { IsAfresh = true }));
        cluster.RunToEnd();

        Assert.That(cluster.Executions.CountBy(made => made.PlanId).Select(count => count.Value), Is.EqualTo([12, 12]));
    }

    [Test]
    public void WhatAnUnheardSatelliteHoldsIsLeftToIt([Values] bool hasTheRevision)
    {
        Plan plan = Plan();
        plan.Header = plan.Header with { ReleaseAfterSeconds = 86_400 };
        SimulatedCluster cluster = Equator.Agreed(plan, split: true);
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(300);
        cluster.Channel.Topology = Topology.OfLinks(3, [(1, 2)]);

        // The ground now gives all to the others, which hear nothing of what the first one flies.
        Plan revision = cluster.Plan.WithSatellites(each => each with { BundleLimit = each.Address == 1 ? 8 : 12 }).Revised([Extra, .. cluster.Plan.Tasks]);
        cluster.Uplink(revision, cluster.Satellites.Skip(hasTheRevision ? 0 : 1));
        cluster.RunToEnd();

        Assert.That(flown.Where(place => place != (float)Extra.LongitudeDegrees), Is.EquivalentTo(cluster.Plan.Places()));
    }

    [Test]
    public void APowerCutAtAnyStepOfStoringTheRevisionLosesNothing([Range(0, 20, 2)] int steps)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, bundleLimit: 16)).Allocated(allocation));
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(3500);
        Plan revision = cluster.Plan.Revised([.. cluster.Plan.Tasks.ToArray().Reverse()]);

        cluster.Satellites[0].Disk.StepsBeforeCut = steps;
        cluster.Uplink(revision);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.Uplink(revision);
        cluster.RunToEnd();

        Assert.That(flown, Is.EquivalentTo(revision.Places()));
    }

    [Test]
    public void ACommittedObservationKeepsItsNameAndIsAuctionedAgainIfItFails()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        (int satellite, var observation) = cluster.Allocation()[2];
        cluster.RunTo(observation.StartSeconds - 100);
        Booking committed = cluster.Station.ReadAgenda(satellite + 1).Bookings.Single(booking => booking.Task == 2);
        cluster.Payloads[satellite].Behave = booking => booking == committed ? ObservationState.Failed : ObservationState.Done;

        cluster.Uplink(cluster.Plan.Revised([Extra, .. cluster.Plan.Tasks]));
        Assert.That(cluster.Station.ReadAgenda(satellite + 1).Bookings, Has.Member(committed));
        cluster.RunToEnd();

        Assert.That(cluster.Executions.Single(made => !made.Succeeded).Key, Has.Property("PlanId").EqualTo(committed.PlanId).And.Property("Task").EqualTo(2));
        Assert.That(cluster.Executions.Count(made => made.Succeeded && made.Task == 3 && made.PlanId != committed.PlanId), Is.EqualTo(1));
    }

    private Plan Plan() => Equator.Decaying(Equator.Plan(hours: 3)).Allocated(allocation);
}
