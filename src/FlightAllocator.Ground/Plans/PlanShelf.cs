using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Ground.Plans;

/// <summary>
/// Finds a plan by the id that a node gives. Users overwrite their plan files, so a copy of each plan that was uplinked is kept.
/// It is only a help: a folder or file that cannot be read or written is passed over.
/// </summary>
/// <param name="folder">Where the copies are kept, or null for nowhere.</param>
internal sealed class PlanShelf(string? folder)
{
    public const string Variable = "FLIGHTALLOC_STATE";

    /// <summary>A year of daily plans, and some revisions.</summary>
    public const int MostPlans = 512;
    public const long MostBytes = 128 << 20;

    /// <summary>Of a folder of the user's, only so many of the newest plan files are opened.</summary>
    private const int MostNeighbours = 64;

    private readonly Dictionary<uint, NamedPlan?> _found = [];
    private readonly Dictionary<uint, string> _paths = [];
    private readonly List<string> _otherFolders = [];

    /// <summary>The user's own shelf.</summary>
    public static PlanShelf Open() => new(FolderFrom(Environment.GetEnvironmentVariable));

    /// <summary>By the XDG convention, in which an empty or relative path counts as none.</summary>
    public static string? FolderFrom(Func<string, string?> environment)
    {
        string? Under(string variable, string path) => environment(variable) is { } root && Path.IsPathFullyQualified(root) ? Path.Combine(root, path) : null;

        return environment(Variable) is { Length: > 0 } chosen
            ? Path.Combine(chosen, "plans")
            : Under("XDG_STATE_HOME", "flightalloc/plans") ?? Under("HOME", ".local/state/flightalloc/plans") ?? Under("LOCALAPPDATA", "flightalloc/plans");
    }

    /// <summary>Makes a plan known for this run only, and returns its id.</summary>
    public uint Add(NamedPlan plan, string? path = null)
    {
        uint id = IdOf(plan);
        _found[id] = plan;
        if (path is not null)
        {
            _paths[id] = path;
        }

        return id;
    }

    /// <summary>Lets <see cref="Find"/> try the plan files in this file's folder too.</summary>
    public void LookBeside(string path) => _otherFolders.Add(Path.GetDirectoryName(Path.GetFullPath(path)) ?? path);

    /// <summary>Null if no such plan is at hand.</summary>
    public NamedPlan? Find(uint id)
    {
        if (!_found.TryGetValue(id, out NamedPlan? plan))
        {
            IEnumerable<FileInfo> kept = folder is null ? [] : [new FileInfo(Path.Combine(folder, NameOf(id)))];
            IEnumerable<FileInfo> neighbours = _otherFolders.SelectMany(other => NewestFirst(other).Take(MostNeighbours));
            plan = kept.Concat(neighbours).Select(file => Load(file, id)).FirstOrDefault(found => found is not null);
            _found[id] = plan;
        }

        return plan;
    }

    /// <summary>The file from which a plan that has been found was read.</summary>
    public string? PathOf(uint id) => _paths.GetValueOrDefault(id);

    /// <summary>Keeps a copy for later runs, and lets the oldest go.</summary>
    public void Keep(NamedPlan plan)
    {
        string name = NameOf(Add(plan));
        if (folder is null)
        {
            return;
        }

        try
        {
            Write(folder, name, PlanFile.Encode(plan));
            Prune(folder);
        }
        catch (Exception failure) when (IsFileFault(failure))
        {
            // The next revision may then have to go up whole, and `uplink` says so.
        }
    }

    private static uint IdOf(NamedPlan plan) => PlanOffer.IdOf(PlanFile.FlightBytes(plan.Plan));

    private static string NameOf(uint id) => $"{id:x8}.plan";

    /// <summary>Only such files are ever deleted, whatever folder the user has chosen.</summary>
    private static bool IsCopy(FileInfo file) => Path.GetFileNameWithoutExtension(file.Name) is { Length: 8 } id && id.All(char.IsAsciiHexDigitLower);

    private static bool IsFileFault(Exception failure) => failure is IOException or UnauthorizedAccessException or InvalidDataException;

    /// <summary>A copy that is cut short fails its checksum, and is written again by the next uplink of that plan.</summary>
    private static void Write(string folder, string name, byte[] bytes)
    {
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(folder);
        }
        else
        {
            Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }

        File.WriteAllBytes(Path.Combine(folder, name), bytes);
    }

    private static void Prune(string folder)
    {
        long bytes = 0;
        foreach ((int index, FileInfo file) in NewestFirst(folder).Where(IsCopy).Index())
        {
            bytes += file.Length;
            if (index >= MostPlans || bytes > MostBytes)
            {
                file.Delete();
            }
        }
    }

    private static FileInfo[] NewestFirst(string folder)
    {
        try
        {
            return [.. new DirectoryInfo(folder).EnumerateFiles("*.plan").OrderByDescending(file => file.LastWriteTimeUtc)];
        }
        catch (Exception failure) when (IsFileFault(failure))
        {
            return [];
        }
    }

    private NamedPlan? Load(FileInfo file, uint id)
    {
        try
        {
            // A pipe or a device has no length, and reading one might never end.
            var target = (FileInfo)(file.ResolveLinkTarget(returnFinalTarget: true) ?? file);
            byte[] bytes = target.Length is > 0 and <= MostBytes ? File.ReadAllBytes(target.FullName) : [];
            if (PlanFile.IdIn(bytes) != id)
            {
                return null;
            }

            _paths[id] = file.FullName;
            return PlanFile.Decode(bytes);
        }
        catch (Exception failure) when (IsFileFault(failure))
        {
            return null;
        }
    }
}
