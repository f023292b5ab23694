using System.CommandLine;
using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;

namespace FlightAllocator.Ground.Commands;

internal static class PassesCommand
{
    private const long WorkBetweenChecks = 1_000_000;

    public static Command Create(Terminal terminal)
    {
        Argument<string> plan = PlanLoader.CreateArgument();
        Option<bool> json = JsonOutput.CreateOption();
        var command = new Command("passes", "List when each satellite has each target in view.") { plan, json };
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan named = PlanLoader.LoadUnallocated(parsed.GetRequiredValue(plan), terminal);
            if (named.Plan.Header.Model == RouteModel.Planar)
            {
                throw new BadInputException($"{parsed.GetRequiredValue(plan)}: a planar plan has no orbits, and so no passes");
            }

            List<Pass> passes = terminal.WithProgress("Finding passes", report => Find(named, terminal, report, cancellation));
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(new { Passes = passes });
            }
            else
            {
                WriteTable(passes, terminal);
            }

            return Task.CompletedTask;
        });
        return command;
    }

    private static List<Pass> Find(NamedPlan named, Terminal terminal, ReportProgress report, CancellationToken cancellation)
    {
        Plan plan = named.Plan;
        Limits limits = plan.SmallestLimits();

        // The ground has the memory that a satellite lacks: room for a pass in every orbit.
        var table = new WindowTable(limits with { WindowsPerTask = limits.Hours + 1 });
        var knowledge = new MutableKnowledge(limits);
        List<Pass> passes = [];
        foreach ((int satellite, string name) in named.SatelliteNames.Index())
        {
            knowledge.Load(plan, satellite);
            table.Begin(knowledge);
            for (var budget = new WorkBudget(WorkBetweenChecks); !table.Search(ref budget); budget = new(WorkBetweenChecks))
            {
                cancellation.ThrowIfCancellationRequested();
            }

            if (table.Overflow > 0 || table.Ephemeris.Fault != OrbitFault.None)
            {
                terminal.Warn($"{name}: passes are missing, because {(table.Overflow > 0 ? "there are too many" : "its orbit decays before the plan ends")}");
            }

            for (int task = 0; task < plan.Tasks.Length; task++)
            {
                foreach (Window window in table.WindowsOf(task))
                {
                    passes.Add(new(name, named.TaskNames[task], UtcTime.At(plan.Header, window.StartSeconds), UtcTime.At(plan.Header, window.EndSeconds)));
                }
            }

            cancellation.ThrowIfCancellationRequested();
            report((satellite + 1.0) / plan.Satellites.Length);
        }

        return [.. passes.OrderBy(pass => pass.Start)];
    }

    private static void WriteTable(List<Pass> passes, Terminal terminal)
    {
        var table = new TextTable("Satellite", "Task", "Start", "End", ">Length s");
        foreach (Pass pass in passes)
        {
            table.Add(pass.Satellite, pass.Task, UtcTime.FormatSeconds(pass.Start), UtcTime.FormatSeconds(pass.End), $"{(pass.End - pass.Start).TotalSeconds:0.0}");
        }

        table.WriteTo(terminal);
        terminal.Note($"{PlainText.Count(passes.Count, "pass")} over {PlainText.Count(passes.DistinctBy(pass => pass.Task).Count(), "task")}");
    }

    private sealed record Pass(string Satellite, string Task, DateTimeOffset Start, DateTimeOffset End);
}
