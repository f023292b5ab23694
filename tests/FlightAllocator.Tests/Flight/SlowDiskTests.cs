using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class SlowDiskTests
{
    private const int FlushMilliseconds = 2000;
    private const int SaveMilliseconds = 4 * FlushMilliseconds;

    [Test]
    public void AClusterAgreesAndFliesEveryTaskOnce([Values] bool allocatedByGround)
    {
        Plan plan = allocatedByGround ? NewsTraffic.AllocatedByGround(Equator.Plan()) : Equator.Plan();
        SimulatedCluster cluster = Equator.Start(plan);
        cluster.Satellites.ToList().ForEach(satellite => satellite.Disk.FlushMilliseconds = FlushMilliseconds);

        cluster.UplinkAndAgree();
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Has.None.AnyOf(EventCode.ClockSkewed, EventCode.StorageFailed));
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void WhatNeedsNoSaveIsAnsweredWhileTheRestWaits()
    {
        SimulatedCluster cluster = AloneWithSlowDisk();
        long start = cluster.NowMilliseconds;
        Tell(cluster, Opcode.Hold);

        Assert.That(cluster.Station.Command(1, Opcode.NoOp).Outcome, Is.EqualTo(Outcome.Accepted));
        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.Held));
        Assert.That(cluster.Station.ReadEvents(1), Is.Not.Empty);
        Assert.That(cluster.Station.ReadLogbookBatch(1).Entries, Is.Not.Empty);
        Assert.That(cluster.NowMilliseconds - start, Is.LessThan(100));

        cluster.Station.ReadAgenda(1);
        Assert.That(cluster.NowMilliseconds - start, Is.AtLeast(SaveMilliseconds));
    }

    [Test]
    public void TheStatusDoesNotShowAKeyBeforeItIsStored()
    {
        SimulatedCluster cluster = AloneWithSlowDisk();
        cluster.Station.StageKeys(1, Wire.OtherKeys);
        cluster.RunFor(Clusters.Minute);
        uint fingerprint = KeySlots.FingerprintOf(Wire.OtherKeys.ClusterKey.Span);
        Tell(cluster, Opcode.UseKey, (int)KeyRole.Cluster, fingerprint);

        Assert.That(cluster.Station.ReadStatus(1).Summary.ClusterKey, Is.EqualTo(fingerprint));
        cluster.PowerOn(cluster.Satellites[0]);
        Assert.That(cluster.Station.ReadStatus(1).Summary.ClusterKey, Is.EqualTo(fingerprint));
    }

    [Test]
    public void WhateverIsAnsweredOrToldToANeighbourOutlastsAPowerCutInThatInstant()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(satellites: 2), settings => settings with { Channel = new() });
        SimulatedSatellite slow = cluster.Satellites[0];
        slow.Disk.FlushMilliseconds = FlushMilliseconds;

        Assert.That(cluster.Uplink().Select(result => result.Problem), Is.All.Null);
        Reboot();
        Assert.That(slow.Node!.HasPlan, Is.True);

        cluster.Agree();
        Tell(cluster, Opcode.AddTask, 0, Equator.Longitude(200));
        Assert.That(cluster.RunUntil(() => cluster.Satellites[1].Node!.AddedTaskCount == 1, Clusters.Hour), Is.True);
        Reboot();
        Assert.That(slow.Node.AddedTaskCount, Is.EqualTo(1));

        cluster.Accepted(0, Opcode.SetSensor, 0, 3);
        Reboot();
        Assert.That(slow.Node.FailedSensors, Is.EqualTo(8));

        void Reboot()
        {
            cluster.PowerOn(slow);
            cluster.RunFor(1);
        }
    }

    [Test]
    public void AStreamOfChangesHoldsNoAnswerUpForMoreThanTwoSaves()
    {
        SimulatedCluster cluster = AloneWithSlowDisk();
        for (int second = 0; second < 100; second++)
        {
            double working = second % 2;
            cluster.After(1000 * second, () => cluster.Payloads[0].Commander.Send(Opcode.SetSensor, [working, 9]));
        }

        cluster.RunFor(5000);
        long start = cluster.NowMilliseconds;
        cluster.Accepted(0, Opcode.Hold);

        Assert.That(cluster.NowMilliseconds - start, Is.InRange(SaveMilliseconds, (2 * SaveMilliseconds) + 100));
    }

    [Test]
    public void ASaveThatNeverEndsRaisesTheAlertAndDoesNotKeepTheNodeAwake()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 2));
        cluster.Satellites[0].Disk.FlushMilliseconds = Clusters.Hour;
        int cycles = 0;
        cluster.Cycled += satellite => cycles += satellite.Index == 0 ? 1 : 0;
        Tell(cluster, Opcode.Hold);

        cluster.RunFor(Clusters.Minute);

        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts.HasFlag(NodeAlerts.StorageFailing), Is.True);
        Assert.That(cycles, Is.LessThan(600));
    }

    [Test]
    public void AnAgendaThatWaitedForASaveTellsTheTimeAtWhichItLeft()
    {
        SimulatedCluster cluster = AloneWithSlowDisk();
        Tell(cluster, Opcode.Hold);

        AgendaReport agenda = cluster.Station.ReadAgenda(1);

        Assert.That(cluster.UnixMilliseconds - agenda.NowUnixMilliseconds, Is.InRange(0, 100));
    }

    [Test]
    public void AStallAtABootMakesNoClockLookWrong([Values] FirstAllocation allocation, [Values(0, 1)] int booting)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 2).Allocated(allocation));
        cluster.Satellites[booting].Disk.FlushMilliseconds = 7000;

        cluster.PowerOn(cluster.Satellites[booting]);
        cluster.RunFor(5 * Clusters.Minute);

        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Has.None.AnyOf(EventCode.ClockSkewed, EventCode.ClockOutvoted));
    }

    private static SimulatedCluster AloneWithSlowDisk()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        cluster.RunFor(1000);
        cluster.Satellites[0].Disk.FlushMilliseconds = FlushMilliseconds;
        return cluster;
    }

    /// <summary>Has the first satellite run a command, without waiting for the answer.</summary>
    private static void Tell(SimulatedCluster cluster, Opcode opcode, params double[] arguments)
    {
        cluster.Payloads[0].Commander.Send(opcode, arguments);
        cluster.RunFor(1);
    }
}
