using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Missions;

/// <summary>Wherever a command wants a PLAN, a plan file or a mission will do.</summary>
internal static class PlanLoader
{
    public static System.CommandLine.Argument<string> CreateArgument() => new("PLAN") { Description = "A plan file, or a mission to build one from." };

    /// <summary>Prints a mission's warnings.</summary>
    /// <exception cref="BadInputException"/>
    public static NamedPlan Load(string path, Terminal terminal)
    {
        try
        {
            byte[] bytes = InputFile.ReadBytes(path);
            if (PlanFile.IsPlanFile(bytes) || (path.EndsWith(".plan", StringComparison.OrdinalIgnoreCase) && !System.Text.Unicode.Utf8.IsValid(bytes)))
            {
                return PlanFile.Decode(bytes);
            }

            // The bytes are handed on because a pipe can be read only once.
            Mission mission = MissionLoader.Load(path, file => file == path ? bytes : InputFile.ReadBytes(file));
            foreach (string warning in mission.Warnings)
            {
                terminal.Warn(warning);
            }

            return mission.Named;
        }
        catch (Exception unusable) when (unusable is UnreadableFileException or InvalidDataException)
        {
            throw new BadInputException($"{path}: {unusable.Message}");
        }
    }
}
