using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class ExecutionTests
{
    [TestCase(125, OutcomeCause.JustBooted)]
    [TestCase(140, OutcomeCause.Reported)]
    public void AfterABootNothingIsCommittedUntilARivalCouldHaveBeenHeard(int secondsBeforeStart, OutcomeCause cause)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 2, tasks: 1)));
        (int holder, var observation) = cluster.Allocation()[0];
        cluster.RunTo(observation.StartSeconds - secondsBeforeStart);

        cluster.PowerOn(cluster.Satellites[holder]);
        cluster.RunFor(5 * Clusters.Minute);

        Assert.That(cluster.Recorded(holder)[0].Cause, Is.EqualTo(cause));
    }

    private static readonly int[] AllTasks = [.. Enumerable.Range(0, 12)];

    [Test]
    public void EveryObservationIsMadeOnceAtItsAgreedTime([Values] bool refine)
    {
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { Refine = refine };
        SimulatedCluster cluster = Equator.Agreed(plan);
        var agreed = cluster.Allocation().Select(each => (each.Value.Satellite, each.Key, Equator.StartUnixMilliseconds + (long)(1000 * each.Value.Observation.StartSeconds)));

        cluster.RunToEnd();

        Assert.That(cluster.Executions.Select(made => (made.Satellite, made.Task, made.StartUnixMilliseconds)), Is.EquivalentTo(agreed).And.Exactly(12).Items);
        Assert.That(cluster.Station.ReadStatus(3).Summary.FinishedTasks, Is.EqualTo(12));
        Assert.That(cluster.Station.ReadSchedule(1).States.Values, Is.All.EqualTo(ObservationState.Done));
        Assert.That(cluster.IsAgreed, Is.True);
    }

    [Test]
    public void WithoutAPayloadAnObservationCountsAsDoneWhenItsTimeIsOver()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(), settings => settings with { HasPayloads = false });
        cluster.UplinkAndAgree();

        cluster.RunToEnd();

        Assert.That(cluster.Station.ReadStatus(1).Summary.FinishedTasks, Is.EqualTo(12));
    }

    [TestCase(ObservationState.Failed, EventCode.ObservationFailed)]
    [TestCase(ObservationState.Missed, EventCode.ObservationMissed)]
    public void AFailedOrMissedTaskGoesBackToAuction(ObservationState fate, EventCode code)
    {
        SimulatedCluster cluster = Equator.Agreed();
        var spoilt = new HashSet<int>();
        cluster.Payloads[0].Behave = booking => booking.Task % 3 == 0 && spoilt.Add(booking.Task) ? fate : ObservationState.Done;

        cluster.RunToEnd();

        Assert.That(spoilt, Is.Not.Empty);
        Assert.That(cluster.Done(), Is.EqualTo(AllTasks));
        Assert.That(cluster.Satellites[0].Codes(), Does.Contain(code));
    }

    [Test]
    public void NothingIsScheduledInThePastWhenThePlanComesLate()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(), settings => settings with { LeadMilliseconds = -1_500_000 });
        cluster.UplinkAndAgree();

        Assert.That(cluster.Allocation().Values.Select(each => each.Observation.StartSeconds), Has.Exactly(12).GreaterThan(1500 + 120));
        cluster.RunToEnd();
        Assert.That(cluster.Done(), Is.EqualTo(AllTasks));
    }

    [Test]
    public void AnObservationInsideTheHorizonStaysWhateverItsSatelliteLearns([Values(100, 200)] int secondsBefore)
    {
        SimulatedCluster cluster = Equator.Agreed();
        (int holder, var observation) = cluster.Allocation()[0];
        cluster.RunTo(observation.StartSeconds - secondsBefore);

        cluster.Accepted(holder, Opcode.SetCloud, 0, 0.9);
        cluster.RunToEnd();

        Assert.That(cluster.Executions.Single(made => made.Task == 0).Satellite == holder, Is.EqualTo(secondsBefore < 120));
    }

    [Test]
    public void TheAgendaTellsThePayloadWhereAndWhenToLook()
    {
        SimulatedCluster cluster = Equator.Agreed();
        (int holder, var observation) = cluster.Allocation()[0];
        cluster.RunTo(observation.StartSeconds - 30);

        AgendaReport agenda = cluster.Station.ReadAgenda(holder + 1);

        Booking first = agenda.Bookings[0];
        Assert.That((first.Observation, first.State, first.LongitudeDegrees), Is.EqualTo((observation, ObservationState.Committed, (float)cluster.Plan.Tasks[0].LongitudeDegrees)));
        Assert.That(agenda.Bookings.Skip(1).Select(booking => booking.State), Has.Exactly(AgendaReport.MostPlanned).EqualTo(ObservationState.Planned));
        Assert.That(agenda.NowUnixMilliseconds - agenda.StartUnixMilliseconds, Is.EqualTo(1000 * (observation.StartSeconds - 30)).Within(1000));
    }

    [Test]
    public void EachSideOfAPartitionFliesOnAlone()
    {
        Topology apart = Topology.Line(3).Partitioned(new HashSet<int> { 0 }, 0, long.MaxValue);
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { ReleaseAfterSeconds = 1e6, Refine = true };
        SimulatedCluster cluster = Equator.Start(plan, settings => settings with { Topology = apart }, split: true);
        cluster.Uplink();

        cluster.RunToEnd();

        Assert.That(cluster.Executions.CountBy(made => made.Satellite == 0).ToDictionary(), Is.EquivalentTo(new Dictionary<bool, int> { [true] = 8, [false] = 12 }));
        Assert.That(cluster.Satellites.Select(satellite => satellite.State), Is.All.EqualTo(NodeState.Waiting));
    }

    [Test]
    public void ThirtyDaysOfTwoPlansADayAllocateNothingAndFillNoTable()
    {
        Plan first = Equator.Plan(tasks: 6, hours: 12);
        first.Header = first.Header with { ReleaseAfterSeconds = 4 * 3600 };
        var cluster = new SimulatedCluster(first, new() { HasPayloads = true, Channel = new() { Loss = 0.1, AirBitsPerSecond = 600 } });
        for (int half = 0; half < 60; half++)
        {
            var plan = new Plan(first.Header with { StartUnixMilliseconds = Equator.StartUnixMilliseconds + (half * 12 * Clusters.Hour), Refine = half % 4 == 0 }, first.Satellites, first.Tasks);
            cluster.RunTo((half * 12 * 3600) - (4 * 3600));
            Assert.That(cluster.Uplink(plan, [cluster.Satellites[half % 3]]).Single().Problem, Is.Null);
            cluster.RunTo((half * 12 * 3600) + 600);
            cluster.Accepted(half % 3, Opcode.AddTask, 0, half);
        }

        cluster.RunTo(30 * 86_400);

        Assert.That(cluster.Executions.CountBy(made => made.PlanId).Select(plan => plan.Value), Has.Exactly(60).EqualTo(7));
        Assert.That(cluster.Satellites.Select(satellite => satellite.AllocatedBytes), Is.All.Zero);
        Assert.That(cluster.Satellites.SelectMany(satellite => Enumerable.Range(0, 3).SelectMany(link => satellite.Node!.CountersOf(link).Drops().Keys)).Distinct(), Is.SubsetOf([FlightAllocator.Protocol.Framing.DropCause.OtherPlan]));
        Assert.That(cluster.Satellites.Select(satellite => satellite.Disk.WrittenBytes / 30), Is.All.LessThan(200_000), "bytes to flash a day");
    }

    [Test]
    public void ARepeatedFailureReportDoesNotSpoilTheSecondAttempt()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, tasks: 1)));
        var spoilt = new HashSet<int>();
        cluster.Payloads[0].Behave = booking => spoilt.Add(booking.Task) ? ObservationState.Failed : ObservationState.Done;
        Assert.That(cluster.RunUntil(() => cluster.Satellites[0].Node!.Bookings.Length == 2, 4 * Clusters.Hour), Is.True, string.Join(", ", cluster.Satellites[0].Codes()));
        cluster.Accepted(0, Opcode.ReportFailed, 0, cluster.Executions[0].StartUnixMilliseconds / 1000.0);
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo([0]));
    }
}
