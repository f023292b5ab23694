using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Orbits;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>Reads a case of the AEOSSP benchmark (AstroReason-Bench), keeping its identifiers, time grid and rules.</summary>
internal sealed class AeosspCase
{
    /// <summary>The benchmark's key for each field of a target.</summary>
    private static readonly Dictionary<string, string> TaskKeys = new()
    {
        ["lat_deg"] = "latitude_deg",
        ["lon_deg"] = "longitude_deg",
        ["alt_m"] = "altitude_m",
        ["release"] = "release_time",
        ["deadline"] = "due_time",
        ["duration_s"] = "required_duration_s",
        ["sensor"] = "required_sensor_type",
        ["value"] = "weight",
    };

    private readonly string _folder;
    private readonly MissionContext _context;
    private readonly CellReader _reader;

    private AeosspCase(string folder)
    {
        (_folder, _context) = (folder, new(folder, InputFile.ReadBytes));
        _reader = _context.Reader;
    }

    /// <param name="crosslinkRangeKm">Above 0, the plan asks for a first allocation on the ground, which the caller makes.</param>
    /// <exception cref="Cli.BadInputException">With every problem found.</exception>
    public static Mission Load(string folder, double crosslinkRangeKm = 0) => Directory.Exists(folder)
        ? new AeosspCase(folder).Load(crosslinkRangeKm)
        : throw new Cli.BadInputException($"{folder}: no such folder; a case is a folder with mission.yaml, satellites.yaml and tasks.yaml");

    private static Section? Part(Section? parent, string key) => parent?.Require(key) == true ? parent.Child(key) : null;

    private Mission Load(double crosslinkRangeKm)
    {
        Section? mission = Part(Open("mission"), "mission");
        ReadHeader(mission);
        if (crosslinkRangeKm > 0)
        {
            _context.Header = _context.Header with { CrosslinkRangeKm = crosslinkRangeKm, FirstAllocation = FirstAllocation.Ground };
        }

        List<Named<PlanSatellite>> satellites = [.. Rows("satellites", "satellite_id").Select(ReadSatellite)];
        List<Named<PlanTask>> tasks = [.. Rows("tasks", "task_id").Select(ReadTask)];
        Mission imported = _context.Finish(_reader.Name(mission?["case_id"]) ?? "aeossp", satellites, tasks, []);

        // The benchmark has no bundle limit. This one cannot bind, and keeps the onboard tables small.
        Plan plan = imported.Named.Plan;
        foreach ((int index, int withinReach) in TaskReach.CountWithinReach(plan).Index())
        {
            plan.Satellites[index] = plan.Satellites[index] with { BundleLimit = Math.Min(withinReach, Limits.Largest.Bundle) };
        }

        return imported;
    }

    private Section? Open(string name) =>
        _context.Problems.Attempt(() => Section.Root(_context.Open(Path.Combine(_folder, $"{name}.yaml")).Decode(), _context.Problems));

    private IEnumerable<(Section Row, string? Id, int Index)> Rows(string name, string idKey)
    {
        Section? root = Open(name);
        HashSet<string> ids = [];
        foreach ((int index, Section row) in (root?.Require(name) == true ? root.Children(name) : []).Index())
        {
            string? id = _reader.Name(row.Required(idKey));
            if (id is not null && !ids.Add(id))
            {
                row.Error(idKey, $"{Cell.Quote(id)} is used twice");
            }

            yield return (row, id, index);
        }
    }

    private void ReadHeader(Section? mission)
    {
        DateTimeOffset? start = _reader.Time(mission?.Required("horizon_start"));
        TimeSpan? length = _reader.Time(mission?.Required("horizon_end")) - start;
        if (length <= TimeSpan.Zero || length > TimeSpan.FromHours(Limits.Largest.Hours))
        {
            mission!.Error("horizon_end", $"it must be after horizon_start, by at most {Limits.Largest.Hours} hours");
        }

        _context.HasTimes = length > TimeSpan.Zero;
        _context.Header = new()
        {
            StartUnixMilliseconds = start?.ToUnixTimeMilliseconds() ?? 0,
            DurationSeconds = length?.TotalSeconds ?? 0,
            TimeStepSeconds = Number(mission, "action_time_step_s", new(PlanValidator.MinTimeStepSeconds, PlanValidator.MaxTimeStepSeconds)),
        };
    }

    private Named<PlanSatellite> ReadSatellite((Section Row, string? Id, int Index) entry)
    {
        Section? attitude = Part(entry.Row, "attitude_model"), power = Part(entry.Row, "resource_model");
        double capacity = Number(power, "battery_capacity_wh", Bounds.Positive);
        var satellite = new PlanSatellite
        {
            Address = entry.Index + 1,
            Orbit = (entry.Row.Required("tle_line1"), entry.Row.Required("tle_line2")) is (Cell first, Cell second)
                ? new OrbitSources(_context).Accept(TleReader.Pair(entry.Id, first, second))?.Row ?? default
                : default,
            Sensors = Part(entry.Row, "sensor")?.Required("sensor_type") is Cell sensor ? _context.Sensors([sensor]) : 0,
            MaxOffNadirDegrees = Number(attitude, "max_off_nadir_deg", new(0, 90, LowExcluded: true)),
            SlewRateDegreesPerSecond = Number(attitude, "max_slew_velocity_deg_per_s", Bounds.Positive),
            SlewAccelerationDegreesPerSecondSquared = Number(attitude, "max_slew_acceleration_deg_per_s2", Bounds.Positive),
            SettleSeconds = Number(attitude, "settling_time_s", Bounds.NotNegative),
            Power = new()
            {
                CapacityWattHours = capacity,
                InitialWattHours = Number(power, "initial_battery_wh", new(0, capacity)),
                IdleWatts = Number(power, "idle_power_w", Bounds.NotNegative),
                ImagingWatts = Number(power, "imaging_power_w", Bounds.NotNegative),
                SlewWatts = Number(power, "slew_power_w", Bounds.NotNegative),
                ChargeWatts = Number(power, "sunlit_charge_power_w", Bounds.NotNegative),
            },
        };
        return new(satellite, entry.Row.Origin, entry.Id, null);
    }

    private Named<PlanTask> ReadTask((Section Row, string? Id, int Index) entry)
    {
        Cell? Field(string field) => TaskKeys.TryGetValue(field, out string? key) ? entry.Row.Required(key) : null;
        return new(TargetFields.WithDemands(TargetFields.WithPosition(new(), Field, _reader), Field, _reader, _context), entry.Row.Origin, entry.Id, null);
    }

    // A wrong value has been noted; the stand-in keeps it from causing further errors.
    private double Number(Section? section, string key, Bounds bounds) => _reader.Number(section?.Required(key), bounds) ?? bounds.High;
}
