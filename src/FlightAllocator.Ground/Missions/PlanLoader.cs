using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Ground.Missions;

/// <summary>Wherever a command wants a PLAN, a plan file or a mission will do.</summary>
internal static class PlanLoader
{
    public static System.CommandLine.Argument<string> CreateArgument() => new("PLAN") { Description = "A plan file, or a mission to build one from." };

    /// <summary>Prints a mission's warnings.</summary>
    /// <exception cref="BadInputException"/>
    public static NamedPlan Load(string path, Terminal terminal) => Load(path, terminal, mustBeFixed: false, allocates: true);

    /// <summary>For a plan that real nodes run, which must be the same each time that it is named.</summary>
    public static NamedPlan LoadFixed(string path, Terminal terminal) => Load(path, terminal, mustBeFixed: true, allocates: true);

    /// <summary>For a command that has no use for a mission's first allocation.</summary>
    public static NamedPlan LoadUnallocated(string path, Terminal terminal) => Load(path, terminal, mustBeFixed: false, allocates: false);

    /// <summary>Makes the ground's first allocation, if the plan asks for one, and shows its progress.</summary>
    /// <param name="old">A plan whose allocation is to be kept as far as can be.</param>
    public static void Allocate(Plan plan, Terminal terminal, Plan? old = null)
    {
        if (plan.Header.FirstAllocation == FirstAllocation.Ground)
        {
            terminal.WithProgress("Allocating", report =>
            {
                GroundAllocator.Revise(plan, old, share => report(share), terminal.Cancellation);
                return plan;
            });
        }
    }

    private static NamedPlan Load(string path, Terminal terminal, bool mustBeFixed, bool allocates)
    {
        try
        {
            byte[] bytes = InputFile.ReadBytes(path);
            if (PlanFile.IsPlanFile(bytes) || (path.EndsWith(".plan", StringComparison.OrdinalIgnoreCase) && !System.Text.Unicode.Utf8.IsValid(bytes)))
            {
                return PlanFile.Decode(bytes);
            }

            // The bytes are handed on because a pipe can be read only once.
            Mission mission = MissionLoader.LoadUnallocated(path, file => file == path ? bytes : InputFile.ReadBytes(file));
            if (mustBeFixed && mission.StartsNow)
            {
                throw new BadInputException($"{path}: `start: now` makes another plan each time; make one with `flightalloc plan build`, and give that file");
            }

            foreach (string warning in mission.Warnings)
            {
                terminal.Warn(warning);
            }

            if (allocates)
            {
                Allocate(mission.Named.Plan, terminal);
            }

            return mission.Named;
        }
        catch (Exception unusable) when (unusable is UnreadableFileException or InvalidDataException)
        {
            throw new BadInputException($"{path}: {unusable.Message}");
        }
    }
}
