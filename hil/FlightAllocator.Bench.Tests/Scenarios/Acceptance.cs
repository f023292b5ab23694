using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Rigs;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Bench.Tests.Scenarios;

/// <summary>The scenarios, for any bench. They judge the nodes by what the ground can ask them.</summary>
internal sealed class Acceptance(BenchDescription bench)
{
    private const int DesignBitsPerSecond = 9600;

    public void LossyLine()
    {
        NeedEmulatedAir();
        Need(!bench.HasBoards || bench.AirBitsPerSecond == DesignBitsPerSecond, "the boards' air_bits_per_s is not 9600");
        using var rig = Rig.Open(bench, DesignBitsPerSecond);
        rig.Air.Topology = RadioTopologies.Line;
        rig.Air.Settings = rig.Air.Settings with { Loss = 0.1 };
        Plan plan = rig.NewPlan();

        rig.Uplink(plan, rig.All);

        rig.AssertAgreement(plan);
        Assert.That(rig.All.Sum(node => rig.Air.CountsOf(node).FramesLost), Is.Positive);
        Assert.That(rig.StatusOf(0).Summary.Neighbours, Is.EqualTo(1));
    }

    public void RelayFromOneUplink()
    {
        using var rig = Rig.Open(bench);
        rig.Hardware.Air?.Topology = RadioTopologies.Line;
        Plan plan = rig.NewPlan();

        rig.Uplink(plan, 0);

        rig.AssertAgreement(plan);
    }

    public void LineNoise()
    {
        NeedEmulatedAir();
        using var rig = Rig.Open(bench);
        rig.Air.Settings = rig.Air.Settings with { BitErrorRate = 3e-4 };
        var junk = new Junk(rig.Air.Framing, bench.Csp, bench.Addresses);
        using var noise = new Flood(rig.Air, rig.All, bytesPerSecond: 2000, () => junk.NextBytes(20));
        Plan plan = rig.NewPlan();

        rig.Uplink(plan, rig.All);

        rig.AssertAgreement(plan);
        rig.Await(() => rig.All.Select(rig.StatusOf).All(status => status.Dropped(DropCause.Noise) + status.Dropped(DropCause.BadCrc) + status.Dropped(DropCause.Unsupported) > 0));
    }

    public void UnplugAndReturn()
    {
        int victim = FindNode(node => node.Unplug, "unplug");
        using var rig = Rig.Open(bench);
        (Plan plan, long epoch) = (rig.NewPlan(), rig.EpochOf(victim));
        int[] others = [.. rig.All.Except([victim])];

        rig.Hardware.Unplug(victim);
        rig.Uplink(plan, others);
        rig.AssertWaiting(plan, others);
        if (bench.EmulatesAir || others.All(other => rig.Hardware.DeviceOf(other) != rig.Hardware.DeviceOf(victim)))
        {
            Assert.That(rig.StatusOf(victim).Summary.State, Is.EqualTo(NodeState.NoPlan), "It serves its ground link meanwhile");
        }

        rig.Hardware.Plug(victim);

        rig.AssertAgreement(plan);
        Assert.That(rig.EpochOf(victim), Is.EqualTo(epoch), "It reopens the port without a restart");
    }

    public void PartitionAndMerge()
    {
        NeedEmulatedAir();
        using var rig = Rig.Open(bench);
        (Plan plan, int half) = (rig.NewPlan(), rig.All.Length / 2);

        rig.Air.Topology = (sender, receiver) => sender < half == receiver < half;
        rig.Uplink(plan, rig.All);
        rig.AssertWaiting(plan, rig.All[..half]);
        rig.AssertWaiting(plan, rig.All[half..]);
        Assert.That(rig.All.SelectMany(rig.TasksOf), Is.Not.Unique);

        rig.Air.Topology = RadioTopologies.Full;

        rig.AssertAgreement(plan);
    }

