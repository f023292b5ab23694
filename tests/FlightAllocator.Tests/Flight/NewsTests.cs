using FlightAllocator.Client;
using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>Plans that the ground has allocated. Satellite 0 leads, so it is given all the tasks that it has room for, and 1 and 2 follow it over them.</summary>
internal sealed class NewsTests
{
    private static readonly Topology Silence = Topology.OfLinks(3, []);

    [Test]
    public void WithNoNewsTheGroundsAllocationIsFlownThoughNobodyIsEverHeard()
    {
        SimulatedCluster cluster = Start(Silence);

        cluster.RunToEnd();

        Assert.That(cluster.Executions.Select(made => (made.Task, made.Satellite)), Is.EquivalentTo(cluster.Plan.Tasks.ToArray().Select((task, number) => (number, task.FirstOwner))));
        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Has.None.EqualTo(EventCode.MemberReleased).And.None.EqualTo(EventCode.Stalled));
    }

    [Test]
    public void ACommitmentWithNoRivalIsNoNewsAndAHeartbeatTellsThatItIsDone()
    {
        SimulatedCluster cluster = Start();
        List<Notice> notices = Overhear(cluster);
        cluster.Agree();

        cluster.RunToEnd();

        Assert.That(notices.Select(notice => notice.Kind).Distinct(), Is.EqualTo([NoticeKind.Heartbeat]));
        Assert.That(cluster.Satellites.Select(satellite => satellite.Node!.Holdings.FinishedCount), Is.All.EqualTo(12));
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public void AFailureIsTriedAgainInTheEarliestPass()
    {
        SimulatedCluster cluster = Start();
        FailOnce(cluster, task: 0);

        cluster.RunToEnd();

        Assert.That(Attempts(cluster, task: 0), Is.EqualTo([(0, false), (1, true)]));
    }

    [Test]
    public void AloneASatelliteTriesAgainInItsOwnNextPass()
    {
        SimulatedCluster cluster = Start(Silence);
        FailOnce(cluster, task: 0);

        cluster.RunToEnd();

        Assert.That(Attempts(cluster, task: 0), Is.EqualTo([(0, false), (0, true)]));
    }

    [Test]
    public void AnEarlierClaimYieldsToALaterOneWhoseHolderCannotHearIt()
    {
        // A frame that is lost on a one-way link cannot be asked for.
        SimulatedCluster cluster = Start(Topology.OfLinks(3, [], oneWay: [(0, 1)]), loss: 0);
        FailOnce(cluster, task: 0);

        cluster.RunToEnd();

        Assert.That(cluster.Satellites[1].Codes(), Does.Contain(EventCode.Committed));
        Assert.That(Attempts(cluster, task: 0), Is.EqualTo([(0, false), (0, true)]));
    }

    [Test]
    public void AContestedClaimOutlastsNeitherARebootNorAChangeOfPlan([Values] bool reboots)
    {
        // Satellite 1 outbids the retry that 0 has claimed for its next orbit, and 0 never hears of it.
        SimulatedCluster cluster = Start(Topology.OfLinks(3, [], oneWay: [(0, 1)]), header => header with { ReleaseAfterSeconds = 86_400 }, loss: 0);
        FailOnce(cluster, task: 0);
        cluster.RunTo(cluster.Plan.Tasks[0].FirstStartSeconds + 300);
        Assert.That(cluster.Satellites[1].Node!.Holdings.Contains(0), Is.True);

        cluster.Channel.Topology = Silence;
        uint planId = cluster.Satellites[1].Node!.PlanId!.Value;
        if (reboots)
        {
            cluster.PowerOn(cluster.Satellites[1]);
        }
        else
        {
            cluster.Uplink(new Plan(cluster.Plan.Header with { Revision = 1 }, cluster.Plan.Satellites, cluster.Plan.Tasks), to: [cluster.Satellites[1]]);
        }

        cluster.RunToEnd();

        Assert.That(cluster.Executions.Where(made => made.Task == 0 && made.PlanId == planId).Select(made => made.Satellite), Is.EqualTo([0, 0]));
    }

    [Test]
    public void AClaimIsCarriedIntoTheNextPlanOnlyIfItHasHadTimeToBeHeard([Values(5, 150)] int ageSeconds)
    {
        // The pass comes before the next plan can have anything of its own, and after the change.
        SimulatedCluster cluster = Start(Silence);
        cluster.RunTo(1200);
        uint planId = cluster.Satellites[2].Node!.PlanId!.Value;
        int alert = cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(((1460 + ageSeconds) * 0.0583) - 60), 50)!.Value;
        cluster.RunTo(1200 + ageSeconds);
        Assert.That(cluster.Satellites[2].Node!.Holdings.Planned.ToArray().Single(each => each.Task == alert).StartSeconds - 1200 - ageSeconds, Is.InRange(130, 280));

        cluster.Uplink(new Plan(cluster.Plan.Header with { Revision = 1, IsAfresh = true }, cluster.Plan.Satellites, cluster.Plan.Tasks), to: [cluster.Satellites[2]]);
        cluster.RunTo(2000);

        Assert.That(cluster.Executions.Any(made => made.Task == alert && made.PlanId == planId), Is.EqualTo(ageSeconds > 130));
    }

    [Test]
    public void ASatelliteWithoutTheTimeMakesNoBid()
    {
        SimulatedCluster cluster = Start();
        cluster.RunTo(1500);
        cluster.Satellites[0].ClockErrorMilliseconds = -cluster.UnixMilliseconds;
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(Clusters.Minute);

        // Satellite 0 is past this place already, and 2 is the next to come.
        int alert = cluster.Accepted(1, Opcode.AddTask, 0, Equator.Longitude(50), 50)!.Value;
        cluster.RunFor(Clusters.Minute);

        Assert.That(cluster.Satellites.Select(satellite => satellite.Node!.View.WinningBids[alert].Owner), Is.All.EqualTo(2));
    }

    [Test]
    public void ARebootLeavesTheBidForAnAlertAsItWas()
    {
        SimulatedCluster cluster = Start(Silence);
        int alert = cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(170), 50)!.Value;
        cluster.RunFor(Clusters.Minute);
        Claim before = cluster.Satellites[2].Node!.View.WinningBids[alert];

        cluster.PowerOn(cluster.Satellites[2]);
        cluster.RunFor(Clusters.Minute);

        Assert.That(cluster.Satellites[2].Node!.View.WinningBids[alert], Is.EqualTo(before).And.Not.EqualTo(Claim.None));
    }

    [Test]
    public void AnAlertIsCarriedToASatelliteThatNeverMeetsItsSender()
    {
        SimulatedCluster cluster = Start(Topology.OfLinks(3, [(2, 1)]), header => header with { ReleaseAfterSeconds = 86_400 });
        cluster.RunTo(0);
        int alert = cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(100), 50)!.Value;
        cluster.RunTo(60);

        cluster.Channel.Topology = Topology.OfLinks(3, [(1, 0)]);
        cluster.RunToEnd();

        Assert.That(Attempts(cluster, alert), Is.EqualTo([(0, true)]));
    }

    [Test]
    public void WhatASatelliteCannotFlyGoesToAnother()
    {
        SimulatedCluster cluster = Start();

        cluster.Accepted(0, Opcode.SetCloud, 3, 0.6);
        cluster.Accepted(1, Opcode.SetSensor, 0);
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
        Assert.That(Attempts(cluster, task: 3), Is.EqualTo([(2, true)]));
        Assert.That(cluster.Executions.Select(made => made.Satellite), Has.None.EqualTo(1));
    }

    [Test]
    public void ARetrySurvivesARebootOutOfEverybodysReach()
    {
        SimulatedCluster cluster = Start();
        FailOnce(cluster, task: 0);
        cluster.RunTo(cluster.Plan.Tasks[0].FirstStartSeconds + 200);

        cluster.Channel.Topology = Silence;
        Array.ForEach([0, 1, 2], index => cluster.PowerOn(cluster.Satellites[index]));
        cluster.RunToEnd();

        Assert.That(Attempts(cluster, task: 0), Is.EqualTo([(0, false), (1, true)]));
    }

    [Test]
    public void AFullLogGivesWayToANewEditionThatSaysAllThatStands()
    {
        // A heartbeat every two seconds fills a log in under 20 minutes.
        SimulatedCluster cluster = Start(Topology.Full(3), header => header with { ReleaseAfterSeconds = 12, DurationSeconds = 3000 }, loss: 0);
        var editions = new HashSet<int>();
        Overhear(cluster, place => editions.Add(place.Edition));
        FailOnce(cluster, task: 0);

        cluster.RunToEnd();

        Assert.That(editions, Has.Count.GreaterThan(2));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
        Assert.That(cluster.Satellites.Select(satellite => satellite.Node!.Holdings.FinishedCount), Is.All.EqualTo(12));
    }

    [Test]
    public void OneThatFlewAReleasedSatellitesTasksAndRebootedLearnsThatItFlewThemToo()
    {
        SimulatedCluster cluster = Start(Topology.Full(3), split: true);
        cluster.Agree();
        cluster.Channel.Topology = Topology.OfLinks(3, [(1, 2)]);
        cluster.RunTo(5000);
        Assert.That(cluster.Done(), Is.Not.Unique);

        cluster.PowerOn(cluster.Satellites[1]);
        cluster.Channel.Topology = Topology.Full(3);
        cluster.RunFor(20 * Clusters.Minute);

        Assert.That(cluster.Satellites[1].Node!.View.WinningBids.ToArray(), Is.EqualTo(cluster.Satellites[0].Node!.View.WinningBids.ToArray()));
    }

    [Test]
    public void ANeighbourThatKeepsAskingForALongLogIsSentItsDefinitionsAgain()
    {
        Plan plan = RandomMissions.AllocatedByGround(Equator.Plan(satellites: 2, tasks: 60, bundleLimit: 60));
        SimulatedCluster cluster = Equator.Start(plan, settings => settings with { Channel = new() { MaxPayloadBytes = 64 } }, split: true);
        cluster.UplinkAndAgree();
        cluster.Satellites[1].PowerOff();
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200));
        Array.ForEach([.. Enumerable.Range(0, 60)], task => cluster.Accepted(0, Opcode.CancelTask, task));
        cluster.RunFor(Clusters.Minute);
        int definitions = 0;
        cluster.Transmitted += (_, frame) => definitions += KindOf(frame) == PayloadKind.AddedTask ? 1 : 0;

        for (long counter = 1L << 40, end = counter + 2000; counter < end; counter++)
        {
            cluster.Deliver(cluster.Satellites[0], SimulatedSatellite.Crosslink, Wire.Signed(2, new(PayloadKind.News, counter, NewsFrame.Fields), AskForTheWholeLog));
            cluster.RunFor(30);
        }

        Assert.That(definitions, Is.GreaterThan(3));

        void AskForTheWholeLog(ref PackWriter writer)
        {
            writer.Write(plan.Id());
            writer.WriteRaw([0, 0, 0, 0xc0]);
            writer.WriteBytes([0, 1, 0]);
            writer.WriteRaw([0xc0]);
        }

        static PayloadKind KindOf(byte[] frame)
        {
            var reader = new PackReader(Wire.Open(frame).Payload);
            return Envelope.Read(ref reader, out _).Kind;
        }
    }

    [Test]
    public void AnEditionThatWasWrittenTwiceGivesWayToAnother()
    {
        SimulatedCluster cluster = Start(Topology.Full(3), header => header with { ReleaseAfterSeconds = 3600 }, loss: 0);
        cluster.Satellites[2].Disk.IsFailing = true;
        cluster.PowerOn(cluster.Satellites[2]);
        cluster.Replan();

        cluster.Channel.Topology = Silence;
        cluster.PowerOn(cluster.Satellites[2]);
        Array.ForEach([.. Enumerable.Range(0, 8)], task => cluster.Accepted(2, Opcode.CancelTask, task));
        cluster.RunFor(2 * Clusters.Minute);
        cluster.Channel.Topology = Topology.Full(3);
        cluster.RunFor(3 * Clusters.Minute);
        Assert.That(cluster.Satellites[0].Node!.Holdings.IsFinished(0), Is.False, "the others have taken the first notices for those that they had");

        cluster.RunFor(45 * Clusters.Minute);
        Assert.That(cluster.Satellites.Select(satellite => satellite.Node!.View.WinningBids[0].IsFinished), Is.All.True);
    }

    [Test]
    public void ALostSatelliteIsReleasedAndItsTasksAreFlown()
    {
        SimulatedCluster cluster = Start(Topology.Full(3));
        cluster.Agree();

        cluster.Satellites[0].PowerOff();
        cluster.RunToEnd();

        Assert.That(cluster.Station.ReadStatus(2).Released, Is.EqualTo([1]));
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void SilenceThatTheOrbitsExplainIsNotLoss([Values(FirstAllocation.Ground, FirstAllocation.Onboard)] FirstAllocation first)
    {
        // The last satellite is behind the Earth from the others, for good.
        Plan plan = Equator.Plan();
        plan.Satellites[2] = plan.Satellites[2] with { Orbit = plan.Satellites[2].Orbit with { MeanAnomalyDegrees = 170 } };
        plan.Header = plan.Header with { CrosslinkRangeKm = 5000 };
        SimulatedCluster cluster = Equator.Start(first == FirstAllocation.Ground ? RandomMissions.AllocatedByGround(plan) : plan, split: true);
        cluster.UplinkAndAgree();

        cluster.Channel.Topology = Topology.OfLinks(3, [(0, 1)]);
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(100));
        cluster.RunToEnd();

        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Has.None.EqualTo(EventCode.MemberReleased).And.None.EqualTo(EventCode.Stalled));
    }

    [Test]
    public void NobodyIsReleasedForBeingFurtherOffThanTheRadiosHaveEverReached([Values(30, 36)] int degreesBehind)
    {
        // The plan's range covers both gaps. The last satellite is never heard.
        Plan plan = Equator.Plan();
        plan.Satellites[2] = plan.Satellites[2] with { Orbit = plan.Satellites[2].Orbit with { MeanAnomalyDegrees = 330 - degreesBehind } };
        SimulatedCluster cluster = Equator.Start(RandomMissions.AllocatedByGround(plan), settings => settings with { Topology = Topology.OfLinks(3, [(0, 1)]) }, split: true);
        cluster.Uplink();

        cluster.RunToEnd();

        Assert.That(cluster.Satellites[1].Node!.View.IsReleased(2), Is.EqualTo(degreesBehind == 30));
    }

    [Test]
    public void NoAuthenticNewsHoweverMangledMakesANodeThrow()
    {
        SimulatedCluster cluster = Start(split: true);
        var payloads = new List<byte[]>();
        cluster.Transmitted += (_, frame) => payloads.Add(Wire.Open(frame).Payload);
        FailOnce(cluster, task: 0);
        cluster.Accepted(1, Opcode.AddTask, 0, Equator.Longitude(100));
        cluster.RunTo(1200);
        byte[][] news = [.. payloads.Where(payload => payload[1] == (int)PayloadKind.News)];
        var random = new SeededRandom(1);

        for (int round = 1; round <= 3000; round++)
        {
            byte[] payload = random.Pick<byte[]>(news);
            var reader = new PackReader(payload);
            Envelope envelope = Envelope.Read(ref reader, out _) with { Counter = (100L << 32) + round };
            byte[] fields = payload[reader.Position..];
            fields[5 + random.Below(fields.Length - 5)] = (byte)random.Below(256);
            cluster.Deliver(cluster.Satellites[0], SimulatedSatellite.Crosslink, Wire.Signed(2, envelope, (ref writer) => writer.WriteRaw(fields)));
            cluster.RunFor(100);
        }

        Assert.That(cluster.Satellites[0].Node!.CountersOf(0).Drops().Keys, Is.SupersetOf([DropCause.Malformed, DropCause.OutOfRange]));
        Assert.That(cluster.Satellites[0].AllocatedBytes, Is.Zero);
    }

    private static SimulatedCluster Start(Topology? topology = null, Func<PlanHeader, PlanHeader>? change = null, double loss = 0.1, bool split = false)
    {
        Plan plan = Equator.Plan(bundleLimit: 10);
        plan.Header = change?.Invoke(plan.Header) ?? plan.Header;
        SimulatedCluster cluster = Equator.Start(
            RandomMissions.AllocatedByGround(plan), settings => settings with { Topology = topology ?? settings.Topology, Channel = new() { Loss = loss } }, split);
        Assert.That(cluster.Uplink().Select(result => result.Problem), Is.All.Null);
        return cluster;
    }

    private static void FailOnce(SimulatedCluster cluster, int task)
    {
        foreach (SimulatedPayload payload in cluster.Payloads)
        {
            payload.Behave = booking => booking.Task == task && Attempts(cluster, task) is [] ? ObservationState.Failed : ObservationState.Done;
        }
    }

    private static (int Satellite, bool Succeeded)[] Attempts(SimulatedCluster cluster, int task) =>
        [.. cluster.Executions.Where(made => made.Task == task).Select(made => (made.Satellite, made.Succeeded))];

    private static List<Notice> Overhear(SimulatedCluster cluster, Action<LogPlace>? heard = null)
    {
        var notices = new List<Notice>();
        cluster.Transmitted += (sender, frame) =>
        {
            var reader = new PackReader(Wire.Open(frame).Payload);
            Envelope envelope = Envelope.Read(ref reader, out _);
            var runs = new RunReader(envelope.Kind == PayloadKind.News ? NewsFrame.Read(ref reader, envelope.Fields).Runs : [], cluster.Satellites.Count);
            while (runs.TryRead(out _, out LogPlace place, out Notice notice))
            {
                notices.Add(notice);
                heard?.Invoke(place);
            }
        };
        return notices;
    }
}
