using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>No observation and no added task ends without the operator being able to see how.</summary>
internal sealed class OutcomeTests
{
    [Test]
    public void TheScheduleAndTheRecordTellWhatFailedWasMissedOrWasDropped()
    {
        SimulatedCluster cluster = Alone();
        cluster.Payloads[0].Behave = booking => booking.Task == 0 ? ObservationState.Failed : ObservationState.Missed;
        cluster.RunTo(1500);
        cluster.Accepted(0, Opcode.Hold);
        cluster.RunTo(2200);

        (int, ObservationState, OutcomeCause)[] expected =
        [
            (0, ObservationState.Failed, OutcomeCause.Reported),
            (1, ObservationState.Missed, OutcomeCause.Unreported),
            (2, ObservationState.Dropped, OutcomeCause.OnHold),
        ];
        Assert.That(cluster.Recorded(0).Select(each => (each.Task, each.State, each.Cause)), Is.EqualTo(expected));
        Assert.That(cluster.Station.ReadSchedule(1).Others, Is.EqualTo(cluster.Recorded(0)));
    }

    [Test]
    public void ADroppedObservationThatWasMadeAfterAllLeavesTheSchedulesLosses()
    {
        SimulatedCluster cluster = AfterACancelledCommitment();
        Assert.That(cluster.Station.ReadSchedule(1).Others.Select(each => each.State), Is.EqualTo([ObservationState.Dropped]));

        cluster.Accepted(0, Opcode.ReportDone, 0);

        Assert.That(cluster.Station.ReadSchedule(1).Others.Select(each => each.State), Has.None.EqualTo(ObservationState.Dropped));
    }

    [Test]
    public void AnObservationThatWasNeverCommittedIsCorrectedByItsStart()
    {
        SimulatedCluster cluster = Alone();
        double start = cluster.Allocation()[0].Observation.StartSeconds;
        cluster.RunTo(start - 200);
        cluster.Accepted(0, Opcode.Hold);
        cluster.RunTo(start + 60);

        cluster.Accepted(0, Opcode.ReportDone, 0, 0, Revisions.StartUnixSeconds + start);

        Assert.That(cluster.Recorded(0).Select(each => (each.Task, each.State)), Is.EqualTo([(0, ObservationState.Dropped), (0, ObservationState.Done)]));
    }

    [Test]
    public void ALateReportCorrectsAMissEvenUnderTheNextPlan([Values(1000, 12_000)] int seconds)
    {
        SimulatedCluster cluster = Alone();
        uint planId = cluster.Satellites[0].Node!.PlanId!.Value;
        cluster.Uplink(cluster.Plan.Tomorrow());
        cluster.Payloads[0].Behave = booking => booking.Task == 0 && booking.PlanId == planId ? ObservationState.Missed : ObservationState.Done;
        cluster.RunTo(seconds);

        cluster.Accepted(0, Opcode.ReportDone, 0, planId);
        cluster.Accepted(0, Opcode.ReportDone, 0, planId);

        ObservationOutcome[] told = [.. cluster.Recorded(0).Where(each => each.Task == 0 && each.PlanId == planId)];
        Assert.That(told[^2..], Is.EqualTo([told[^2] with { State = ObservationState.Missed }, told[^2] with { State = ObservationState.Done, Cause = OutcomeCause.Reported }]));
        Assert.That(cluster.Station.ReadSchedule(1).Others.Where(other => other.State == ObservationState.Missed), Is.Empty);
    }

    [Test]
    public void ALateReportMarksTheAttemptThatItMeans([Values] bool namesTheStart)
    {
        SimulatedCluster cluster = Alone();
        double firstStart = cluster.Allocation()[0].Observation.StartSeconds;
        cluster.Payloads[0].Behave = _ => ObservationState.Missed;
        cluster.RunTo(3000);

        // Without a start it comes while the second attempt is committed, and with one after that has been missed too.
        cluster.RunTo(cluster.Allocation()[0].Observation.StartSeconds + (namesTheStart ? 300 : -60));
        cluster.Accepted(0, Opcode.ReportDone, 0, 0, namesTheStart ? Revisions.StartUnixSeconds + firstStart : 0);

        Assert.That(
            cluster.Recorded(0).Where(each => each.State == ObservationState.Done).Select(each => each.StartUnixMilliseconds),
            Is.EqualTo([Equator.StartUnixMilliseconds + (1000 * firstStart)]));
    }

    [Test]
    public void ACancelledCommitmentIsRecorded()
    {
        SimulatedCluster cluster = AfterACancelledCommitment();

        Assert.That(cluster.Recorded(0).Select(each => (each.Task, each.State, each.Cause)), Is.EqualTo([(0, ObservationState.Dropped, OutcomeCause.Cancelled)]));
    }

