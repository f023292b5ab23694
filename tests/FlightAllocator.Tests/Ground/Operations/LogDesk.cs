using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;
using Microsoft.Data.Sqlite;

namespace FlightAllocator.Tests.Ground.Operations;

/// <summary>A control room with an archive, whose satellites log what the test tells them to.</summary>
internal sealed class LogDesk : IDisposable
{
    public LogDesk()
    {
        // A name of its own would not change its id, and other tests put the room's plan on the shelf.
        Plan = Revised(Room.Plan, revision: 40);
        Room.Cluster.RunFor(1000);
    }

    public ControlRoom Room { get; } = new(uplink: false);

    public NamedPlan Plan { get; }

    public string Archive => Room.Folder.PathOf("flown.db");

    public static NamedPlan Revised(NamedPlan named, uint revision, double laterHours = 0, params int[] tasks)
    {
        int[] kept = tasks.Length > 0 ? tasks : [.. Enumerable.Range(0, named.TaskNames.Count)];
        PlanHeader header = named.Plan.Header with { Revision = revision, StartUnixMilliseconds = named.Plan.Header.StartUnixMilliseconds + (long)(laterHours * Clusters.Hour) };
        return named with { Plan = new Plan(header, named.Plan.Satellites, [.. kept.Select(task => named.Plan.Tasks[task])]), TaskNames = [.. kept.Select(task => named.TaskNames[task])] };
    }

    /// <param name="minute">From that plan's start.</param>
    public static ObservationOutcome Outcome(NamedPlan plan, int task, double minute, ObservationState state = ObservationState.Done, OutcomeCause cause = OutcomeCause.Reported)
    {
        long start = plan.Plan.Header.StartUnixMilliseconds + (long)(minute * Clusters.Minute);
        PlanTask place = task < plan.TaskNames.Count ? plan.Plan.Tasks[task] : new PlanTask { LatitudeDegrees = 2.5, LongitudeDegrees = task % 180 };
        return new ObservationOutcome(PlanOption.IdOf(plan), task, start, start + 10_000, state, cause, (float)place.LatitudeDegrees, (float)place.LongitudeDegrees);
    }

    public SimulatedSatellite Satellite(int node) => Room.Cluster.Satellites[node - 1];

    public void Enter(int node, params IEnumerable<ObservationOutcome> outcomes)
    {
        SimulatedSatellite satellite = Satellite(node);
        foreach (ObservationOutcome outcome in outcomes)
        {
            ((Logbook)satellite.Node!.Logbook).Add(outcome);
        }

        satellite.Cycle(satellite.Node!, Room.Cluster.NowMilliseconds, Room.Cluster.UnixMilliseconds);
    }

    /// <summary>One added task a minute, each at the minute of its number.</summary>
    public void EnterMany(int node, int first, int count) => Enter(node, Enumerable.Range(first, count).Select(task => Outcome(Plan, task, task)));

    public void Reboot(int node, SimulatedDisk? disk = null)
    {
        Satellite(node).Disk = disk ?? Satellite(node).Disk;
        Room.Cluster.PowerOn(Satellite(node));
        Room.Cluster.RunFor(1000);
    }

    public string Save(NamedPlan plan)
    {
        string path = Room.Folder.PathOf($"{PlanOption.IdOf(plan):x8}.plan");
        File.WriteAllBytes(path, PlanFile.Encode(plan));
        return path;
    }

    /// <summary>Adds node 1 to the archive.</summary>
    public Task<ToolRun> Pass(params string[] more) => Room.Succeed("log --node 1 --json --archive", [Archive, .. more]);

    /// <summary>The satellite sets after a few batches.</summary>
    public async Task<ToolRun> ShortPass()
    {
        SimulatedGroundLink link = Room.Cluster.GroundLink;
        int frames = 0;
        void Fade(byte[] frame) => link.Loss = ++frames > 18 ? 1 : 0;

        link.Carried += Fade;
        ToolRun run = await Room.Run("log --node 1 --json --timeout 1 --archive", Archive);
        link.Carried -= Fade;
        link.Loss = 0;
        return run;
    }

    /// <summary>With no link.</summary>
    public Task<ToolRun> Offline(params string[] more) => ToolRun.Of(terminal => [LogCommand.Create(terminal)], ["log", "--archive", Archive, .. more]);

    /// <summary>Each row's values, joined by bars.</summary>
    public List<string> Sql(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={Archive};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using SqliteDataReader reader = command.ExecuteReader();
        var rows = new List<string>();
        while (reader.Read())
        {
            rows.Add(string.Join('|', Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)));
        }

        return rows;
    }

    public void Dispose() => Room.Dispose();
}
