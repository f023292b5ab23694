using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>Changes of plan that meet a partition, a wrong clock or full slots.</summary>
[TestFixture(FirstAllocation.Onboard)]
[TestFixture(FirstAllocation.Ground)]
internal sealed class CarryTests(FirstAllocation allocation)
{
    private const double DegreesPerSecond = 0.0583;
    private const double Start = Revisions.StartUnixSeconds;
    private const double Never = double.PositiveInfinity;

    [Test]
    public void AnAlertThatFailsOutOfReachOfItsOriginOutlivesTheTakeover([Values] bool isCut)
    {
        SimulatedCluster cluster = Equator.Agreed(Plan(), split: true);
        cluster.Uplink(cluster.Plan.Tomorrow());
        cluster.RunTo(7900);
        float place = (float)Equator.Longitude(8300 * DegreesPerSecond);
        List<float> flown = cluster.WatchPlaces();
        cluster.Payloads[0].Behave = booking =>
        {
            if (cluster.UnixMilliseconds / 1000 < Start + 8600)
            {
                return ObservationState.Failed;
            }

            flown.Add(booking.LongitudeDegrees);
            return ObservationState.Done;
        };
        cluster.Accepted(2, Opcode.AddTask, 0, place, 50, 10, Never, Start + 7900, 1);
        cluster.RunTo(8050);
        cluster.Channel.Topology = isCut ? Topology.OfLinks(3, [(1, 2)]) : Topology.Line(3);
        cluster.RunTo(9100);
        cluster.Channel.Topology = Topology.Line(3);
        cluster.RunTo(18_000);

        Assert.That(flown.Count(each => each == place), Is.EqualTo(1), Told(cluster, place));
    }