    [Test]
    public void ADoneTaskThatIsReportedFailedIsFlownAgainAsAnAddedOne([Values] FirstAllocation allocation)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(tasks: 3)).Allocated(allocation));
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(1000);
        int satellite = cluster.Executions.Single(made => made.Task == 0).Satellite;
        cluster.RunFor(5 * Clusters.Minute);

        Outcome elsewhere = cluster.Station.Command(((satellite + 1) % 3) + 1, Opcode.ReportFailed, 0).Outcome;
        int? again = cluster.Accepted(satellite, Opcode.ReportFailed, 0);
        int? repeated = cluster.Accepted(satellite, Opcode.ReportFailed, 0);
        cluster.RunToEnd();

        Assert.That((elsewhere, repeated), Is.EqualTo((Outcome.NotObservedHere, (int?)null)));
        Assert.That(cluster.Done(), Is.EqualTo([0, 1, 2, again]));
        Assert.That(flown.Count(place => place == cluster.Plan.Places()[0]), Is.EqualTo(2));
        Assert.That(cluster.Recorded(satellite).Where(each => each.Task == 0).Select(each => each.State), Is.EqualTo([ObservationState.Done, ObservationState.Failed]));
    }

    [TestCase(3.0, 0, Outcome.Accepted)]
    [TestCase(-8.0, 0, Outcome.OutOfReach)]
    [TestCase(0.0, 1, Outcome.OutOfReach)]
    public void ATaskBeyondEverySatellitesLatitudesOrSensorsIsRefused(double latitude, int sensor, Outcome expected)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan().WithSatellites(each => each with { Sensors = 1 }));

        CommandResult result = cluster.Station.Command(1, Opcode.AddTask, latitude, 0, 1, 10, double.PositiveInfinity, 0, double.PositiveInfinity, sensor);

        Assert.That(result.Outcome, Is.EqualTo(expected));
    }

    [Test]
    public void AnAddedTaskThatNobodyBidsForIsWarnedOfOnceAndRecordedWhenItsTimeIsOver()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Uplink(cluster.Plan.Tomorrow());
        int unreachable = cluster.Accepted(1, Opcode.AddTask, 0, Equator.Longitude(250), 1, 10, Revisions.StartUnixSeconds + 1000)!.Value;
        cluster.Accepted(1, Opcode.AddTask, 0, Equator.Longitude(250));
        cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(260), 1, 10, double.PositiveInfinity, Revisions.StartUnixSeconds + 9500);

        cluster.RunTo(9100);

        Assert.That(cluster.Satellites.SelectMany(each => each.Events).Where(raised => raised.Code == EventCode.TaskUnclaimed).Select(raised => raised.First), Is.EqualTo([unreachable]));
        Assert.That(cluster.Recorded(1).Where(each => each.Cause == OutcomeCause.Unclaimed).Select(each => each.Task), Is.EqualTo([unreachable]));
    }

    [Test]
    public void ATaskWhoseHolderMissesTheWholeNextPlanIsStillRecorded()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(tasks: 3), split: true);
        cluster.Uplink(cluster.Plan.Tomorrow());
        cluster.RunTo(8400);

        // Only the first satellite passes it before its deadline.
        int task = cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(8900 * 0.0583), 50, 10, Revisions.StartUnixSeconds + 9100)!.Value;
        cluster.RunFor(Clusters.Minute);
        Assert.That(cluster.TasksOf(0), Does.Contain(task));
        cluster.Satellites[0].PowerOff();
        cluster.RunTo(19_000);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(20 * Clusters.Minute);

        Assert.That(cluster.Recorded(0).Where(each => each.Task == task).Select(each => each.Cause), Does.Contain(OutcomeCause.Unclaimed));
    }

    [Test]
    public void ASilentPayloadRaisesAnAlertUntilItSpeaks([Values] bool readsItsAgenda)
    {
        SimulatedCluster cluster = Alone();
        cluster.Payloads[0].IsSilent = !readsItsAgenda;
        cluster.Payloads[0].Behave = _ => ObservationState.Missed;
        cluster.RunTo(1000);
        NodeAlerts whileSilent = cluster.Status(0).Alerts;

        cluster.Payloads[0].IsSilent = false;
        cluster.Payloads[0].Behave = _ => ObservationState.Done;
        cluster.RunTo(1600);

        Assert.That((whileSilent, cluster.Status(0).Alerts), Is.EqualTo((NodeAlerts.PayloadSilent, NodeAlerts.None)));
        Assert.That(cluster.Satellites[0].Codes(), Has.One.EqualTo(EventCode.PayloadSilent));
    }

    [Test]
    public void AMissedObservationMayHaveFilledTheStorageUntilAReadingSaysOtherwise()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1)).WithSatellites(each => each with { StorageMegabytes = 200 }));
        cluster.Payloads[0].Behave = _ => ObservationState.Missed;
        cluster.RunTo(4000);
        Assert.That((cluster.Recorded(0).Length, cluster.Allocation().Count), Is.EqualTo((2, 0)));

        cluster.Accepted(0, Opcode.SetStorage, 200);
        cluster.Replan();

        Assert.That(cluster.Allocation(), Has.Count.EqualTo(2));
    }

    [Test]
    public void WhatWasFlownByAFastClockDoesNotBlockTheTimeThatIsStillToCome([Values] bool reboots)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, hours: 4)), split: true);
        cluster.Satellites[0].ClockErrorMilliseconds = 2 * Clusters.Hour;
        Assert.That(cluster.RunUntil(() => cluster.Executions.Count == 2, Clusters.Hour), Is.True);
        cluster.RunFor(Clusters.Minute);

        cluster.Satellites[0].ClockErrorMilliseconds = 0;
        if (reboots)
        {
            cluster.PowerOn(cluster.Satellites[0]);
            cluster.Accepted(0, Opcode.Resume);
        }

        cluster.RunTo(0);
        int alert = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(30), 50, 10, Revisions.StartUnixSeconds + 1000)!.Value;
        cluster.RunTo(1000);

        Assert.That(cluster.Done(), Has.Member(alert));
    }

    /// <summary>Its three targets come at about 620, 1,300 and 2,000 s.</summary>
    private static SimulatedCluster Alone() => Equator.Agreed(Equator.Decaying(Equator.Plan(satellites: 1, tasks: 3)));

    private static SimulatedCluster AfterACancelledCommitment()
    {
        SimulatedCluster cluster = Alone();
        cluster.RunTo(cluster.Allocation()[0].Observation.StartSeconds - 60);
        cluster.Accepted(0, Opcode.CancelTask, 0);
        cluster.RunFor(2 * Clusters.Minute);
        return cluster;
    }
}
