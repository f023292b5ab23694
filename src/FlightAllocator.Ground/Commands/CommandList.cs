using System.CommandLine;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Commands;

internal static class CommandList
{
    /// <summary>Every command, in the order in which the help shows them.</summary>
    public static Command[] Create(Terminal terminal) =>
    [
        DemoCommand.Create(terminal),
        PlanCommand.Create(terminal),
        PassesCommand.Create(terminal),
        SimulateCommand.Create(terminal),
        StudyCommand.Create(terminal),
        CampaignCommand.Create(terminal),
        KeygenCommand.Create(terminal),
        UplinkCommand.Create(terminal),
        StatusCommand.Create(terminal),
        ScheduleCommand.Create(terminal),
        LogCommand.Create(terminal),
        WatchCommand.Create(terminal),
        SendCommand.Create(terminal),
        RelayedCommandList.Create(terminal),
        RotateKeysCommand.Create(terminal),
        DecodeCommand.Create(terminal),
    ];
}
