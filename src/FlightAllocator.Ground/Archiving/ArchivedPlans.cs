using System.Globalization;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Archiving;

/// <summary>The plans in an archive, and the names that they give. Only tasks that have an outcome get a row, since most of a large plan never do.</summary>
internal sealed class ArchivedPlans(ArchiveFile file)
{
    private readonly Dictionary<string, NamedPlan?> _found = [];

    public static string KeyOf(NamedPlan named) => $"{PlanOption.IdOf(named):x8}";

    /// <summary>Its names replace those of the same plan given before.</summary>
    public void Add(NamedPlan named)
    {
        string key = KeyOf(named);
        byte[] bytes = PlanFile.Encode(named);
        _found[key] = named;
        if (file.Query("SELECT 1 FROM plans WHERE plan = ?1 AND file = ?2", row => true, key, bytes).Count > 0)
        {
            return;
        }

        file.Atomically(() =>
        {
            PlanHeader header = named.Plan.Header;
            file.Run("INSERT OR REPLACE INTO plans VALUES (?1, ?2, ?3, ?4, ?5)", key, named.Name, header.Revision, header.StartUnixMilliseconds, bytes);
            foreach ((int index, string name) in named.SatelliteNames.Index())
            {
                file.Run("INSERT OR REPLACE INTO satellites VALUES (?1, ?2, ?3)", key, named.Plan.Satellites[index].Address, name);
            }

            foreach (int task in file.Query("SELECT DISTINCT task FROM outcome_entries WHERE plan = ?1", row => row.GetInt32(0), key))
            {
                NameTask(key, task);
            }
        });
    }

    /// <summary>Adds the plans that outcomes refer to and that were not given, as far as they were uplinked from here.</summary>
    public void AddMissing(PlanShelf shelf)
    {
        foreach (string key in file.Query("SELECT DISTINCT plan FROM outcome_entries EXCEPT SELECT plan FROM plans", row => row.GetString(0)))
        {
            if (uint.TryParse(key, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out uint id) && shelf.Find(id) is { } named)
            {
                Add(named);
            }
        }
    }

    public NamedPlan? Find(string key)
    {
        if (!_found.TryGetValue(key, out NamedPlan? named))
        {
            named = _found[key] = file.Query("SELECT file FROM plans WHERE plan = ?1", row => row.GetFieldValue<byte[]>(0), key) is [var bytes] ? Decode(key, bytes) : null;
        }

        return named;
    }

    /// <summary>Does nothing if the plan is not here, or the task was added after it.</summary>
    public void NameTask(string key, int task)
    {
        if (Find(key) is { } named && (uint)task < named.Plan.Tasks.Length)
        {
            PlanTask planned = named.Plan.Tasks[task];
            file.Run("INSERT OR REPLACE INTO tasks VALUES (?1, ?2, ?3, ?4, ?5)", key, task, named.TaskNames[task], planned.LatitudeDegrees, planned.LongitudeDegrees);
        }
    }

    private NamedPlan Decode(string key, byte[] bytes)
    {
        try
        {
            return PlanFile.Decode(bytes);
        }
        catch (InvalidDataException unreadable)
        {
            throw file.Damaged($"plan {key}: {unreadable.Message}");
        }
    }
}