    public void PowerCutDuringUplink()
    {
        // Large enough that the node stores a part of it on the way.
        const int Tasks = 1500;
        int victim = FindNode(node => node.PowerCycle, "power_cycle");
        using var rig = Rig.Open(bench);
        (Plan plan, long epoch) = (rig.NewPlan(Tasks), rig.EpochOf(victim));
        byte[] bytes = PlanCodec.Encode(plan);
        var broken = new PlanUplink(rig.StationOf(victim), bytes);
        Assert.Throws<OperationCanceledException>(() => broken.Run([rig.AddressOf(victim)], share => new CancellationToken(share > 0.9).ThrowIfCancellationRequested()));
        Assert.That(rig.StatusOf(victim).Summary.State, Is.EqualTo(NodeState.NoPlan));

        // Each is answered once it is stored, and by the second the disk has had its turn for the uplink too.
        Array.ForEach([Opcode.Hold, Opcode.Resume], opcode => rig.StationOf(victim).Command(rig.AddressOf(victim), opcode));

        rig.Hardware.PowerCycle(victim);

        Assert.That(rig.EpochOf(victim), Is.GreaterThan(epoch));
        Assert.That(rig.StatusOf(victim).Summary.State, Is.EqualTo(NodeState.NoPlan), "A part of a plan is never flown");
        var resumed = new PlanUplink(rig.StationOf(victim), bytes);
        double? askedForBytes = null;
        Assert.That(resumed.Run([rig.AddressOf(victim)], share => askedForBytes ??= resumed.SentBytes / share).Single().Problem, Is.Null);
        Assert.That(askedForBytes, Is.LessThan(0.7 * bytes.Length), "The uplink goes on from what was stored");
        rig.AssertAgreement(plan);
    }

    public void PowerCutDuringAuction()
    {
        int victim = FindNode(node => node.PowerCycle, "power_cycle");
        using var rig = Rig.Open(bench);
        (Plan plan, long epoch) = (rig.NewPlan(), rig.EpochOf(victim));

        // While one member is away the auction cannot end, however slow the power switch is.
        int latecomer = rig.All.Last(node => node != victim);
        int[] rivals = [.. rig.All.Except([victim, latecomer])];
        rig.Hardware.Stop(latecomer);
        rig.Uplink(plan, [victim, .. rivals]);
        rig.Await(() => rig.StatusOf(victim).Summary is { OwnTasks: > 0, Neighbours: > 0 });

        rig.Hardware.PowerCycle(victim);

        Assert.That(rig.EpochOf(victim), Is.GreaterThan(epoch));
        Array.ForEach(rivals, rig.Hardware.Stop);
        rig.Hardware.PowerCycle(victim);
        Assert.That(rig.StatusOf(victim).Summary.PlanId, Is.EqualTo(PlanOffer.IdOf(PlanCodec.Encode(plan))), "It boots with the plan, though nobody is left to relay it");
        Array.ForEach([.. rivals, latecomer], rig.Hardware.Start);
        rig.AssertAgreement(plan);
    }

    public void DeadSatellite()
    {
        using var rig = Rig.Open(bench);
        Plan plan = rig.NewPlan();

        // The shortest timeout that a plan may have, or 100 turns of 500 bytes.
        plan.Header = plan.Header with { ReleaseAfterSeconds = Math.Max(10, 100 * 500 * 8 / bench.AirBitsPerSecond) };
        rig.Uplink(plan, rig.All);
        rig.AssertAgreement(plan);
        int[] orphans = rig.TasksOf(0);

        rig.Hardware.Stop(0);

        rig.AssertAgreement(plan, rig.All[1..]);
        Assert.That(rig.All[1..].SelectMany(rig.TasksOf).Intersect(orphans), Is.Not.Empty);

        rig.Hardware.Start(0);

        rig.AssertAgreement(plan);
    }

    public void NewTask()
    {
        using var rig = Rig.Open(bench);
        rig.Hardware.Air?.Topology = RadioTopologies.Line;
        Plan plan = rig.NewPlan();
        rig.Uplink(plan, rig.All);
        rig.AssertAgreement(plan);

        // It lies under the satellite with most room, and is given to the farthest along the line from it.
        int nearest = rig.All.MinBy(node => rig.TasksOf(node).Length);
        int entry = rig.All.MaxBy(node => Math.Abs(node - nearest));
        (double value, double durationSeconds, double deadline, double release, double halfLifeHours) = (1, 0, double.PositiveInfinity, 0, 0.001);
        CommandResult added = rig.StationOf(entry).Command(
            rig.AddressOf(entry), Opcode.AddTask, plan.Satellites[nearest].YKm, plan.Satellites[nearest].XKm, value, durationSeconds, deadline, release, halfLifeHours);

        Assert.That(added.Outcome, Is.EqualTo(Outcome.Accepted));
        rig.AwaitOneView(rig.All, status => status.Summary is { State: NodeState.Agreed, AddedTasks: 1 });
        Assert.That(rig.TasksOf(nearest), Does.Contain(added.Result));
        Assert.That(rig.All.SelectMany(rig.TasksOf), Is.EquivalentTo(Enumerable.Range(0, plan.Tasks.Length).Append(added.Result!.Value)));
    }

