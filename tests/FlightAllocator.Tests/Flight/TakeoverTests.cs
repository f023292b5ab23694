using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Flight;

/// <summary>Tasking a cluster while the next plan takes over, 9,000 s after the first one's start.</summary>
[TestFixture(FirstAllocation.Onboard)]
[TestFixture(FirstAllocation.Ground)]
internal sealed class TakeoverTests(FirstAllocation allocation)
{
    private const double DegreesPerSecond = 0.0583;

    [Test]
    public void AnAlertIsFlownOnceAndInTimeWheneverItComes([Values(7300, 8300, 8600, 8800, 8900, 9050)] int seconds)
    {
        SimulatedCluster cluster = Start(out uint firstPlanId);
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(seconds);

        // The first satellite passes it in six minutes, and the second not before the deadline.
        double longitude = Equator.Longitude((seconds + 360) * DegreesPerSecond);
        cluster.Accepted(2, Opcode.AddTask, 0, longitude, 50, 10, Revisions.StartUnixSeconds + seconds + 600, 0, double.PositiveInfinity, -1, -90, 0, 0, firstPlanId);
        cluster.RunTo(12_000);

        Assert.That(flown.Count(place => place == (float)longitude), Is.EqualTo(1));
    }

    [Test]
    public void AnUnfinishedAlertGoesOnUnderTheNextPlanAndAFinishedOneDoesNot()
    {
        SimulatedCluster cluster = Start(out _);
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(6000);
        double early = Equator.Longitude(6500 * DegreesPerSecond);
        double late = Equator.Longitude(11_000 * DegreesPerSecond);

        cluster.Accepted(1, Opcode.AddTask, 0, early, 50);
        cluster.Accepted(1, Opcode.AddTask, 0, late, 50, 10, double.PositiveInfinity, Revisions.StartUnixSeconds + 10_000);
        cluster.RunTo(18_000);

        Assert.That((flown.Count(place => place == (float)early), flown.Count(place => place == (float)late)), Is.EqualTo((1, 1)));
    }

    [Test]
    public void AnAlertThatFailsAcrossTheTakeoverIsTriedAgain()
    {
        SimulatedCluster cluster = Start(out uint firstPlanId);
        cluster.RunTo(8300);
        double longitude = Equator.Longitude(8980 * DegreesPerSecond);
        var states = new List<ObservationState>();
        foreach (SimulatedPayload payload in cluster.Payloads)
        {
            payload.Behave = booking => booking.LongitudeDegrees == (float)longitude ? Note(booking.PlanId == firstPlanId ? ObservationState.Failed : ObservationState.Done) : ObservationState.Done;
        }

        cluster.Accepted(0, Opcode.AddTask, 0, longitude, 50, 10, double.PositiveInfinity, Revisions.StartUnixSeconds + 8300, 1);
        cluster.RunTo(18_000);

        Assert.That(states, Is.EqualTo([ObservationState.Failed, ObservationState.Done]));

        ObservationState Note(ObservationState state)
        {
            states.Add(state);
            return state;
        }
    }

    [Test]
    public void WhatIsCarriedOverIsInTheScheduleAndThenInTheRecord()
    {
        PlanTask last = new() { LongitudeDegrees = Equator.Longitude(8975 * DegreesPerSecond), DurationSeconds = 10, ReleaseSeconds = 8900 };
        Plan first = Equator.Plan(satellites: 1);
        SimulatedCluster cluster = Equator.Agreed(new Plan(first.Header, first.Satellites, [last]).Allocated(allocation));
        uint firstPlanId = cluster.Satellites[0].Node!.PlanId!.Value;
        cluster.Uplink(first.Allocated(allocation).Tomorrow());
        cluster.RunTo(8900);

        ScheduleReport schedule = cluster.Station.ReadSchedule(1);
        Assert.That((cluster.Status(0).NextTask, cluster.Status(0).NextTaskPlanId), Is.EqualTo((0, firstPlanId)));
        cluster.RunTo(9200);

        Assert.That(schedule.Heading.PlanId, Is.Not.EqualTo(firstPlanId));
        Assert.That(schedule.Others.Select(other => (other.PlanId, other.Task, other.State)), Is.EqualTo([(firstPlanId, 0, ObservationState.Committed)]));
        Assert.That(cluster.Recorded(0).Select(other => (other.PlanId, other.Task, other.State)), Is.EqualTo([(firstPlanId, 0, ObservationState.Done)]));
    }

    [Test]
    public void WithAPlanWaitingTheBatteryIsLeftEnoughForTheNextEclipse([Values] bool hasSuccessor)
    {
        // The plan ends as an eclipse of 35 minutes begins. That takes 17.5 Wh, and each of the last three observations takes 10 Wh.
        var power = new PowerSystem { CapacityWattHours = 35, InitialWattHours = 35, IdleWatts = 30, ChargeWatts = 60, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1).WithSatellites(each => each with { Power = power });
        var sky = new ReferenceSky(plan.Header, plan.Satellites[0]);
        int dusk = Enumerable.Range(6000, 6000).First(second => sky.IsSunlit(second) && !sky.IsSunlit(second + 1));
        PlanTask[] tasks = [.. Enumerable.Range(1, 3).Select(index => sky.Beneath(dusk - (60 * index)) with { DurationSeconds = 10, ReleaseSeconds = dusk - 600 })];
        plan = new Plan(plan.Header with { DurationSeconds = dusk }, plan.Satellites, tasks).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);

        _ = hasSuccessor ? cluster.Uplink(plan.Tomorrow()) : null;
        cluster.RunTo(dusk);

        Assert.That(cluster.Executions, Has.Count.EqualTo(hasSuccessor ? 1 : 3));
    }

    [TestCase(36, 2)]
    [TestCase(37, 3)]
    public void AReadingBeforeTheStartCountsWhatIsUsedUntilThen(double wattHours, int observations)
    {
        // Idling takes 2 Wh until the start, and 4.5 Wh from there to the end. Each observation takes 10 Wh.
        var power = new PowerSystem { CapacityWattHours = 100, InitialWattHours = 100, IdleWatts = 36, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1, hours: 0.125).WithSatellites(each => each with { Power = power });
        var sky = new ReferenceSky(plan.Header, plan.Satellites[0]);
        plan = new Plan(plan.Header, plan.Satellites, [.. Enumerable.Range(1, 4).Select(index => sky.Beneath(90 * index) with { DurationSeconds = 10 })]);
        SimulatedCluster cluster = Equator.Agreed(plan.Allocated(allocation));
        cluster.RunTo(-200);

        cluster.Accepted(0, Opcode.SetBattery, wattHours);
        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(observations));
    }

    private SimulatedCluster Start(out uint firstPlanId)
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Plan(tasks: 3).Allocated(allocation));
        firstPlanId = PlanOffer.IdOf(PlanCodec.Encode(cluster.Plan));
        cluster.Uplink(cluster.Plan.Tomorrow());
        return cluster;
    }
}
