using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class PlanChangeTests
{
    [TestCase("line", 200, false)]
    [TestCase("line", 64, false)]
    [TestCase("full", 200, false)]
    [TestCase("full", 200, true)]
    public void APlanUplinkedToOneSatelliteReachesTheRest(string topology, int payloadBytes, bool shared)
    {
        var channel = new ChannelSettings { Loss = 0.3, MaxPayloadBytes = payloadBytes, Shared = shared };
        var cluster = new SimulatedCluster(Clusters.Planar(6, 400), new() { Channel = channel, Topology = topology == "line" ? Topology.Line(6) : null });

        cluster.Uplink(to: [cluster.Satellites[0]]);
        cluster.Agree();

        cluster.AssertSequentialGreedy();
    }

    [Test]
    public void ARelayedPlanNeedsTheGroundsSignatureAndTheClusterKeyIsNotEnough()
    {
        SimulatedCluster cluster = Clusters.Agreed(Clusters.Planar(2));
        Plan forged = Clusters.Planar(2, 1);
        forged.Header = forged.Header with { Revision = 9 };
        byte[] bytes = PlanCodec.Encode(forged);
        var offer = new PlanOffer(PlanOffer.IdOf(bytes), bytes.Length, 1);
        byte[] signature = new Authenticator(Wire.OtherKeys).SignPlan(System.Security.Cryptography.SHA256.HashData(bytes), 1).ToArray();

        cluster.Deliver(cluster.Satellites[0], 0, Wire.Signed(7, new(PayloadKind.PlanNotice, 0, PlanNotice.Fields), new PlanNotice(offer.PlanId, 9, 0, 1).Write));
        cluster.Deliver(cluster.Satellites[0], 0, Wire.Signed(7, new(PayloadKind.RelayOffer, 1, PlanOffer.Fields), (ref writer) => offer.Write(ref writer, signature)));
        cluster.Deliver(cluster.Satellites[0], 0, Wire.Signed(7, new(PayloadKind.RelayChunk, 2, PlanChunk.Fields), (ref writer) => new PlanChunk(offer.PlanId, 0).Write(ref writer, bytes, offer.Blocks)));
        cluster.Replan();

        Assert.That(cluster.Satellites[0].Events.Single(raised => raised.Code == EventCode.PlanRefused).First, Is.EqualTo((int)PlanFault.BadSignature));
        cluster.AssertSequentialGreedy();
    }

    [Test]
    public void OfTwoPlansUplinkedAtOppositeEndsTheNewerWins()
    {
        var cluster = new SimulatedCluster(Clusters.Planar(5), new() { Topology = Topology.Line(5), Channel = new() { Loss = 0.1 } });
        Plan newer = Clusters.Planar(5, 20, seed: 2);
        newer.Header = newer.Header with { Revision = 1 };

        cluster.Uplink(newer, [cluster.Satellites[4]]);
        cluster.Uplink(to: [cluster.Satellites[0]]);
        cluster.Agree();

        cluster.AssertSequentialGreedy(newer);
    }

    [TestCase(30_000, 0.0)]
    [TestCase(0, 0.125)]
    public void AnUplinkCutByARebootResumes(int idleMilliseconds, double mostRepeated)
    {
        var cluster = new SimulatedCluster(Clusters.Planar(1, 10_000), new());
        byte[] bytes = PlanCodec.Encode(cluster.Plan);
        var cut = new PlanUplink(cluster.Station, bytes);
        Assert.Throws<OperationCanceledException>(() => cut.Run([1], done => new CancellationToken(done > 0.6).ThrowIfCancellationRequested()));
        cluster.RunFor(idleMilliseconds);
        cluster.PowerOn(cluster.Satellites[0]);
        var resumed = new PlanUplink(cluster.Station, bytes);

        Assert.That(resumed.Run([1]).Single().Problem, Is.Null);
        Assert.That(cut.SentBytes + resumed.SentBytes, Is.InRange(bytes.Length, (1 + mostRepeated) * bytes.Length));
    }

    [Test]
    public void TheNextPlanUplinkedEarlyLeavesNoGap()
    {
        SimulatedCluster cluster = Equator.Agreed();
        uint firstId = cluster.Satellites[0].Node!.PlanId!.Value;
        Plan next = Equator.Plan();
        next.Header = next.Header with { StartUnixMilliseconds = Equator.StartUnixMilliseconds + (long)(1000 * next.Header.DurationSeconds) };
        cluster.RunTo(900);

        cluster.Uplink(next, [cluster.Satellites[2]]);
        cluster.RunTo(2000);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunTo(2 * next.Header.DurationSeconds);

        Assert.That(cluster.Executions.CountBy(made => made.PlanId == firstId).Select(count => count.Value), Is.EqualTo([12, 12]));
    }

    [Test]
    public void AnAgreedPlanThatHasNotBegunIsKeptUpToItsSuccessorsStart()
    {
        SimulatedCluster cluster = Equator.Agreed();
        Plan next = Equator.Plan();
        next.Header = next.Header with { StartUnixMilliseconds = Equator.StartUnixMilliseconds + (long)(1000 * next.Header.DurationSeconds) };

        cluster.Uplink(next, [cluster.Satellites[2]]);
        cluster.RunTo(2 * next.Header.DurationSeconds);

        Assert.That(cluster.Executions.CountBy(made => made.PlanId).Select(count => count.Value), Is.EqualTo([12, 12]));
    }

    [Test]
    public void APlanThatReplacesTheRunningOneKeepsWhatIsCommittedAndDoesNotClashWithIt()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(cluster.Allocation()[2].Observation.StartSeconds - 60);
        Booking committed = cluster.Station.ReadAgenda(1).Bookings.First(booking => booking.Task == 2);
        Plan next = Equator.Plan(tasks: 200);
        next.Header = next.Header with { Revision = 1 };

        cluster.Uplink(next);
        cluster.RunToEnd();

        Assert.That(committed.State, Is.EqualTo(ObservationState.Committed));
        Assert.That(cluster.Executions.Where(made => made.PlanId == committed.PlanId).Select(made => made.Task), Does.Contain(2).And.Not.Contain(11));
        Assert.That(cluster.Executions.CountBy(made => made.Satellite).Select(count => count.Value), Is.EqualTo([8, 8, 8]), "each fills its bundle limit over both plans");
    }

    [Test]
    public void WhatIsCarriedOverHeedsABlackoutOrASensorFault([Values] bool sensor)
    {
        const double Start = Equator.StartUnixMilliseconds / 1000;
        SimulatedCluster cluster = Equator.Agreed();
        double firstSeconds = cluster.Allocation().Values.Where(held => held.Satellite == 0).Min(held => held.Observation.StartSeconds);
        cluster.Uplink(cluster.Plan.Later((long)(1000 * (firstSeconds + 30))));
        cluster.RunTo(firstSeconds - 200);
        Assert.That(cluster.Satellites[0].Node!.Bookings.Length, Is.Positive);

        _ = sensor ? cluster.Accepted(0, Opcode.SetSensor, 0) : cluster.Accepted(0, Opcode.AddBlackout, Start, Start + 9000);
        cluster.RunTo(9000);

        Assert.That(cluster.Executions.Count(made => made.Satellite == 0), Is.Zero);
    }

    [Test]
    public void AfterTheNextPlanHasComeTheRunningOneStillTakesCancellationsFailuresAndNewTasks()
    {
        SimulatedCluster cluster = Equator.Agreed();
        uint first = cluster.Satellites[0].Node!.PlanId!.Value;
        cluster.RunTo(0);
        cluster.UplinkAndAgree(Equator.After(cluster.Plan));
        var spoilt = new HashSet<int>();
        cluster.Payloads[0].Behave = booking => booking.Task == 0 && spoilt.Add(0) ? ObservationState.Failed : ObservationState.Done;

        Outcome cancel = cluster.Station.Command(1, Opcode.CancelTask, 5, first).Outcome;
        int? fire = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200), 100, 10, (Equator.StartUnixMilliseconds / 1000) + 8000);
        cluster.RunTo(9000);

        Assert.That((cancel, cluster.Done().Contains(0), cluster.Done().Contains(fire!.Value)), Is.EqualTo((Outcome.Accepted, true, true)));
    }

    [Test]
    public void TwoPlansInOnePassAreBothFlown()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        cluster.Uplink(to: [cluster.Satellites[0]]);
        cluster.Uplink(Equator.After(cluster.Plan), [cluster.Satellites[0]]);
        cluster.RunTo(18_000);

        Assert.That(cluster.Executions.CountBy(made => made.PlanId).Select(count => count.Value), Is.EqualTo([12, 12]));
    }

    [Test]
    public void AnAgreedPlanSurvivesARebootJustBeforeItsSuccessorComes()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.Uplink(Equator.After(cluster.Plan), [cluster.Satellites[0]]);
        cluster.RunTo(9000);

        Assert.That(cluster.Done(), Has.Length.EqualTo(12));
    }

    [Test]
    public void ASatelliteThatRefusesTheNextPlanDoesNotRepeatWhatTheOthersCarry()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(0);
        Plan next = Equator.After(cluster.Plan);
        cluster.Uplink(new Plan(next.Header, next.Satellites[..2], next.Tasks), [cluster.Satellites[0]]);
        cluster.RunTo(9000);

        Assert.That(cluster.Done(), Is.Unique);
    }

    [Test]
    public void AReleasedSatelliteThatReturnsUnderTheNextPlanDoesNotFlyItsOldTasks()
    {
        SimulatedCluster cluster = Equator.Agreed(split: true);
        cluster.RunTo(0);
        cluster.Satellites[0].PowerOff();
        cluster.Accepted(1, Opcode.ReleaseMember, 1);
        cluster.Replan();
        cluster.Uplink(Equator.After(cluster.Plan));
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunTo(9000);

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void FullStorageIsStillFullUnderARevision()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(satellites: 1));
        cluster.RunTo(0);
        cluster.Accepted(0, Opcode.SetStorage, 0);
        cluster.Replan();
        Assert.That(cluster.Allocation(), Is.Empty);
        cluster.UplinkAndAgree(new Plan(cluster.Plan.Header with { Revision = 1 }, cluster.Plan.Satellites, cluster.Plan.Tasks));

        Assert.That(cluster.Allocation().Count, Is.Zero);
    }

    [Test]
    public void OnlyOnePlanWaitsAndTheOneAfterIsTakenOnceThatHasTakenOver()
    {
        SimulatedCluster cluster = Equator.Agreed();
        Assert.That(cluster.Uplink(Equator.After(cluster.Plan)).Select(result => result.IsWaiting), Is.All.True);

        Assert.That(cluster.Uplink(Equator.After(cluster.Plan, 2)).Select(result => result.Verdict.Fault), Is.All.EqualTo(PlanFault.AnotherIsWaiting));
        cluster.RunTo(cluster.Plan.Header.DurationSeconds);
        Assert.That(cluster.Uplink(Equator.After(cluster.Plan, 2)).Select(result => result.Problem), Is.All.Null);
    }
}
