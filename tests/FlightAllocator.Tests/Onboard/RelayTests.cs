using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Support.RelayRig;

namespace FlightAllocator.Tests.Onboard;

internal sealed class RelayTests
{
    private const string AllThree = "1 Accepted, 2 Accepted, 3 Accepted";
    private const long Day = 24 * Clusters.Hour;

    [TestCase(true, false)]
    [TestCase(false, false)]
    [TestCase(true, true)]
    public void ACommandRunsOnceOnEachSatelliteOfALossyLineAndIsAcknowledgedToAll(bool hasPlan, bool shared)
    {
        var rig = new RelayRig(5, new() { Channel = new() { Loss = 0.3, MaxPayloadBytes = 64, Shared = shared } }, hasPlan);
        int[] nodes = [1, 2, 3, 4, 5];
        Array.ForEach(nodes, node => rig.Station.Command(node, Opcode.ResetCounters));
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.AddBlackout, [1.9e9 + 0.5, 1.95e9 + 0.5]);
        rig.Run(minutes: 20);

        Assert.That(nodes.Select(node => rig.Answers(parcel, node)), Is.All.EqualTo($"{AllThree}, 4 Accepted, 5 Accepted"));
        Assert.That(nodes[1..].Select(rig.Accepted), Is.All.EqualTo(1));
        Assert.That(rig.Cluster.Satellites.Select(each => each.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void TheAirIsQuietBeforeAndAfterAndNearlySoAcrossAPartition()
    {
        var rig = new RelayRig();
        rig.Run(minutes: 10);
        Assert.That(rig.Frames, Is.Empty);

        rig.CutAfter.Add(2);
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.Hold);
        rig.Run(minutes: 60);
        rig.Frames.Clear();
        rig.Run(minutes: 120);
        Assert.That(rig.Frames.Sum(each => each.Frame.Length), Is.InRange(1, 1200));
        Assert.That(rig.Answers(parcel), Is.EqualTo("1 Accepted, 2 Accepted"));

        rig.CutAfter.Clear();
        rig.Run(minutes: 2);
        Assert.That(rig.Answers(parcel), Is.EqualTo(AllThree));
        rig.Frames.Clear();
        rig.Run(minutes: 60);
        Assert.That(rig.Frames, Is.Empty);
    }

    [Test]
    public void ACommandAndItsAnswerAreCarriedBetweenSatellitesThatNeverMeetThroughReboots()
    {
        var rig = new RelayRig();
        rig.CutAfter.Add(2);
        RelayParcel parcel = rig.Relay(via: 1, to: 3, Opcode.Hold);
        foreach (int cut in (int[])[1, 2])
        {
            rig.Run(minutes: 2);
            rig.CutAfter.UnionWith([1, 2]);
            rig.Run(minutes: 60);
            rig.Reboot(2);
            rig.CutAfter.Remove(3 - cut);
        }

        rig.Run(minutes: 2);
        Assert.That(rig.Answers(parcel), Is.EqualTo("3 Accepted"));
        Assert.That((rig.IsHeld(1), rig.IsHeld(2), rig.IsHeld(3)), Is.EqualTo((false, false, true)));
    }

    [Test]
    public void ItCrossesTheExampleConstellationWhoseLinksComeAndGo()
    {
        const long Lead = 10 * Clusters.Minute;
        Plan plan = PlanLoader.Load(TestFiles.InRepository("examples/flight/mission.yaml"), new(TextWriter.Null, TextWriter.Null)).Plan;
        var orbits = new OrbitTopology(plan, plan.Header.StartUnixMilliseconds - Lead, rangeKm: 5000);
        var rig = new RelayRig(settings: new() { LeadMilliseconds = Lead, Topology = orbits, Channel = new() { Loss = 0.1 } }, uplink: false, plan: plan);
        rig.Cluster.Uplink();
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.NoOp);
        rig.Run(minutes: 120);

        Assert.That(rig.Answers(parcel).Split(", "), Has.Length.EqualTo(12).And.All.EndWith("Accepted"));
        Assert.That(rig.Frames.Sum(each => each.Frame.Length), Is.LessThan(12 * 2000));
    }

