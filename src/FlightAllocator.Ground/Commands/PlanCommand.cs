using System.CommandLine;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Commands;

internal static class PlanCommand
{
    public static Command Create(Terminal terminal) => new("plan", "Build, import or show a plan.")
    {
        PlanBuildCommand.Create(terminal),
        PlanImportCommand.Create(terminal),
        PlanShowCommand.Create(terminal),
    };
}
