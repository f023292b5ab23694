using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Commands;

internal static class ScheduleCommand
{
    public static Command Create(Terminal terminal)
    {
        var path = new Argument<string?>("PLAN") { Description = "The plan that the nodes run, or its mission, for the names in it.", Arity = ArgumentArity.ZeroOrOne };
        (var link, var output) = (new LinkOptions(), new ResultOptions());
        var command = new Command("schedule", "Fetch the observations that each node holds.") { path };
        output.AddTo(command);
        link.AddTo(command);
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan? plan = parsed.GetValue(path) is { } given ? PlanLoader.LoadFixed(given, terminal) : null;
            output.Check(parsed, plan);
            uint? planId = plan is null ? null : PlanOffer.IdOf(PlanFile.FlightBytes(plan.Plan));
            using Contact contact = link.Open(parsed, cancellation, plan);
            var schedules = contact.ReadEach(terminal, node => Fetch(contact.Station, node, planId), out bool complete);
            if (schedules.Count > 0)
            {
                output.Deliver(parsed, terminal, new ClusterResult(plan, [.. schedules.Select(each => new SatelliteResult(each.Node, each.Value))]), cancellation);
            }

            return Task.FromResult(complete ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }

    private static ScheduleReport Fetch(Station station, int node, uint? planId)
    {
        ScheduleReport schedule = station.ReadSchedule(node);
        return schedule.Heading.State == NodeState.NoPlan ? throw new NodeException($"node {node} has no plan")
            : planId is null || planId == schedule.Heading.PlanId ? schedule
            : throw new NodeException($"node {node} runs plan {schedule.Heading.PlanId:x8}, not {planId:x8}, so this plan's names do not fit its tasks");
    }
}
