using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;

namespace FlightAllocator.Ground.Commands;

internal static class PlanImportCommand
{
    public static Command Create(Terminal terminal) => new("import", "Build a plan from another tool's problem.")
    {
        PlanBuildCommand.Create(
            new Command("aeossp", "Import a case of the AEOSSP benchmark."),
            new Argument<string>("CASE_DIR") { Description = "A folder with mission.yaml, satellites.yaml and tasks.yaml." },
            AeosspCase.Load,
            terminal),
    };
}
