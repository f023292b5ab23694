using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Ground.Missions;

/// <summary>Turns a mission file, and the files that it names, into a plan. See docs/missions.md.</summary>
internal static class MissionLoader
{
    private const string ExampleFile = "mission.yaml";

    private static readonly string[] CommonKeys = ["name", "model", "revision", "start", "bundle_limit", "refine", "release_after_s", "added_tasks_per_satellite", "satellites", "targets"];
    private static readonly string[] OrbitalKeys = [.. CommonKeys, "duration_h", "time_step_s", CrosslinkKeys.Crosslink, CrosslinkKeys.Allocation];
    private static readonly string[] PlanarKeys = [.. CommonKeys, "speed_km_s"];

    /// <exception cref="Cli.BadInputException">With every problem found.</exception>
    public static Mission Load(string path) => Load(path, InputFile.ReadBytes);

    /// <summary>The mission of examples/, which is built into the program.</summary>
    public static NamedPlan LoadExample() => Load(ExampleFile, ReadExample).Named;

    public static Mission Load(string path, Func<string, byte[]> readBytes)
    {
        Mission mission = LoadUnallocated(path, readBytes);
        GroundAllocator.Allocate(mission.Named.Plan);
        return mission;
    }

    /// <summary>Leaves out the ground's first allocation, which takes a while.</summary>
    public static Mission LoadUnallocated(string path, Func<string, byte[]> readBytes)
    {
        var context = new MissionContext(path, readBytes);
        Section root = context.Problems.Attempt(() => UnreadableFileException.WithinMemory(path, () => Open(path, context)))
            ?? throw context.Problems.ToException();
        ReadHeader(root, context);
        var satellites = new SatelliteList(root, context);
        List<Named<PlanTask>> tasks = TargetList.Read(root, context);
        return context.Finish(context.Reader.Name(root["name"]) ?? Path.GetFileNameWithoutExtension(path), satellites.Rows, tasks, satellites.Blackouts) with { StartsNow = IsNow(root["start"]) };
    }

    /// <summary>Says so if a key belongs to the other route model.</summary>
    public static string? OtherModel(string key, MissionContext context, IEnumerable<string> orbitalKeys, IEnumerable<string> planarKeys) =>
        context.IsPlanar ? orbitalKeys.Contains(key) ? "this key has no meaning with 'model: planar'" : null
        : planarKeys.Contains(key) ? $"this key needs {context.Problems.Advice.Key("model", "planar")} at the top of the mission" : null;

    private static Section Open(string path, MissionContext context)
    {
        SourceText source = context.Open(path).Decode();
        context.Problems.Advice = new(inJson: Node.IsJson(source));
        Section root = Section.Root(source, context.Problems);
        return root.Keys.Any(key => key != "name" && OrbitalKeys.Contains(key, StringComparer.OrdinalIgnoreCase))
            ? root
            : throw new UnreadableFileException(new(path), "this is not a mission: it has no 'satellites' and no 'targets'");
    }

    private static void ReadHeader(Section root, MissionContext context)
    {
        CellReader reader = context.Reader;
        context.Header = new() { Model = reader.Choice(root["model"], "orbital", "planar") == 1 ? RouteModel.Planar : RouteModel.Orbital };
        root.AllowOnly(context.IsPlanar ? PlanarKeys : OrbitalKeys, key => OtherModel(key, context, OrbitalKeys, PlanarKeys));

        Cell? startCell = context.IsPlanar ? root["start"] : root.Required("start");
        DateTimeOffset? start = IsNow(startCell)
            ? DateTimeOffset.FromUnixTimeSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds())
            : reader.Time(startCell);
        double? hours = context.IsPlanar ? 0 : reader.Number(root.Required("duration_h"), new(0.0001, Limits.Largest.Hours));
        double? step = reader.Number(root["time_step_s"], new(PlanValidator.MinTimeStepSeconds, PlanValidator.MaxTimeStepSeconds));
        context.HasTimes = start is not null && hours is not null;
        context.Header = context.Header with
        {
            Revision = (uint)(reader.Whole(root["revision"], 0, uint.MaxValue) ?? 0),
            StartUnixMilliseconds = start?.ToUnixTimeMilliseconds() ?? 0,
            DurationSeconds = CellReader.Round((hours ?? 0) * 3600, 3),
            TimeStepSeconds = CellReader.Round(step ?? 1, 3),
            Refine = root["refine"] is null || reader.Flag(root["refine"]),
            ReleaseAfterSeconds = reader.Number(root["release_after_s"], new(PlanValidator.MinReleaseAfterSeconds, PlanValidator.MaxReleaseAfterSeconds)) ?? context.Header.ReleaseAfterSeconds,
            AddedTasksPerSatellite = (int)(reader.Whole(root["added_tasks_per_satellite"], 0, PlanValidator.MaxAddedTasksPerSatellite) ?? context.Header.AddedTasksPerSatellite),
        };
        if (!context.IsPlanar)
        {
            context.Header = CrosslinkKeys.Read(root, context);
        }
    }

    private static bool IsNow(Cell? start) => "now".Equals(start?.Text, StringComparison.OrdinalIgnoreCase);

    private static byte[] ReadExample(string file)
    {
        using Stream resource = typeof(MissionLoader).Assembly.GetManifestResourceStream($"examples/{file}")
            ?? throw new UnreadableFileException(new(file), "no such example is built in");
        byte[] bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return bytes;
    }
}
