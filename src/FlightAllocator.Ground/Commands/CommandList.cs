using System.CommandLine;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Commands;

internal static class CommandList
{
    /// <summary>Every command, in the order in which the help shows them.</summary>
    public static Command[] Create(Terminal terminal) =>
    [
        PlanCommand.Create(terminal),
        PassesCommand.Create(terminal),
    ];
}
