using System.Text.Json;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Simulate;

/// <summary>
/// Two satellites 3,600 km apart on the equator, for half an hour. The first passes Zürich after about 5 minutes, Quito after 10
/// and <see cref="Fire"/> after 16; the second passes each 8.6 minutes later.
/// </summary>
internal static class PairFlight
{
    public const string Fire = "name: fire, lat_deg: 0, lon_deg: 150, value: 20, half_life_h: 1";
    public const string Crosslink = "crosslink: { range_km: 5000 }";

    public static DateTimeOffset Start { get; } = new(2026, 6, 21, 0, 0, 0, TimeSpan.Zero);

    public static string Mission(string keys = Crosslink) => $$"""
        start: 2026-06-21T00:00:00Z
        duration_h: 0.5
        refine: false
        {{keys}}
        satellites:
          - { name: a, elements: { altitude_km: 600, inclination_deg: 0 }, sensors: [optical] }
          - { name: b, elements: { altitude_km: 600, inclination_deg: 0, mean_anomaly_deg: 330 }, sensors: [optical, radar] }
        targets:
          - { name: Zürich, lat_deg: 0, lon_deg: 110, half_life_h: 100 }
          - { name: Quito, lat_deg: 0, lon_deg: 130, half_life_h: 100 }
        """;

    public static Task<ToolRun> Fly(string scenario, params string[] options) => FlyMission(Mission(), scenario, options);

    public static async Task<ToolRun> FlyMission(string mission, string scenario, params string[] options)
    {
        using var folder = new ScratchFolder();
        folder.Write("one-way.yaml", "links: [{ from: a, to: b }]");
        string[] lead = scenario.Contains("lead_s", StringComparison.Ordinal) ? [] : ["--lead", "300"];
        return await ToolRun.Of(["simulate", folder.Write("mission.yaml", mission), "--scenario", folder.Write("day.yaml", scenario), .. lead, .. options]);
    }

    /// <summary>Such as "a:Zürich:failed b:Zürich:done".</summary>
    public static string Attempts(this ToolRun run) =>
        string.Join(' ', run.List("observations").Select(each => $"{each.GetProperty("satellite")}:{each.GetProperty("task")}:{each.GetProperty("state")}"));

    public static JsonElement[] List(this ToolRun run, string field) => [.. run.Json.GetProperty(field).EnumerateArray()];

    public static double Number(this ToolRun run, string field) => run.Json.GetProperty(field).GetDouble();
}
