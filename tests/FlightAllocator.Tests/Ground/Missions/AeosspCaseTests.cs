using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Missions;

internal sealed class AeosspCaseTests
{
    private const string Satellites = """
        satellites:
        - satellite_id: sat_001
          tle_line1: 1 90001U 26001A   26117.50000000  .00001000  00000+0  12345-3 0  9999
          tle_line2: 2 90001  97.5000 120.2500 0012000  80.1250 280.5000 15.10000000  1230
          sensor: { sensor_type: visible }
          attitude_model: { max_slew_velocity_deg_per_s: 1.5, max_slew_acceleration_deg_per_s2: 0.25, settling_time_s: 3, max_off_nadir_deg: 60 }
          resource_model: { battery_capacity_wh: 900, initial_battery_wh: 700, idle_power_w: 10, imaging_power_w: 20, slew_power_w: 30, sunlit_charge_power_w: 40 }
        """;

    private const string Tasks = """
        tasks:
        - { task_id: task_0001, name: Pole, latitude_deg: 85, longitude_deg: 10, altitude_m: 5, release_time: '2026-04-28T01:00:00Z',
            due_time: '2026-04-28T11:00:00Z', required_duration_s: 15, required_sensor_type: visible, weight: 3 }
        """;

    [Test]
    public void KeepsTheBenchmarksIdentifiersGridAndRules()
    {
        using ScratchFolder folder = Case(Satellites, Tasks);
        NamedPlan named = AeosspCase.Load(folder.Root).Named;
        Assert.That((named.Name, named.SatelliteNames.Single(), named.TaskNames.Single()), Is.EqualTo(("small", "sat_001", "task_0001")));
        Assert.That(named.Plan.Header, Is.EqualTo(new PlanHeader { StartUnixMilliseconds = 1_777_334_400_000, DurationSeconds = 43_200, TimeStepSeconds = 5 }));
        Assert.That(named.Plan.Satellites[0] with { Orbit = default }, Is.EqualTo(new PlanSatellite
        {
            Address = 1,
            BundleLimit = 1,
            Sensors = 1,
            MaxOffNadirDegrees = 60,
            SlewRateDegreesPerSecond = 1.5,
            SlewAccelerationDegreesPerSecondSquared = 0.25,
            SettleSeconds = 3,
            Power = new() { CapacityWattHours = 900, InitialWattHours = 700, IdleWatts = 10, ImagingWatts = 20, SlewWatts = 30, ChargeWatts = 40 },
        }));
        Assert.That(named.Plan.Tasks[0], Is.EqualTo(
            new PlanTask { LatitudeDegrees = 85, LongitudeDegrees = 10, AltitudeMeters = 5, ReleaseSeconds = 3600, DeadlineSeconds = 39_600, DurationSeconds = 15, Sensors = 1, Value = 3 }));
    }

    [Test]
    public void ErrorsNameFileLineAndField()
    {
        using ScratchFolder folder = Case(Satellites.Replace("settling_time_s: 3,", "", StringComparison.Ordinal), Tasks.Replace("weight: 3", "weight: x", StringComparison.Ordinal));
        Assert.That(Sample.Errors(() => AeosspCase.Load(folder.Root)), Has.Count.EqualTo(2)
            .And.Some.Contain("satellites.yaml, line 6, satellites.attitude_model.settling_time_s").And.Some.Contain("tasks.yaml, line 3, tasks.weight"));
    }

    private static ScratchFolder Case(string satellites, string tasks)
    {
        var folder = new ScratchFolder();
        folder.Write("mission.yaml", "mission: { case_id: small, horizon_start: '2026-04-28T00:00:00Z', horizon_end: '2026-04-28T12:00:00Z', action_time_step_s: 5 }");
        folder.Write("satellites.yaml", satellites);
        folder.Write("tasks.yaml", tasks);
        return folder;
    }
}
