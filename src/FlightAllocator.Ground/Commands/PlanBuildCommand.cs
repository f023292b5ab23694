using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Commands;

internal static class PlanBuildCommand
{
    public static Command Create(Terminal terminal) => Create(
        new Command("build", "Build a plan from a mission and the orbit and target files that it names."),
        new Argument<string>("MISSION") { Description = "A mission file, in YAML or JSON." },
        (path, _) => MissionLoader.LoadUnallocated(path, InputFile.ReadBytes),
        terminal);

    /// <summary>Makes a command that reads some source into a plan file, and ends with the plan's summary.</summary>
    public static Command Create(Command command, Argument<string> source, Func<string, ParseResult, Mission> load, Terminal terminal)
    {
        var output = new Option<string>("--output", "-o") { Description = "The plan file to write.", HelpName = "PLAN", Required = true };
        command.Add(source);
        command.Add(output);
        command.SetAction((parsed, cancellation) =>
        {
            string path = parsed.GetRequiredValue(output);
            Mission mission = load(parsed.GetRequiredValue(source), parsed);
            OutputFile.Check(path, mission.Files);
            mission.Notes.ToList().ForEach(note => terminal.Note($"read {note}"));
            mission.Warnings.ToList().ForEach(terminal.Warn);
            PlanLoader.Allocate(mission.Named.Plan, terminal);
            var summary = new PlanSummary(mission.Named, terminal, cancellation);
            summary.Crosslink?.WarnOfSlowAuction();
            cancellation.ThrowIfCancellationRequested();
            OutputFile.Write(path, PlanFile.Encode(mission.Named));
            summary.WriteTo(terminal);
            return Task.CompletedTask;
        });
        return command;
    }
}
