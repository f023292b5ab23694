using System.CommandLine;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;

namespace FlightAllocator.Ground.Commands;

internal static class PlanImportCommand
{
    public static Command Create(Terminal terminal) => new("import", "Build a plan from another tool's problem.") { CreateAeossp(terminal) };

    private static Command CreateAeossp(Terminal terminal)
    {
        Option<double> range = NumberOption.Of<double>(
            "--crosslink-range",
            "How far the crosslinks reach. The ground then makes the first allocation.",
            CrosslinkKeys.MinRangeKm,
            PlanValidator.MaxCrosslinkRangeKm);
        range.HelpName = "KM";
        return PlanBuildCommand.Create(
            new Command("aeossp", "Import a case of the AEOSSP benchmark.") { range },
            new Argument<string>("CASE_DIR") { Description = "A folder with mission.yaml, satellites.yaml and tasks.yaml." },
            (folder, parsed) => AeosspCase.Load(folder, parsed.GetValue(range)),
            terminal);
    }
}