    public void AlertByCarrier()
    {
        NeedEmulatedAir();
        using var rig = Rig.Open(bench);
        (int sender, int carrier, int taker) = (0, 1, rig.All[^1]);
        int[] train = [sender, carrier, taker];
        Need(!bench.HasBoards || rig.HaveOneTime(train), "its plan is orbital, and the boards' clocks are not set to within a minute of each other");
        Plan plan = rig.NewTrainPlan(train);
        rig.Air.Topology = RadioTopologies.Pairs([(sender, carrier)]);
        var reachedTaker = new HeardSources(rig.Air, taker, bench.Csp);
        rig.Uplink(plan, train);

        CommandResult added = rig.StationOf(sender).Command(rig.AddressOf(sender), Opcode.AddTask, AlertArguments.Of(Train.AlertForLeader(plan), plan.Header));

        Assert.That(added.Outcome, Is.EqualTo(Outcome.Accepted));
        int alert = added.Result!.Value;
        rig.Await(() => rig.StatusOf(carrier).Summary.AddedTasks == 1);
        Assert.That(rig.StatusOf(taker).Summary, Has.Property(nameof(NodeStatus.AddedTasks)).Zero.And.Property(nameof(NodeStatus.Neighbours)).Zero);

        rig.Air.Topology = RadioTopologies.Pairs([(carrier, taker)]);

        rig.Await(() => rig.TasksOf(taker).Contains(alert));
        rig.AwaitOneView([carrier, taker], status => status.Summary.AssignedTasks == plan.Tasks.Length + 1);
        Assert.That(train.SelectMany(rig.TasksOf), Is.EquivalentTo(Enumerable.Range(0, plan.Tasks.Length).Append(alert)), "Every task has one owner");
        Assert.That(rig.StatusOf(sender).Summary.AssignedTasks, Is.EqualTo(plan.Tasks.Length), "The sender has not heard who took it");
        Assert.That(rig.StatusOf(taker).Summary.Neighbours, Is.EqualTo(1));
        Assert.That(reachedTaker.Addresses, Is.EqualTo([rig.AddressOf(carrier)]), "No frame of the sender's reached the taker, even at second hand");
    }

    public void WrongKey()
    {
        using var rig = Rig.Open(bench);
        (int stranger, int address, int[] members) = (rig.All[^1], rig.AddressOf(rig.All[^1]), rig.All[..^1]);
        Station itsOwn = rig.StationOf(stranger, Junk.OtherKeys);
        Outcome[] rotation = [rig.StationOf(stranger).StageKeys(address, Junk.OtherKeys), itsOwn.UseKeys(address, Junk.OtherKeys), itsOwn.RetireOtherKeys(address, Junk.OtherKeys)];
        Assert.That(rotation, Is.All.EqualTo(Outcome.Accepted));

        // With the right key it would relay this newer plan to all the others.
        (Plan plan, Plan newer) = (rig.NewPlan(), rig.NewPlan());
        newer.Header = newer.Header with { Revision = 1 };
        Assert.That(new PlanUplink(itsOwn, PlanCodec.Encode(newer)).Run([address]).Single().Problem, Is.Null);
        rig.Uplink(plan, members);

        rig.AssertWaiting(plan, members);
        rig.Await(() => members.Any(node => rig.StatusOf(node).Dropped(DropCause.WrongKey) > 0) && itsOwn.ReadStatus(address).Dropped(DropCause.WrongKey) > 0);
        Assert.That(() => rig.StationOf(stranger, bench.Keys, TimeSpan.FromSeconds(1)).Command(address, Opcode.Hold), Throws.TypeOf<NodeException>());
        NodeStatus apart = itsOwn.ReadStatus(address).Summary;
        Assert.That((apart.Neighbours, apart.Alerts & NodeAlerts.Held), Is.EqualTo((0, NodeAlerts.None)));

        Assert.That(rig.StationOf(0).Command(rig.AddressOf(0), Opcode.ReleaseMember, address).Outcome, Is.EqualTo(Outcome.Accepted));

        rig.AssertAgreement(plan, members);
        Assert.That(members.Select(node => rig.StatusOf(node).Summary.PlanRevision), Is.All.Zero);
    }

