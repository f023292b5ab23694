using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

/// <summary>flightalloc on a simulated cluster's ground link. The satellites are ann, bob and cy, at addresses 1 to 3.</summary>
internal sealed class ControlRoom : IDisposable
{
    private const string Mission = """
        start: 2026-06-21T00:00:00Z
        duration_h: 3
        satellites:
          - { name: ann, sensors: [optical, radar], max_off_nadir_deg: 50, elements: { altitude_km: 700, inclination_deg: 0 } }
          - { name: bob, sensors: [optical], max_off_nadir_deg: 50, elements: { altitude_km: 700, inclination_deg: 0, mean_anomaly_deg: 120 } }
          - { name: cy, sensors: [optical], max_off_nadir_deg: 50, elements: { altitude_km: 700, inclination_deg: 0, mean_anomaly_deg: 240 } }
        targets:
          - { name: Quito, lat_deg: -0.2, lon_deg: -78.5, sensor: radar }
          - { name: Nairobi, lat_deg: -1.3, lon_deg: 36.8, sensor: radar }
          - { name: São Tomé, lat_deg: 0.3, lon_deg: 6.7 }
          - { name: "0", lat_deg: 1.3, lon_deg: 103.8 }
        """;

    public ControlRoom(ClusterSettings? settings = null, bool uplink = true, string more = "")
    {
        PlanPath = Folder.Write("mission.yaml", more + Mission);
        Plan = PlanLoader.Load(PlanPath, new(TextWriter.Null, TextWriter.Null));
        Cluster = new SimulatedCluster(Plan.Plan, settings ?? new());
        Link = Cluster.GroundLink;
        KeysPath = Folder.Write("flight.key", KeyFile.Format(Wire.Keys));
        if (uplink)
        {
            Cluster.UplinkAndAgree();
        }
    }

    public ScratchFolder Folder { get; } = new();

    public string PlanPath { get; }

    public string KeysPath { get; set; }

    public NamedPlan Plan { get; }

    public SimulatedCluster Cluster { get; }

    /// <summary>By default every satellite is in view.</summary>
    public IStationLink Link { get; set; }

    public static JsonElement[] Lines(ToolRun run) => [.. run.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    /// <summary>Words are split at spaces, and PLAN stands for the mission's path.</summary>
    public Task<ToolRun> Run(string words, params string[] more) => ToolRun.Of(
        terminal =>
        [
            UplinkCommand.Create(terminal, Link, Folder.PathOf("shelf")), StatusCommand.Create(terminal, Link), WatchCommand.Create(terminal, Link),
            SendCommand.Create(terminal, Link), RotateKeysCommand.Create(terminal, Link), LogCommand.Create(terminal, Link),
            ScheduleCommand.Create(terminal, Link), RelayedCommandList.Create(terminal, Link),
        ],
        [.. words.Split(' ').Select(word => word == "PLAN" ? PlanPath : word), .. more, "--link", "simulated", "--keys", KeysPath]);

    public async Task<ToolRun> Succeed(string words, params string[] more)
    {
        ToolRun run = await Run(words, more);
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        return run;
    }

    public async Task<JsonElement> Status(int node) => (await Succeed($"status --json --node {node}")).Json.GetProperty("nodes")[0];

    public void Dispose() => Folder.Dispose();
}
