using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>A mission's `satellites`: each entry gives one or many orbits, and the platform that they share.</summary>
internal sealed class SatelliteList
{
    private static readonly string[] CommonKeys = ["name", "address", "bundle_limit"];
    private static readonly string[] PlanarKeys = [.. CommonKeys, "x_km", "y_km", "speed_km_s"];
    private static readonly string[] OrbitalKeys =
        [.. CommonKeys, .. OrbitSources.Keys, "sensors", "max_off_nadir_deg", "slew", "battery", "storage_mb", "blackouts"];

    private readonly MissionContext _context;
    private readonly CellReader _reader;
    private readonly OrbitSources _orbits;
    private readonly Dictionary<int, Origin> _addresses = [];
    private long _blackoutCount;

    public SatelliteList(Section root, MissionContext context)
    {
        (_context, _reader, _orbits) = (context, context.Reader, new(context));
        int errors = context.Problems.ErrorCount;
        PlanSatellite defaults = WithLimits(root, new() { BundleLimit = Limits.Default.Bundle });
        foreach (Section entry in root.Require("satellites") ? root.Children("satellites") : [])
        {
            entry.AllowOnly(context.IsPlanar ? PlanarKeys : OrbitalKeys, key => MissionLoader.OtherModel(key, context, OrbitalKeys, PlanarKeys));
            Add(entry, WithLimits(entry, defaults));
            if (Rows.Count > Limits.Largest.Satellites)
            {
                context.Problems.Error(entry.Origin, "satellites", $"this makes {Rows.Count:N0} satellites, and a plan holds at most {Limits.Largest.Satellites:N0}; select fewer with 'match'");
                break;
            }
        }

        if (_blackoutCount > Limits.Largest.Blackouts)
        {
            root.Error("satellites", $"they have {_blackoutCount:N0} blackouts in all, and a plan holds at most {Limits.Largest.Blackouts:N0}");
        }

        if (Rows.Count == 0 && root.Has("satellites") && context.Problems.ErrorCount == errors)
        {
            root.Error("satellites", "a mission needs at least one satellite");
        }
    }

    public List<Named<PlanSatellite>> Rows { get; } = [];

    public List<Blackout> Blackouts { get; } = [];

    private void Add(Section entry, PlanSatellite platform)
    {
        List<Named<PlanSatellite>> members = _context.IsPlanar ? [OnPlane(entry, platform)] : InOrbit(entry, WithEquipment(entry, platform));
        List<(double Start, double End)> blackouts = ReadBlackouts(entry);
        int? firstAddress = (int?)_reader.Whole(entry["address"], 0, PlanValidator.MaxAddress - Math.Max(0, members.Count - 1));
        foreach ((int offset, Named<PlanSatellite> member) in members.Index())
        {
            int index = Rows.Count, address = firstAddress + offset ?? index + 1;
            if (!_addresses.TryAdd(address, entry.Origin))
            {
                entry.Error("address", $"{address} is already the address of a satellite of line {_addresses[address].Line}; without 'address', satellites count from 1");
            }

            Rows.Add(member with { Row = member.Row with { Address = address }, Name = member.Name ?? member.Identity ?? $"sat-{index + 1}" });
            if ((_blackoutCount += blackouts.Count) <= Limits.Largest.Blackouts)
            {
                Blackouts.AddRange(blackouts.Select(blackout => new Blackout(index, blackout.Start, blackout.End)));
            }
        }
    }

    private List<Named<PlanSatellite>> InOrbit(Section entry, PlanSatellite platform) =>
        _orbits.Read(entry).ConvertAll(orbit => new Named<PlanSatellite>(platform with { Orbit = orbit.Row }, orbit.Origin, orbit.Name, orbit.Identity));

    private Named<PlanSatellite> OnPlane(Section entry, PlanSatellite platform)
    {
        double Coordinate(string key) => _reader.Number(entry.Required(key), TargetFields.PlaneBounds) ?? 0;
        return new(platform with { XKm = Coordinate("x_km"), YKm = Coordinate("y_km") }, entry.Origin, _reader.Name(entry["name"]), null);
    }

    // These two may be set for the whole mission, and again for an entry.
    private PlanSatellite WithLimits(Section section, PlanSatellite defaults) => defaults with
    {
        BundleLimit = (int?)_reader.Whole(section["bundle_limit"], 0, Limits.Largest.Bundle) ?? defaults.BundleLimit,
        SpeedKmPerSecond = _reader.Number(section["speed_km_s"], Bounds.Positive) ?? defaults.SpeedKmPerSecond,
    };

    private PlanSatellite WithEquipment(Section entry, PlanSatellite defaults)
    {
        Section? slew = entry.Child("slew");
        slew?.AllowOnly(["rate_deg_s", "accel_deg_s2", "settle_s"]);
        return defaults with
        {
            Sensors = entry.Has("sensors") ? _context.Sensors(entry.Cells("sensors")) : defaults.Sensors,
            MaxOffNadirDegrees = _reader.Number(entry["max_off_nadir_deg"], new(0, 90, LowExcluded: true)) ?? defaults.MaxOffNadirDegrees,
            SlewRateDegreesPerSecond = _reader.Number(slew?["rate_deg_s"], Bounds.Positive) ?? defaults.SlewRateDegreesPerSecond,
            SlewAccelerationDegreesPerSecondSquared = _reader.Number(slew?["accel_deg_s2"], Bounds.Positive) ?? defaults.SlewAccelerationDegreesPerSecondSquared,
            SettleSeconds = _reader.Number(slew?["settle_s"], Bounds.NotNegative) ?? defaults.SettleSeconds,
            StorageMegabytes = _reader.Number(entry["storage_mb"], Bounds.NotNegative) ?? defaults.StorageMegabytes,
            Power = entry.Child("battery") is Section battery ? ReadBattery(battery) : default,
        };
    }

    private PowerSystem ReadBattery(Section battery)
    {
        battery.AllowOnly(["capacity_wh", "initial_wh", "reserve_wh", "idle_w", "imaging_w", "slew_w", "charge_w"]);
        double capacity = _reader.Number(battery.Required("capacity_wh"), Bounds.Positive) ?? PlanValidator.MaxQuantity;
        double Watts(string key) => _reader.Number(battery[key], Bounds.NotNegative) ?? 0;
        var power = new PowerSystem
        {
            CapacityWattHours = capacity,
            InitialWattHours = _reader.Number(battery["initial_wh"], new(0, capacity)) ?? capacity,
            ReserveWattHours = _reader.Number(battery["reserve_wh"], new(0, capacity)) ?? 0,
            IdleWatts = Watts("idle_w"),
            ImagingWatts = Watts("imaging_w"),
            SlewWatts = Watts("slew_w"),
            ChargeWatts = Watts("charge_w"),
        };
        if (power.InitialWattHours < power.ReserveWattHours)
        {
            _context.Problems.Warn(battery["initial_wh"]!.Value, "the battery starts under its reserve");
        }

        return power;
    }

    private List<(double Start, double End)> ReadBlackouts(Section entry)
    {
        List<(double Start, double End)> blackouts = [];
        foreach (Section blackout in entry.Children("blackouts"))
        {
            blackout.AllowOnly(["start", "end"]);
            if ((_reader.SecondsFrom(_context.Start, blackout.Required("start")), _reader.SecondsFrom(_context.Start, blackout.Required("end"))) is (double start, double end))
            {
                blackouts.Add((start, end));
                if (end < start && _context.HasTimes)
                {
                    blackout.Error("end", "the blackout ends before it starts");
                }
            }
        }

        return blackouts;
    }
}