    [Test]
    public void ARevisionWithoutTheOriginKeepsAnAlertThoughTheHoldersSlotsHoldFinishedOnes()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(100);
        for (int index = 0; index < 2; index++)
        {
            cluster.Accepted(0, Opcode.CancelTask, cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(280 + index), 5)!.Value);
        }

        float place = (float)Equator.Longitude(200);
        cluster.Accepted(2, Opcode.AddTask, 0, place, 50, 10, Never, Start + 100, 1);
        cluster.Replan();
        cluster.Satellites[2].PowerOff();
        cluster.Uplink(new Plan(cluster.Plan.Header, cluster.Plan.Satellites[..2], cluster.Plan.Tasks).Revised());
        cluster.RunToEnd();

        Assert.That(flown.Count(each => each == place), Is.EqualTo(1), Told(cluster, place));
    }

    [Test]
    public void SkippingARevisionRepeatsNoAlert()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan(hours: 5), split: true);
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(100);
        float place = (float)Equator.Longitude(500 * DegreesPerSecond);
        cluster.Accepted(1, Opcode.AddTask, 0, place, 50, 10, Never, Start + 100, 5);
        cluster.RunTo(1010);
        cluster.Channel.Topology = Topology.OfLinks(3, [(0, 1)]);
        Plan first = cluster.Plan.Revised(change: header => header with { StartUnixMilliseconds = header.StartUnixMilliseconds + 1_000_000 });
        cluster.Uplink(first, cluster.Satellites.Take(2));
        cluster.RunTo(2010);
        cluster.Uplink(first.Revised(change: header => header with { StartUnixMilliseconds = header.StartUnixMilliseconds + 1_000_000 }), cluster.Satellites.Take(2));
        cluster.RunTo(2300);
        cluster.Channel.Topology = Topology.Line(3);
        cluster.RunTo(18_000);

        Assert.That(flown.Count(each => each == place), Is.EqualTo(1), Told(cluster, place));
    }

    [Test]
    public void AReturnFromAFastClockForgetsNothing([Values(1, 2)] int satellites)
    {
        SimulatedCluster cluster = Unwatched(Equator.Decaying(Plan(satellites, hours: 4)));
        cluster.Uplink(cluster.Plan.Tomorrow());
        List<float> flown = cluster.WatchPlaces();
        cluster.RunTo(100);
        cluster.Accepted(0, Opcode.CancelTask, 2);
        float done = (float)Equator.Longitude(900 * DegreesPerSecond);
        float open = (float)Equator.Longitude(4500 * DegreesPerSecond);
        cluster.Accepted(0, Opcode.AddTask, 0, done, 50, 10, Never, Start + 100, 1);
        cluster.Accepted(0, Opcode.AddTask, 0, open, 50, 10, Never, Start + 100, 1);
        cluster.RunTo(3000);

        // A reboot out of reach, so that no neighbour's time outvotes it.
        cluster.Channel.Topology = Topology.OfLinks(satellites, []);
        cluster.Satellites[0].ClockErrorMilliseconds = 4 * Clusters.Hour;
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunFor(2 * Clusters.Minute);
        uint away = cluster.Satellites[0].Node!.PlanId!.Value;
        cluster.Satellites[0].ClockErrorMilliseconds = 0;
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.Channel.Topology = Topology.Line(satellites);
        cluster.RunTo(14_000);

        Assert.That(away, Is.Not.EqualTo(cluster.Satellites[0].Node!.PlanId));
        float[] places = [.. cluster.Plan.Places(), done, open];
        Assert.That(places.Select(place => flown.Count(each => each == place)), Is.EqualTo([1, 1, 0, 1, 1]));
    }

    [Test]
    public void AHolderOfMoreAlertsThanSlotsLosesNoneAtTheTakeover()
    {
        Plan plan = Equator.Plan(tasks: 3).WithSatellites(each => each with { Sensors = each.Address == 1 ? 3u : 1u }).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.Uplink(plan.Tomorrow());
        cluster.RunTo(8400);
        int[] passSeconds = [8900, 8940, 8980];
        float[] places = [.. passSeconds.Select(seconds => (float)Equator.Longitude(seconds * DegreesPerSecond))];
        for (int index = 0; index < 3; index++)
        {
            cluster.Accepted(index, Opcode.AddTask, 0, places[index], 50, 10, Never, Start + 8400, 1, 1);
        }

        cluster.RunTo(18_000);
        ObservationOutcome[] recorded = [.. cluster.Recorded(0).Where(each => places.Contains(each.LongitudeDegrees))];
        Assert.That(recorded.Select(each => (each.LongitudeDegrees, each.State)), Is.EquivalentTo(places.Select(place => (place, ObservationState.Done))));
    }

    [Test]
    public void WhatCameDueDuringAPowerCutIsRecorded()
    {
        SimulatedCluster cluster = Equator.Agreed(Equator.Decaying(Plan(1, hours: 1)));
        cluster.RunTo(100);
        cluster.Satellites[0].PowerOff();
        cluster.RunTo(2500);
        cluster.PowerOn(cluster.Satellites[0]);
        cluster.RunToEnd();

        Assert.That(cluster.Recorded(0).Select(each => each.Cause), Is.EqualTo([OutcomeCause.TooLate, OutcomeCause.TooLate, OutcomeCause.TooLate]), $"{cluster.Executions.Count} flown");
    }

    [Test]
    public void AMinuteBetweenPlansChargesNoBattery()
    {
        var power = new PowerSystem { CapacityWattHours = 55, InitialWattHours = 55, ImagingWatts = 3600 };
        Plan plan = Equator.Plan(satellites: 1, tasks: 3).WithSatellites(each => each with { Power = power }).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.Uplink(plan.Tomorrow().Revised(change: header => header with { StartUnixMilliseconds = header.StartUnixMilliseconds + 60_000 }));
        cluster.RunTo(2 * plan.Header.DurationSeconds);

        Assert.That(cluster.Executions, Has.Count.EqualTo(5));
    }

    [Test]
    public void AnUrgentAlertIsTakenTwentyMinutesBeforeTheNextPlan()
    {
        Plan plan = Plan();
        plan.Header = plan.Header with { CrosslinkRangeKm = 20_000 };
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.Uplink(plan.Tomorrow());
        cluster.RunTo(7800);

        Assert.That(cluster.Station.Command(1, Opcode.AddTask, 0, Equator.Longitude(8160 * DegreesPerSecond), 50, 10, Start + 8400).Outcome, Is.EqualTo(Outcome.Accepted));
    }

    [Test]
    public void AnAlertThatARevisionFlownAfreshForgetsIsRecorded()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        cluster.RunTo(100);
        int alert = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200), 50, 10, Never, Start + 100, 1)!.Value;
        cluster.Replan();
        cluster.Uplink(cluster.Plan.Revised(change: header => header with { IsAfresh = true }));

        ObservationOutcome[] recorded = [.. cluster.Satellites.SelectMany(each => cluster.Recorded(each.Index))];
        Assert.That(recorded.Select(each => (each.Task, each.Cause)), Is.EqualTo([(alert, OutcomeCause.PlanReplaced)]));
    }

    [Test]
    public void AnAlertThatNobodyTakesIsRecordedSoonAfterItsDeadline()
    {
        SimulatedCluster cluster = Equator.Agreed(Plan());
        cluster.RunTo(100);
        int alert = cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200), 50, 10, Start + 400)!.Value;
        cluster.RunTo(750);

        Assert.That(cluster.Recorded(0).Where(each => each.Task == alert).Select(each => each.Cause), Is.EqualTo([OutcomeCause.Unclaimed]));
    }

    [Test]
    public void AnAlertsSlotIsFreeAsSoonAsAnotherSatelliteHasDoneIt()
    {
        Plan plan = Equator.Plan(tasks: 3).WithSatellites(each => each with { Sensors = each.Address == 1 ? 3u : 1u }).Allocated(allocation);
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.RunTo(100);
        cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(400 * DegreesPerSecond), 50, 10, Never, Start + 100, 1, 1);
        cluster.Accepted(2, Opcode.AddTask, 0, Equator.Longitude(300), 50, 10, Never, Start + 100, 1, 1);
        Assert.That(cluster.Station.Command(3, Opcode.AddTask, 0, 10).Outcome, Is.EqualTo(Outcome.NoRoom));

        cluster.RunTo(600);

        Assert.That(cluster.Station.Command(3, Opcode.AddTask, 0, 10).Outcome, Is.EqualTo(Outcome.Accepted));
    }

    private static SimulatedCluster Unwatched(Plan plan)
    {
        var cluster = new SimulatedCluster(plan, new ClusterSettings { LeadMilliseconds = Equator.Lead, HasPayloads = true, Limits = plan.SmallestLimits() with { Tasks = 512, Hours = 13 } });
        cluster.UplinkAndAgree();
        return cluster;
    }

    private static string Told(SimulatedCluster cluster, float place) => string.Join("; ", cluster.Satellites.Where(each => each.Node is not null)
        .SelectMany(each => cluster.Recorded(each.Index).Where(one => one.LongitudeDegrees == place).Select(one => $"sat {each.Index} {one.State} {one.Cause} at {(one.StartUnixMilliseconds / 1000) - Start}")));

    private Plan Plan(int satellites = 3, double hours = 2.5)
    {
        Plan plan = Equator.Plan(satellites, tasks: 3, hours: hours);
        plan.Header = plan.Header with { ReleaseAfterSeconds = 86_400 };
        return plan.Allocated(allocation);
    }
}
