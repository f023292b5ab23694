using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class StorageTests
{
    [Test]
    public void APowerCutAfterAnyStepOfAnyWriteLosesNothingThatWasAnswered()
    {
        long steps = Fly(long.MaxValue);

        Assert.That(steps, Is.GreaterThan(60));
        for (long cut = 0; cut < steps; cut++)
        {
            Fly(cut);
        }
    }

    [Test]
    public void WithEachWriteFlushAndRenameFailingInTurnNoGoodCopyIsLostAndTheAlertIsRaised()
    {
        long steps = FlyWithOneFailure(failing: -1);

        Assert.That(steps, Is.GreaterThan(60));
        for (long failing = 0; failing < steps; failing++)
        {
            FlyWithOneFailure(failing);
        }
    }

    [Test]
    public void AFlippedBitInAnyByteOfEitherCopyLosesNothing()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1, tasks: 4));
        var commands = new List<byte[]>();
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 3, 3 * Clusters.Hour), Is.True);
        cluster.GroundLink.Carried += commands.Add;
        cluster.Accepted(0, Opcode.NoOp);
        Node flown = cluster.Satellites[0].Node!;

        foreach (string name in (string[])["plan.0", "plan.1", "state.0", "state.1"])
        {
            for (int at = 0; at < cluster.Satellites[0].Disk.Files[name].Length; at++)
            {
                SimulatedDisk disk = cluster.Satellites[0].Disk.Clone();
                disk.Files[name][at] ^= (byte)(1 << (at % 8));
                Node node = Boot(flown.Settings, disk, cluster.UnixMilliseconds, commands[0]);

                Assert.That((node.PlanId, node.Holdings.FinishedCount, node.CountersOf(1)[DropCause.Replay]), Is.EqualTo((flown.PlanId, 2, 1L)), $"{name}, byte {at}");
                Assert.That(node.Bookings.SequenceEqual(flown.Bookings), Is.True);
                Assert.That(disk.Files[name].SequenceEqual(disk.Files[name[..^1] + (name[^1] == '0' ? '1' : '0')]), Is.True, "the damaged copy is written again");
            }
        }
    }

    [Test]
    public void WithBothCopiesGoneANodeSaysSoRecoversThePlanFromItsNeighboursAndRepeatsNothing([Values("plan", "state", "")] string lost)
    {
        SimulatedCluster cluster = Equator.Agreed();
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 3, 3 * Clusters.Hour), Is.True);
        cluster.RunFor(30_000);
        SimulatedSatellite satellite = cluster.Satellites[0];
        foreach (string name in satellite.Disk.Files.Keys.Where(name => name.StartsWith(lost, StringComparison.Ordinal)))
        {
            Array.Clear(satellite.Disk.Files[name]);
        }

        cluster.PowerOn(satellite);
        cluster.RunToEnd();

        Assert.That(satellite.Codes(), Does.Contain(EventCode.RecordLost));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void TheWholeClusterRebootsAndFliesOnWithoutTheGround()
    {
        SimulatedCluster cluster = Equator.Agreed();
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 3, 3 * Clusters.Hour), Is.True);
        var before = cluster.Allocation();

        cluster.Satellites.ToList().ForEach(cluster.PowerOn);
        cluster.RunToEnd();

        Assert.That(cluster.Allocation(), Is.EquivalentTo(before));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void AFullDiskRaisesAnEventAndTheNodeFliesOnAndStoresAllWhenItCan()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        SimulatedSatellite satellite = cluster.Satellites[0];
        satellite.Disk.IsFailing = true;
        cluster.UplinkAndAgree();
        cluster.RunToEnd();
        Assert.That(cluster.Done(), Has.Length.EqualTo(12));
        Assert.That(cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.StorageFailing));

        satellite.Disk.IsFailing = false;
        cluster.RunFor(11 * Clusters.Minute);

        Assert.That(satellite.Codes().Where(code => code is EventCode.StorageFailed or EventCode.StorageRestored), Is.EqualTo([EventCode.StorageFailed, EventCode.StorageRestored]));
        Assert.That(Boot(satellite.Node!.Settings, satellite.Disk, cluster.UnixMilliseconds).Holdings.FinishedCount, Is.EqualTo(12));
    }

    [Test]
    public void AnAgreedNodeWithNothingDueWritesNothing()
    {
        SimulatedCluster cluster = Clusters.Agreed(Clusters.Planar());
        long[] before = [.. cluster.Satellites.Select(satellite => satellite.Disk.Steps)];

        cluster.RunFor(3 * Clusters.Hour);

        Assert.That(cluster.Satellites.Select(satellite => satellite.Disk.Steps), Is.EqualTo(before));
    }

    [Test]
    public void AFailingDiskIsTriedEverMoreRarely()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(satellites: 1));
        cluster.Satellites[0].Disk.IsFailing = true;
        cluster.UplinkAndAgree();
        cluster.RunToEnd();
        long before = cluster.Satellites[0].Disk.Steps;
        cluster.RunFor(Clusters.Hour);

        Assert.That(cluster.Satellites[0].Disk.Steps - before, Is.LessThan(100));
    }

    [Test]
    public void AKeyThatCouldNotBeStoredIsNotPutToUse()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        cluster.Satellites[0].Disk.IsFailing = true;

        cluster.Station.StageKeys(1, Wire.OtherKeys);

        Assert.That(cluster.Station.UseKeys(1, Wire.OtherKeys), Is.EqualTo(Outcome.CannotStore));
    }

    private static Node Boot(NodeSettings settings, SimulatedDisk disk, long unixMilliseconds, params IEnumerable<byte[]> frames)
    {
        var node = new Node(settings, new RecordFiles(disk));
        node.Cycle(0, unixMilliseconds);
        foreach (byte[] frame in frames)
        {
            node.Receive(SimulatedSatellite.GroundLink, frame, 0);
        }

        disk.SaveAll(node);
        return node;
    }

    /// <summary>An uplink and two observations, in which one step of the disk fails. Returns the steps taken.</summary>
    private static long FlyWithOneFailure(long failing)
    {
        var cluster = new SimulatedCluster(Equator.Plan(satellites: 1, tasks: 2, hours: 1), new() { LeadMilliseconds = 0 });
        SimulatedSatellite satellite = cluster.Satellites[0];
        satellite.Disk.FailsAt = (_, step) =>
        {
            IEnumerable<KeyValuePair<string, byte[]>> copies = satellite.Disk.Files.Where(file => file.Key != RecordFiles.DraftName);
            Assert.That(copies.Select(copy => RecordFormat.Open(Enum.Parse<RecordKind>(copy.Key[..^2], ignoreCase: true), copy.Value, out var _, out int _)), Is.All.EqualTo(SealFault.None));
            return step == failing;
        };

        cluster.UplinkAndAgree();
        cluster.RunToEnd();

        EventCode[] expected = failing < 0 ? [] : [EventCode.StorageFailed, EventCode.StorageRestored];
        Assert.That(satellite.Codes().Where(code => code is EventCode.StorageFailed or EventCode.StorageRestored), Is.EqualTo(expected), $"step {failing}");
        Assert.That(Boot(satellite.Node!.Settings, satellite.Disk.Clone(), cluster.UnixMilliseconds).Holdings.FinishedCount, Is.EqualTo(2), $"step {failing}");
        return satellite.Disk.Steps;
    }

    /// <summary>An uplink, an observation and a change of plan, with the power cut at one step. Returns the steps taken.</summary>
    private static long Fly(long cut)
    {
        Plan[] plans = [Equator.Plan(satellites: 1, tasks: 2, hours: 1), Equator.Plan(satellites: 1, tasks: 3, hours: 1)];
        plans[1].Header = plans[1].Header with { Revision = 1 };
        var cluster = new SimulatedCluster(plans[1], new() { LeadMilliseconds = 0 });
        SimulatedSatellite satellite = cluster.Satellites[0];
        satellite.Disk.StepsBeforeCut = cut;
        var answered = (Plan: -1, Done: false, Commands: new List<byte[]>());
        var sent = new List<byte[]>();
        cluster.GroundLink.Carried += frame =>
        {
            // An answer vouches for the commands before it.
            bool isAnswer = Wire.Open(frame).Header.Source == 1;
            (isAnswer ? answered.Commands : sent).AddRange(isAnswer ? sent : [frame]);
        };
        try
        {
            answered.Plan = cluster.Uplink(plans[0], [satellite])[0].Problem is null ? 0 : -1;
            cluster.RunFor(900_000);
            answered.Done = cluster.Station.ReadStatus(1).Summary.FinishedTasks == 1;
            answered.Plan = cluster.Uplink(plans[1], [satellite])[0].Problem is null ? 1 : answered.Plan;
        }
        catch (NodeException)
        {
            Assert.That(satellite.Node, Is.Null);
        }

        long steps = satellite.Disk.Steps;
        cluster.PowerOn(satellite);
        byte[][] replays = [.. answered.Commands.Distinct()];
        Node node = Boot(satellite.Node!.Settings, satellite.Disk, cluster.UnixMilliseconds, replays);
        int running = Array.FindIndex(plans, plan => node.PlanBytes.SequenceEqual(PlanCodec.Encode(plan)));
        Assert.That(running >= 0, Is.EqualTo(node.HasPlan), $"a whole plan or none, cut at {cut}");
        Assert.That(running, Is.AtLeast(answered.Plan), $"cut at {cut}");
        Assert.That(running != 0 || !answered.Done || node.Holdings.IsFinished(0), Is.True, $"cut at {cut}");
        Assert.That(node.CountersOf(SimulatedSatellite.GroundLink)[DropCause.Replay], Is.EqualTo(replays.Length), $"cut at {cut}");
        Assert.That(answered.Done || cut < long.MaxValue, Is.True);
        return steps;
    }
}
