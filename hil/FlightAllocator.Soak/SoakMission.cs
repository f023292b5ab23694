using System.Globalization;
using System.Text;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Missions;

namespace FlightAllocator.Soak;

/// <summary>Forty satellites and 4,000 targets, scattered evenly between 60° south and north, for a day.</summary>
internal static class SoakMission
{
    private const int Tasks = 4000;
    private const string MissionFile = "soak.yaml";
    private const string Mission = """
        start: 2026-06-21T00:00:00Z
        duration_h: 24
        bundle_limit: 100
        satellites:
          - name: soak
            walker: { satellites: 40, planes: 8, phasing: 1, altitude_km: 550, inclination_deg: 70 }
            battery: { capacity_wh: 400, reserve_wh: 120, idle_w: 60, imaging_w: 600, slew_w: 80, charge_w: 110 }
        targets:
          - { from: targets.csv, duration_s: 10, half_life_h: 24 }
        """;

    public static Plan Build() => Build(Mission);

    public static Plan BuildAllocatedByGround() => Build($"{Mission}\ncrosslink: {{ range_km: 5000 }}");

    public static (double Latitude, double Longitude) Place(SeededRandom random) =>
        (double.RadiansToDegrees(Math.Asin(random.Between(-1, 1) * Math.Sin(double.DegreesToRadians(60)))), random.Between(-180, 180));

    private static Plan Build(string mission) =>
        MissionLoader.Load(MissionFile, file => Encoding.UTF8.GetBytes(file == MissionFile ? mission : Targets())).Named.Plan;

    private static string Targets()
    {
        var random = new SeededRandom(1);
        var table = new StringBuilder("name,lat_deg,lon_deg,value\n");
        for (int task = 0; task < Tasks; task++)
        {
            (double latitude, double longitude) = Place(random);
            table.Append(CultureInfo.InvariantCulture, $"t{task},{latitude:0.000},{longitude:0.000},{random.Between(1, 10):0.0}\n");
        }

        return table.ToString();
    }
}
