using System.CommandLine;
using FlightAllocator.Core.Plans;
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
        var revises = new Option<string>("--revises")
        {
            Description = "Keep this plan's ground allocation for the tasks that stay, so that the difference is small. It may be the file that is written.",
            HelpName = "OLD",
        };
        var afresh = new Option<bool>("--afresh") { Description = "As a revision, forget which tasks are done, cancelled or added, and fly them all anew." };
        command.Add(source);
        command.Add(output);
        command.Add(revises);
        command.Add(afresh);
        command.SetAction((parsed, cancellation) =>
        {
            string path = parsed.GetRequiredValue(output);
            Mission mission = load(parsed.GetRequiredValue(source), parsed);
            OutputFile.Check(path, mission.Files);
            NamedPlan? old = parsed.GetValue(revises) is { } oldPath ? PlanLoader.LoadFixed(oldPath, terminal) : null;
            mission.Notes.ToList().ForEach(note => terminal.Note($"read {note}"));
            mission.Warnings.ToList().ForEach(terminal.Warn);
            Plan plan = mission.Named.Plan;
            plan.Header = plan.Header with { IsAfresh = parsed.GetValue(afresh) };
            PlanLoader.Allocate(plan, terminal, old?.Plan);
            var summary = new PlanSummary(mission.Named, terminal, cancellation);
            summary.Crosslink?.WarnOfSlowAuction();
            cancellation.ThrowIfCancellationRequested();
            OutputFile.Write(path, PlanFile.Encode(mission.Named));
            summary.WriteTo(terminal);
            if (old is not null)
            {
                RevisionSummary.WriteTo(terminal, old, mission.Named);
            }

            return Task.CompletedTask;
        });
        return command;
    }
}
