using System.CommandLine;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Orbits;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Send;

/// <summary>Takes the arguments of set-elements from an orbit file.</summary>
internal sealed class ElementsFile
{
    public Option<string> From { get; } = new("--from") { Description = "A TLE or OMM file to take the elements from, in place of the options above.", HelpName = "FILE" };

    public Option<string> Match { get; } = new("--match")
    {
        Description = "The object in that file, by name, catalogue number or designator. By default its only one or, with --plan, the one of the node's name.",
        HelpName = "PATTERN",
    };

    /// <summary>The object's newest elements, in the order of the command's arguments; null if no file was given.</summary>
    public double[]? Read(ParseResult parsed, NamedPlan? plan, int node, Terminal terminal)
    {
        if (parsed.GetValue(From) is not { } path)
        {
            return parsed.GetValue(Match) is null ? null : throw new BadInputException("--match goes with --from");
        }

        var problems = new Problems();
        List<OrbitRecord>? records = problems.Attempt(() => OrbitFile.Read(SourceText.Decode(path, InputFile.ReadBytes(path), problems), new CellReader(problems)));
        problems.ThrowIfAny();
        int index = plan?.Plan.IndexOfAddress(node) ?? -1;
        OrbitRecord[] chosen = Choose(path, records!, parsed.GetValue(Match), plan, index);
        MeanElements[] sets = [.. chosen.Select(record => record.ReadElements(problems)).OfType<MeanElements>()];
        problems.ThrowIfAny();
        problems.Warnings.ToList().ForEach(terminal.Warn);
        MeanElements orbit = sets.MaxBy(set => set.EpochUnixMicroseconds);
        if (OrbitRules.FindFault(orbit) is { } fault)
        {
            throw new BadInputException($"{chosen[0].Origin}: {Cell.Quote(chosen[0].Label)} {fault}");
        }

        if (index >= 0 && orbit.EpochUnixMicroseconds < plan!.Plan.Satellites[index].Orbit.EpochUnixMicroseconds)
        {
            terminal.Warn("these elements are older than the plan's, so the node will not use them");
        }

        return
        [
            orbit.EpochUnixMicroseconds / 1e6, orbit.RevolutionsPerDay, orbit.Eccentricity, orbit.InclinationDegrees,
            Wrapped(orbit.AscendingNodeDegrees), Wrapped(orbit.PerigeeArgumentDegrees), Wrapped(orbit.MeanAnomalyDegrees), orbit.Drag,
        ];
    }

    private static double Wrapped(double degrees) => degrees - (360 * Math.Floor(degrees / 360));

    private static OrbitRecord[] Choose(string path, List<OrbitRecord> records, string? pattern, NamedPlan? plan, int index)
    {
        OrbitRecord[] chosen = pattern is not null
            ? [.. records.Where(record => new[] { record.Name, record.CatalogNumber, record.Designator }.Any(text => Wildcard.Matches(pattern, text)))]
            : index >= 0 && records.Where(record => record.Label == plan!.SatelliteNames[index]).ToArray() is [_, ..] named ? named : [.. records];
        int objects = chosen.DistinctBy(record => (record.CatalogNumber, record.Name)).Count();
        return objects == 0 ? throw new BadInputException($"{path}: no object matches '{pattern}'{Spelling.Suggest(pattern ?? "", records.Select(record => record.Label))}")
            : objects > 1 ? throw new BadInputException($"{path}: {objects} objects could be meant, such as {Cell.Quote(chosen[0].Label)}; choose one with --match")
            : index >= 0 && chosen[0].Label != plan!.SatelliteNames[index] && plan.SatelliteNames.Contains(chosen[0].Label)
                ? throw new BadInputException($"{path}: these are the elements of {Cell.Quote(chosen[0].Label)}, but the node is {Cell.Quote(plan.SatelliteNames[index])}")
            : chosen;
    }
}