    [Test]
    public void NeitherARebootNorAReplayNorASecondHandoverRunsItAgain()
    {
        var rig = new RelayRig();
        RelayParcel parcel = rig.Relay(via: 1, to: 3, Opcode.NoOp);
        rig.Run(minutes: 1);
        (int Sender, byte[] Frame)[] recorded = [.. rig.Frames];
        rig.Reboot(3);
        Array.ForEach(recorded, each => rig.Cluster.Deliver(rig[3], SimulatedSatellite.Crosslink, each.Frame));
        rig.Run(minutes: 2);
        Assert.That(rig.Accepted(3), Is.Zero);

        Assert.That(parcel.HandTo(3), Is.EqualTo(Outcome.Accepted));
        rig.Run(minutes: 1);
        Assert.That((rig.Accepted(3), rig.Answers(parcel, at: 3)), Is.EqualTo((1, "3 Accepted")), "only the handover counts");
    }

    [Test]
    public void APowerCutAtAnyStepOfStoringLeavesTheEffectAndTheAnswerTogether([Range(0, 8)] int steps)
    {
        var rig = new RelayRig(2);
        rig[2].Disk.StepsBeforeCut = steps;
        RelayParcel parcel = rig.Relay(via: 1, to: 2, Opcode.AddTask, [1, 2, 3]);
        rig.Run(minutes: 1);
        rig.Reboot(2);
        rig.Run(minutes: 3);

        Assert.That(rig.Station.ReadRelays(1).Entries.Single().Acknowledgements.Single().Result, Is.GreaterThanOrEqualTo(4));
        Assert.That((rig.Answers(parcel), rig[1].Node!.AddedTaskCount, rig[2].Node!.AddedTaskCount), Is.EqualTo(("2 Accepted", 1, 1)));
    }

    [Test]
    public void ALateHoldDoesNotUndoALaterResume([Values] bool isResumeRelayed, [Values(0, -3, 3)] int daysOff)
    {
        var rig = new RelayRig();
        rig[3].ClockErrorMilliseconds = daysOff * Day;
        rig.CutAfter.Add(2);
        RelayParcel hold = rig.Relay(via: 1, All, Opcode.Hold, hours: 100);
        rig.Run(minutes: 1);
        if (isResumeRelayed)
        {
            rig.Relay(via: 3, to: 3, Opcode.Resume, hours: 100);
        }
        else
        {
            rig.Station.Command(3, Opcode.Resume);
        }

        rig.Run(minutes: 1);
        rig.Reboot(3);
        rig.CutAfter.Clear();
        rig.Run(minutes: 3);

        Assert.That((rig.Answers(hold), rig.IsHeld(3)), Is.EqualTo(("1 Accepted, 2 Accepted, 3 Superseded", false)));
    }