    public void FloodOfJunk()
    {
        using var rig = Rig.Open(bench);
        Plan plan = rig.NewPlan();
        var junk = new Junk(rig.Hardware.Air?.Framing ?? rig.StationOf(0).Link.Framing, bench.Csp, bench.Addresses);

        // Half of what a board's cable carries; on pseudo-terminals, nine times a cable of 115,200 baud.
        using Flood? flood = rig.Hardware.Air is { } air ? new Flood(air, rig.All, bench.HasBoards ? bench.File.Baud / 20 : 100_000, junk.NextFrame) : null;
        rig.Uplink(plan, rig.All);

        rig.Await(() =>
        {
            Array.ForEach(flood is null ? rig.All : [], node => SendFromGround(rig.StationOf(node), junk));
            return rig.All.Select(rig.StatusOf).All(status => status.Summary.State == NodeState.Agreed && status.Dropped(DropCause.WrongKey) >= 20 && status.Dropped(DropCause.Malformed) >= 20);
        });
        rig.AssertAgreement(plan);
    }

    public void HungCycle()
    {
        const int SpareSensor = 31;
        Need(bench.HasBoards || OperatingSystem.IsLinux(), "the watchdog needs Linux");
        int victim = FindNode(node => node.Hang, "hang");
        using var rig = Rig.Open(bench);
        (Plan plan, long epoch) = (rig.NewPlan(), rig.EpochOf(victim));
        rig.Uplink(plan, rig.All);
        rig.AssertAgreement(plan);

        Task hang = Task.Factory.StartNew(() => rig.Hardware.Hang(victim), TaskCreationOptions.LongRunning);

        // Each of these changes what the node stores, until one finds the disk hung and is answered only after the restart.
        int working = 1;
        Outcome ChangeSensor() => rig.StationOf(victim).Command(rig.AddressOf(victim), Opcode.SetSensor, working ^= 1, SpareSensor).Outcome;
        rig.Await(() => hang.IsFaulted || (ChangeSensor() == Outcome.Accepted && rig.EpochOf(victim) > epoch), "the watchdog restarts the node");
        hang.GetAwaiter().GetResult();
        rig.AssertAgreement(plan);
    }

    public void CrashLoop()
    {
        const int MostCrashes = 20;
        int victim = FindNode(node => node.Crash, "crash");
        using var rig = Rig.Open(bench);
        (Plan poison, Plan next) = (rig.NewPlan(), rig.NewPlan());
        next.Header = next.Header with { Revision = 1 };
        uint poisonId = PlanOffer.IdOf(PlanCodec.Encode(poison));
        rig.Uplink(poison, rig.All);
        rig.AssertAgreement(poison);

        // The bench plays the fault: whenever the node runs this plan, it dies.
        int crashes = 0;
        for (; rig.StatusOf(victim).Summary.PlanId == poisonId && crashes < MostCrashes; crashes++)
        {
            rig.Hardware.Crash(victim);
        }

        RecoveryStatus safe = rig.StatusOf(victim).Recovery.GetValueOrDefault();
        Assert.That((safe.SetAside, safe.PlanId, safe.Cause.IsCrash, safe.History.Crashes), Is.EqualTo((SetAside.Plan, poisonId, true, crashes)));

        // Its neighbours still run the plan, and would give it to any other node that has none.
        rig.Await(() => rig.StatusOf(victim).Dropped(DropCause.OtherPlan) >= 6);
        Assert.That(rig.StatusOf(victim).Summary, Has.Property(nameof(NodeStatus.State)).EqualTo(NodeState.NoPlan).And.Property(nameof(NodeStatus.Alerts)).EqualTo(NodeAlerts.SafeMode));

        rig.Uplink(next, victim);
        rig.AssertAgreement(next);
        Assert.That(rig.StatusOf(victim).Summary.Alerts, Is.EqualTo(NodeAlerts.None));
    }

    private static void Need(bool possible, string reason)
    {
        if (!possible)
        {
            Assert.Ignore($"This bench cannot run the scenario: {reason}.");
        }
    }

    private void NeedEmulatedAir() => Need(bench.EmulatesAir, "it shapes the air, and the boards have real radios in place of a crosslink_device");

    /// <summary>The first node to which this can be done.</summary>
    private int FindNode(Func<NodeEntry, string?> command, string key)
    {
        int node = bench.HasBoards ? bench.Nodes.ToList().FindIndex(entry => command(entry) is not null) : 0;
        Need(node >= 0, $"no node has the command {key}");
        return node;
    }

    /// <summary>Real radios get their junk from the ground's, which leaves them half the air.</summary>
    private void SendFromGround(Station station, Junk junk)
    {
        for (int frames = 0; frames < 20; frames++)
        {
            byte[] frame = junk.NextFrame();
            station.Link.Send(frame);
            station.WaitUntil(station.Link.NowMilliseconds + (2 * 8000 * frame.Length / bench.GroundBitsPerSecond));
        }
    }
}
