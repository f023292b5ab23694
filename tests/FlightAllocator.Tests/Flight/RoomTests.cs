using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>Finished observations and added tasks give back their room. Each satellite has two slots for added tasks.</summary>
[TestFixture(FirstAllocation.Onboard)]
[TestFixture(FirstAllocation.Ground)]
internal sealed class RoomTests(FirstAllocation allocation)
{
    private const double DegreesPerSecond = 0.0583;

    [Test]
    public void FailuresWithoutEndLeaveJustTheBundleLimitAndTheStorageToBeFlown([Values(300, 1000)] int storageMegabytes)
    {
        const int Failures = 100;
        Plan plan = Equator.Plan(satellites: 1, tasks: 40, bundleLimit: 6, hours: 12).WithSatellites(each => each with { StorageMegabytes = storageMegabytes });
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(plan).Allocated(allocation));
        cluster.Payloads[0].Behave = _ => cluster.Executions.Count is 0 or 50 or > Failures + 1 ? ObservationState.Done : ObservationState.Failed;
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 80, 12 * Clusters.Hour), Is.True);

        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunToEnd();

        Assert.That(cluster.Executions.Count(made => !made.Succeeded), Is.EqualTo(Failures));
        Assert.That(cluster.Done(), Has.Length.EqualTo(Math.Min(6, storageMegabytes / 100)));
        Assert.That(cluster.Allocation().Keys, Is.EquivalentTo(cluster.Done()));
        Assert.That(cluster.Satellites[0].AllocatedBytes, Is.Zero);
    }

    [Test]
    public void ObservationsThatHaveLeftTheRouteStillDrainTheBattery()
    {
        // With no charging, this lasts for 60 observations of 10 Wh.
        var power = new PowerSystem { CapacityWattHours = 605, InitialWattHours = 605, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1, tasks: 40, bundleLimit: 6, hours: 12).WithSatellites(each => each with { Power = power });
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(plan).Allocated(allocation));
        cluster.Payloads[0].Behave = _ => ObservationState.Failed;

        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(60));
    }

    [Test]
    public void AlertAfterAlertIsFlownOnceUnderANumberOfItsOwn([Values(64, 200)] int payloadBytes)
    {
        SimulatedCluster cluster = Equator.Start(Plan(), settings => settings with { Channel = new() { Loss = 0.2, MaxPayloadBytes = payloadBytes } });
        cluster.UplinkAndAgree();
        var numbers = new List<int>();

        for (int alert = 0; alert < 12; alert++)
        {
            cluster.RunTo(1000 + (alert * 900));
            cluster.PowerOn(cluster.Satellites[alert % 3]);
            cluster.RunFor(Clusters.Minute);
            numbers.Add(AddAhead(cluster, through: 2));
        }

        cluster.RunToEnd();
        cluster.Agree();

        Assert.That(numbers, Is.Unique);
        Assert.That((cluster.Status(2).AddedTasks, cluster.Status(2).FinishedTasks), Is.EqualTo((12, cluster.Done().Length)));
        Assert.That(cluster.Done().Where(task => task >= 3), Is.EquivalentTo(numbers));
        Assert.That(cluster.Allocation().Keys, Is.SupersetOf(numbers));
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void ASatelliteThatReturnsWithWordOfASlotsOldTaskDoesNotEndTheNewOne()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan(), split: true);
        cluster.RunTo(1000);
        int first = AddAhead(cluster, through: 2);
        cluster.RunTo(1900);
        Assert.That(cluster.Executions.Single(made => made.Task == first).Satellite, Is.Zero);
        cluster.Channel.Topology = Topology.OfLinks(3, [(1, 2)]);

        int newest = first;
        for (int alert = 1; alert <= 4; alert++)
        {
            newest = cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(280 + alert), 50)!.Value;
            cluster.RunFor(Clusters.Minute);
            _ = alert < 4 ? cluster.Accepted(2, Opcode.CancelTask, newest) : null;
        }

        cluster.Channel.Topology = Topology.Line(3);
        cluster.RunToEnd();
        cluster.Agree();

        Assert.That(newest, Is.EqualTo(first + (2 * 6)), "the same slot, two generations on");
        Assert.That(cluster.Done().Where(task => task >= 3), Is.EqualTo([first, newest]));
    }

    [Test]
    public void UnfinishedTasksKeepTheirSlotsButExpiredOnesDoNot()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        cluster.RunTo(1000);
        int expiring = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(250), 50, 10, Revisions.StartUnixSeconds + 1500)!.Value;
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(251), 50);

        Outcome whileFull = cluster.Station.Command(1, Opcode.AddTask, 0, Equator.Longitude(252), 50).Outcome;
        cluster.RunTo(1600);
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(252), 50);

        Assert.That(whileFull, Is.EqualTo(Outcome.NoRoom));
        Assert.That(cluster.Recorded(0).Where(each => each.Task == expiring).Select(each => (each.State, each.Cause)), Is.EqualTo([(ObservationState.Dropped, OutcomeCause.Unclaimed)]));
        Assert.That(cluster.Station.Command(1, Opcode.SetCloud, expiring, 1).Outcome, Is.EqualTo(Outcome.AlreadyFinished));
    }

    /// <summary>The first satellite passes it in six minutes, and its value decays.</summary>
    private static int AddAhead(SimulatedCluster cluster, int through)
    {
        double nowUnixSeconds = cluster.UnixMilliseconds / 1000;
        double longitude = Equator.Longitude((nowUnixSeconds - Revisions.StartUnixSeconds + 360) * DegreesPerSecond);
        return cluster.Accepted(through, Opcode.AddTask, 0, longitude, 50, 10, double.PositiveInfinity, nowUnixSeconds, 1)!.Value;
    }

    private Plan Plan() => Equator.Plan(tasks: 3, bundleLimit: 20, hours: 4).Allocated(allocation);
}
