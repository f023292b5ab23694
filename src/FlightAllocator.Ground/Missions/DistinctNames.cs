using FlightAllocator.Ground.Importers.Text;

namespace FlightAllocator.Ground.Missions;

/// <summary>A row of the plan, with the name that the user gave it, if any.</summary>
/// <param name="Identity">What tells it from a namesake: a target's position, a satellite's catalogue number.</param>
internal sealed record Named<T>(T Row, Origin Origin, string? Name, string? Identity);

/// <summary>Missing and repeated names are made from each row's identity, so they survive sorting a file.</summary>
internal static class DistinctNames
{
    public static string[] Of<T>(List<Named<T>> rows, Problems problems)
    {
        Dictionary<string, int> bearers = rows.Select(row => row.Name).OfType<string>().CountBy(name => name).ToDictionary();
        HashSet<string> taken = [.. bearers.Where(name => name.Value == 1).Select(name => name.Key)];
        Dictionary<string, int> lastNumbers = [];
        string[] names = [.. rows.Select(row => row.Name is not null && bearers[row.Name] == 1 ? row.Name : Unused(Wanted(row), taken, lastNumbers))];

        foreach (IGrouping<string, int> renamed in Enumerable.Range(0, rows.Count).Where(index => rows[index].Name is string name && name != names[index])
            .GroupBy(index => rows[index].Origin.File))
        {
            int first = renamed.First();
            problems.Warn(rows[first].Origin, "name", $"{Cell.Quote(rows[first].Name!)} is not unique, so it becomes {Cell.Quote(names[first])}"
                + (renamed.Count() > 1 ? $"; {renamed.Count():N0} names of this file are extended like that" : ""));
        }

        return names;
    }

    private static string Wanted<T>(Named<T> row) =>
        row is { Name: not null, Identity: not null } ? $"{row.Name} ({row.Identity})" : row.Name ?? row.Identity ?? "unnamed";

    private static string Unused(string wanted, HashSet<string> taken, Dictionary<string, int> lastNumbers)
    {
        string name = wanted;
        while (!taken.Add(name))
        {
            name = $"{wanted} #{lastNumbers[wanted] = lastNumbers.GetValueOrDefault(wanted, 1) + 1}";
        }

        return name;
    }
}