    /// <summary>A task that does not exist is refused each time that it is cancelled, so the refusals count the runs.</summary>
    [Test]
    public void ThroughRandomCutsAndRebootsEachCommandRunsOnceAndTheLastWordStands([Range(1, 4)] int seed)
    {
        var random = new SeededRandom((ulong)seed);
        var rig = new RelayRig(4, new() { Seed = (ulong)seed, Channel = new() { Loss = 0.2, MaxPayloadBytes = 64 } });
        int[] nodes = [1, 2, 3, 4];
        long[] refusals = new long[5];
        bool[] isHeld = new bool[5];
        for (int step = 0; step < 20; step++)
        {
            (int node, bool holds) = (1 + random.Below(4), random.Chance(0.5));
            Opcode word = holds ? Opcode.Hold : Opcode.Resume;
            if (random.Chance(0.4))
            {
                rig.Station.Command(node, word);
                isHeld[node] = holds;
            }
            else
            {
                rig.Relay(node, All, word);
                Array.Fill(isHeld, holds);
            }

            rig.Relay(1 + random.Below(4), to: 1 + random.Below(4), Opcode.CancelTask, [999]);
            rig.CutAfter.SymmetricExceptWith([1 + random.Below(3)]);
            rig.Run(minutes: random.Between(0.001, 0.3));
            node = 1 + random.Below(4);
            refusals[node] += rig.Station.ReadStatus(node).Summary.RejectedCommands;
            rig.Reboot(node);
        }

        rig.CutAfter.Clear();
        rig.Run(minutes: 20);

        Acknowledgement[] answers = [.. rig.Station.ReadRelays(1).Entries.SelectMany(entry => entry.Acknowledgements)];
        Assert.That(answers.Count(each => each.Outcome == Outcome.NoSuchTask), Is.EqualTo(20));
        Assert.That(nodes.Select(rig.IsHeld), Is.EqualTo(isHeld[1..]));
        Assert.That(
            nodes.Select(node => refusals[node] + rig.Station.ReadStatus(node).Summary.RejectedCommands),
            Is.EqualTo(nodes.Select(node => answers.Count(each => each.Address == node && each.Outcome != Outcome.Accepted))));
        Assert.That(rig.Cluster.Satellites.Select(each => each.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void ADirectCommandOfTheFirstReleaseIsOrderedByTheNodesClock()
    {
        var rig = new RelayRig();
        rig.CutAfter.Add(2);
        RelayParcel early = rig.Relay(via: 1, to: 3, Opcode.Hold);
        rig.Run(minutes: 1);
        rig.Station.Ask(3, Opcode.Resume);
        rig.CutAfter.Clear();
        rig.Run(minutes: 2);
        RelayParcel late = rig.Relay(via: 1, to: 3, Opcode.Hold);
        rig.Run(minutes: 1);

        Assert.That((rig.Answers(early), rig.Answers(late)), Is.EqualTo(("3 Superseded", "3 Accepted")));
    }

    [Test]
    public void OnlyALaterCommandOnTheSameSubjectSupersedes()
    {
        var rig = new RelayRig();
        rig.CutAfter.Add(2);
        RelayParcel[] late =
        [
            rig.Relay(1, 3, Opcode.SetSensor, [0, 1]), rig.Relay(1, 3, Opcode.SetSensor, [0, 2]), rig.Relay(1, 3, Opcode.SetCloud, [0, 0.5]), rig.Relay(1, 3, Opcode.SetCloud, [1, 0.5]),
            rig.Relay(1, 3, Opcode.ClearBlackouts), rig.Relay(1, 3, Opcode.AddBlackout, [2e9, 2.1e9]),
        ];
        rig.Run(minutes: 1);
        rig.Station.Command(3, Opcode.SetSensor, 1, 1);
        rig.Station.Command(3, Opcode.SetCloud, 0, 0);
        rig.Station.Command(3, Opcode.AddBlackout, 2.2e9, 2.3e9);
        rig.CutAfter.Clear();
        rig.Run(minutes: 3);

        Assert.That(late.Select(parcel => rig.Answers(parcel)), Is.EqualTo(["3 Superseded", "3 Accepted", "3 Superseded", "3 Accepted", "3 Superseded", "3 Accepted"]));
        Assert.That(rig[3].Node!.FailedSensors, Is.EqualTo(1u << 2));
    }

    [Test]
    public void ACommandThatOvertakesAnotherWaitsForIt()
    {
        var rig = new RelayRig();
        rig.CutAfter.Add(1);
        RelayParcel clear = rig.Relay(via: 1, to: 3, Opcode.ClearBlackouts);
        RelayParcel add = rig.Relay(via: 1, to: 3, Opcode.AddBlackout, [2e9, 2.1e9]);
        add.HandTo(3);
        rig.Run(minutes: 0.5);
        clear.HandTo(3);
        rig.Run(minutes: 0.1);

        Assert.That((rig.Answers(clear, at: 3), rig.Answers(add, at: 3)), Is.EqualTo(("3 Accepted", "3 Accepted")));
    }

    [Test]
    public void AStationWhoseClockIsBehindStillComesAfterWhatTheNodeHolds()
    {
        var rig = new RelayRig();
        rig.Relay(via: 1, All, Opcode.Hold);
        rig.Station = new Station(new Antenna(rig.Cluster, 1, 3) { ClockErrorMilliseconds = -Clusters.Hour }, rig.Cluster.StationSettings with { Address = 100 });
        RelayParcel resume = rig.Relay(via: 1, All, Opcode.Resume);
        rig.Run(minutes: 1);

        Assert.That((rig.Answers(resume), rig.IsHeld(3)), Is.EqualTo((AllThree, false)));
    }

    /// <summary>Sixty years back is a clock that is not trusted.</summary>
    [Test]
    public void ItExpiresWhateverTheAddresseesClockReads([Values(0, -3, -60 * 365)] int daysOff, [Values(20, 40)] int minutesLate)
    {
        var rig = new RelayRig();
        rig[3].ClockErrorMilliseconds = daysOff * Day;
        rig.CutAfter.Add(2);
        RelayParcel parcel = rig.Relay(via: 1, to: 3, Opcode.Hold, hours: 0.5);
        rig.Run(minutesLate);
        rig.CutAfter.Clear();
        rig.Run(minutes: 2);

        Assert.That((rig.Answers(parcel), rig.IsHeld(3)), Is.EqualTo(minutesLate < 30 ? ("3 Accepted", true) : ("3 Expired", false)));
    }

    [TestCase(0)]
    [TestCase(-3)]
    [TestCase(-60 * 365)]
    public void TimeWithoutPowerCountsTowardExpiry(int carrierDaysOff)
    {
        var rig = new RelayRig();
        rig[2].ClockErrorMilliseconds = carrierDaysOff * Day;
        rig[3].ClockErrorMilliseconds = -60 * 365 * Day;
        rig.CutAfter.Add(2);
        rig.Run(minutes: 1);
        RelayParcel parcel = rig.Relay(via: 1, to: 3, Opcode.Hold, hours: 0.5);
        rig.Run(minutes: 1);
        rig[2].PowerOff();
        rig.Run(minutes: 40);
        rig.CutAfter.SymmetricExceptWith([1, 2]);
        rig.Reboot(2);
        rig.Run(minutes: 3);
        rig.CutAfter.Clear();
        rig.Run(minutes: 3);

        Assert.That((rig.Answers(parcel), rig.IsHeld(3)), Is.EqualTo(("3 Expired", false)));
    }

    [Test]
    public void ACarrierWhoseClockIsFastStillCarries()
    {
        var rig = new RelayRig();
        rig[2].ClockErrorMilliseconds = 3 * Day;
        rig.Run(minutes: 1);
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.Hold);
        rig.Run(minutes: 1);

        Assert.That(rig.Answers(parcel), Is.EqualTo("1 Accepted, 2 Expired, 3 Accepted"));
    }

    [Test]
    public void AFullTableRefusesUntilThereIsRoomAndWhatHasLeftItNeverRunsAgain()
    {
        var rig = new RelayRig(2);
        rig.CutAfter.Add(1);
        RelayParcel[] first = [.. Enumerable.Range(0, RelayTable.MostOpen).Select(_ => rig.Relay(via: 1, to: 2, Opcode.NoOp))];
        Assert.That(rig.Sign(via: 1, to: 2, Opcode.NoOp).HandTo(1), Is.EqualTo(Outcome.NoRoom));

        long before = rig.Accepted(2);
        rig.CutAfter.Clear();
        rig.Run(minutes: 3);
        for (int more = 0; more < RelayTable.MostOpen; more++)
        {
            rig.Relay(via: 1, to: 2, Opcode.NoOp);
        }

        rig.Run(minutes: 3);
        Assert.That(rig.Accepted(2) - before, Is.EqualTo(2 * RelayTable.MostOpen));
        rig.Reboot(2);
        Assert.That(first[0].HandTo(2), Is.EqualTo(Outcome.Superseded));
        Assert.That(rig.Station.ReadRelays(2).Entries, Has.Count.EqualTo(RelayTable.Capacity));
        Assert.That(rig.Cluster.Satellites.Select(each => each.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void ItOutlastsAChangeOfPlanButATasksNumberDoesNot()
    {
        var rig = new RelayRig();
        rig.CutAfter.Add(2);
        RelayParcel hold = rig.Relay(via: 1, to: 3, Opcode.Hold);
        RelayParcel cancel = rig.Relay(via: 1, to: 3, Opcode.CancelTask, [0, rig[1].Node!.PlanId!.Value]);
        Plan plan = Clusters.Planar(3, tasks: 4, seed: 2);
        rig.Cluster.Uplink(new(plan.Header with { Revision = 1 }, plan.Satellites, plan.Tasks, plan.Blackouts));
        rig.Run(minutes: 1);
        rig.CutAfter.Clear();
        rig.Run(minutes: 2);

        Assert.That((rig.Answers(hold), rig.Answers(cancel)), Is.EqualTo(("3 Accepted", "3 OtherPlan")));
    }

    [TestCase(false, "3 Accepted")]
    [TestCase(true, "")]
    public void ACommandUnderTheOldKeyIsTakenUntilThatIsRetired(bool retires, string answers)
    {
        var rig = new RelayRig();
        var keys = new KeyRing("another cluster key, not a secret"u8[..KeyRing.KeyBytes], "another ground key, not a secret"u8);
        rig.CutAfter.Add(2);
        RelayParcel parcel = rig.Relay(via: 1, to: 3, Opcode.Hold);
        rig.Run(minutes: 1);
        rig.Station = new Station(rig.Cluster.GroundLink, rig.Cluster.StationSettings with { OtherKeys = keys });
        var rotation = new KeyRotation(rig.Station, keys, new Dictionary<int, RotationMark>());
        rotation.Survey([1, 2, 3]);
        rotation.Run(retires ? RotationStep.Retire : RotationStep.Use);
        rig.CutAfter.Clear();
        rig.Run(minutes: 3);
        RelayParcel next = rig.Relay(via: 1, All, Opcode.NoOp);
        rig.Run(minutes: 3);

        Assert.That((rig.Answers(parcel), rig.IsHeld(3), rig.Answers(next)), Is.EqualTo((answers, !retires, AllThree)));
        Assert.That(rig[3].Node!.CountersOf(SimulatedSatellite.Crosslink)[DropCause.WrongKey], retires ? Is.Positive : Is.Zero);
    }

    [Test]
    public void ACommandThatTheGroundDidNotSignIsDroppedAndKeysAreNotRelayed()
    {
        var rig = new RelayRig();
        var other = new Station(rig.Cluster.GroundLink, rig.Cluster.StationSettings with { Keys = Wire.OtherKeys, OtherKeys = Wire.Keys });
        Assert.That(new RelayParcel(other, default, All, 3600, Opcode.Hold).HandTo(1), Is.EqualTo(Outcome.NoSuchKey));

        RelayParcel key = rig.Relay(via: 1, to: 2, Opcode.RetireKey, [1, KeySlots.FingerprintOf(Wire.Keys.GroundKey.Span)]);
        rig.Run(minutes: 1);
        Assert.That((rig.Answers(key), rig.IsHeld(1)), Is.EqualTo(("2 NotApplicable", false)));
    }

    [Test]
    public void ANeighbourThatDoesNotRelayIsAskedEverMoreRarely()
    {
        var rig = new RelayRig(2);
        rig.Relay(via: 1, All, Opcode.NoOp);
        int[] framesByHour = new int[2];
        for (int minute = 0; minute < 120; minute++)
        {
            rig.Frames.Clear();
            rig.Cluster.Deliver(rig[1], SimulatedSatellite.Crosslink, Wire.Signed(9, new Envelope(PayloadKind.CounterNotice, minute, 2), (ref writer) => Envelope.WriteCounter(ref writer, 0)));
            rig.Run(minutes: 1);
            framesByHour[minute / 60] += rig.Frames.Count;
        }

        Assert.That(framesByHour[0], Is.LessThan(40));
        Assert.That(framesByHour[1], Is.InRange(1, 4));
    }

    [Test]
    public void ACrowdNeedsFewFramesForEachSatellite()
    {
        const int Satellites = 16;
        var rig = new RelayRig(Satellites, new() { Topology = Topology.Full(Satellites), Channel = new() { Loss = 0.1 } });
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.NoOp);
        rig.Run(minutes: 5);

        Assert.That(rig.Answers(parcel).Split(", "), Has.Length.EqualTo(Satellites));
        Assert.That(rig.Frames, Has.Count.LessThan(8 * Satellites));
    }

    [Test]
    public void DamagedFramesChangeNothingThatWasSigned()
    {
        var rig = new RelayRig(2);
        RelayParcel parcel = rig.Relay(via: 1, All, Opcode.SetSensor, [0, 1]);
        rig.Run(minutes: 1);
        byte[][] payloads = [.. rig.Frames.Select(each => Wire.Open(each.Frame).Payload)];
        var random = new SeededRandom(1);
        for (int count = 1; count <= 2000; count++)
        {
            var reader = new PackReader(payloads[random.Below(payloads.Length)]);
            Envelope envelope = Envelope.Read(ref reader, out _);
            var fields = new List<byte>();
            while (!reader.IsAtEnd)
            {
                fields.AddRange(reader.ReadRaw());
            }

            fields[random.Below(fields.Count)] = (byte)random.NextWord();
            rig.Cluster.Deliver(rig[2], SimulatedSatellite.Crosslink, Wire.Signed(9, envelope with { Counter = count }, (ref writer) => writer.WriteRaw([.. fields])));
            rig.Cluster.RunFor(20);
        }

        rig.Reboot(2);
        Assert.That(rig.Station.ReadRelays(2).Entries.Select(entry => entry.Stamp), Is.EqualTo([parcel.Stamp]));
        Assert.That((rig[2].Node!.FailedSensors, rig[2].AllocatedBytes), Is.EqualTo((2u, 0)));
    }

    [Test]
    public void WhenItsMarksRunOutTheOldestStandsForItsWholeTopic()
    {
        var order = new CommandOrder();
        for (int task = 0; task < 200; task++)
        {
            order.Note(new Subject(Topic.Cloud, task), 1000 + task);
        }

        Assert.That(Enumerable.Range(0, 200).Where(task => order.LatestOn(new Subject(Topic.Cloud, task)) < 1000 + task), Is.Empty);
        Assert.That(order.LatestOn(new Subject(Topic.Cloud, 500)), Is.LessThan(1150));
        Assert.That(order.LatestOn(new Subject(Topic.Hold)), Is.Zero);
    }
}
