using System.Text.Json;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Report;
using FlightAllocator.Ground.Results;
using FlightAllocator.Ground.Simulate;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Ground.Missions;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Report;

/// <summary>An equatorial satellite passes once over two neighbouring targets, and takes the better one first.</summary>
internal sealed class ScheduleDataTests
{
    private const string Battery = "battery: { capacity_wh: 100, reserve_wh: 10, idle_w: 6, imaging_w: 18000, slew_w: 0, charge_w: 0 }";

    [TestCase("bundle_limit: 1", "", "", "Bundle limit")]
    [TestCase("storage_mb: 15", "data_mb: 10", "data_mb: 10", "Storage")]
    [TestCase("", "duration_s: 70", "duration_s: 70", "Slew time")]
    [TestCase(Battery, "", "", "Battery")]
    [TestCase("", "", "sensor: radar", "No such sensor")]
    [TestCase("", "", "deadline: 2026-04-28T00:01:00Z", "No pass in time")]
    [TestCase("", "", "min_sun_elevation_deg: 89", "Too dark")]
    [TestCase("", "", "duration_s: 600", "Pass too short")]
    [TestCase("storage_mb: 5", "", "data_mb: 10", "Too much data")]
    public void TheReasonIsWhatKeptTheTaskOut(string satellite, string first, string second, string reason) =>
        Assert.That(Reasons(Fly(satellite, first, second)), Is.EqualTo($"second: {reason}"));

    [Test]
    public void WithNothingInTheWayBothAreTaken() => Assert.That(Reasons(Fly()), Is.Empty);

    [Test]
    public void ABlackoutIsNamed() =>
        Assert.That(Reasons(Fly("blackouts: [{ start: 2026-04-28T00:00:00Z, end: 2026-04-28T01:00:00Z }]")), Is.EqualTo("first: Blackout, second: Blackout"));

    [Test]
    public void ATaskThatCostsAnotherMoreThanItBringsIsNotBlamedOnTime()
    {
        ClusterResult result = Fly("", "duration_s: 30, decay_per_s: 0.9999", "value: 0.0001, deadline: 2026-04-28T00:24:40Z");

        Assert.That(Reasons(result), Is.EqualTo("second: Not worth the delay"));
    }

    [Test]
    public void NoLimitIsBlamedWhereThereIsRoom() =>
        Assert.That(Reasons(Change(Fly(), schedule => schedule.Where(each => each.Task == 0))), Is.EqualTo("second: Would fit"));

    [Test]
    public void ASatelliteThatWasNotReadMayHoldAnythingAndHasNoKnownCharge()
    {
        ClusterResult result = Fly(Battery) with { Satellites = [] };

        Assert.That(Reasons(result), Is.EqualTo("first: Schedule not read, second: Schedule not read"));
        Assert.That(FlightOf(result).GetProperty("battery").GetArrayLength(), Is.Zero);
    }

    [Test]
    public void ATaskAddedAfterThePlanIsShownAndTakesUpItsTime()
    {
        ClusterResult result = Change(Fly(), _ => [new Observation(7, 600, 3000, 1)]);

        Assert.That(Reasons(result), Is.EqualTo("first: Slew time, second: Slew time"));
        Assert.That(DataOf(result).GetProperty("satellites")[0].GetProperty("observations")[0].GetProperty("name").GetString(), Is.EqualTo("task 7"));
    }

    [Test]
    public void TheBatteryPaysForIdlingAndImaging()
    {
        double[][] curve = FlightOf(Fly(Battery)).GetProperty("battery").Deserialize<double[][]>()!;

        Assert.That(curve[0], Is.EqualTo((double[])[0, 100]));
        Assert.That(curve[^1], Is.EqualTo((double[])[3600, 100 - 6 - (18_000 * 10 / 3600)]).Within(0.01));
    }

    [Test]
    public void TheTrackPassesOverWhatIsObserved()
    {
        ClusterResult result = Fly();
        int[] track = FlightOf(result).GetProperty("track").Deserialize<int[]>()!;
        int nearest = (int)Math.Round(result.Observations.First().Observation.StartSeconds / FlightProfile.TrackStepSeconds);

        Assert.That((track[2 * nearest] / 100.0, track[(2 * nearest) + 1] / 100.0), Is.EqualTo((-128.0, 0.0)).Within(6));
    }

    private static ClusterResult Fly(string satellite = "", string first = "", string second = "")
    {
        NamedPlan plan = Sample.Load($$"""
            start: 2026-04-28T00:00:00Z
            duration_h: 1
            satellites: [{ elements: { altitude_km: 600, inclination_deg: 0 }, sensors: [optical], {{satellite}} }]
            targets:
              - { name: first, lat_deg: 0, lon_deg: -128, value: 9, {{first}} }
              - { name: second, lat_deg: 0.1, lon_deg: -128, {{second}} }
            """).Named;
        return new SimulationRun(plan, new ClusterSettings()).Run((_, _) => { }, CancellationToken.None);
    }

    private static ClusterResult Change(ClusterResult result, Func<IEnumerable<Observation>, IEnumerable<Observation>> change) => result with
    {
        Satellites = [.. result.Satellites.Select(each => each with { Schedule = each.Schedule with { Observations = [.. change(each.Schedule.Observations)] } })],
    };

    private static JsonElement DataOf(ClusterResult result) => ReportData.In(ReportPage.Of(result, (_, _) => { }, CancellationToken.None));

    private static JsonElement FlightOf(ClusterResult result) => DataOf(result).GetProperty("satellites")[0].GetProperty("flight");

    private static string Reasons(ClusterResult result)
    {
        JsonElement data = DataOf(result);
        return string.Join(", ", data.GetProperty("unassigned").EnumerateArray().Select(entry =>
            $"{result.NameOfTask(entry.GetProperty("task").GetInt32())}: "
            + data.GetProperty("reasons")[entry.GetProperty("causes")[0].GetProperty("reason").GetInt32()].GetProperty("title")));
    }
}
