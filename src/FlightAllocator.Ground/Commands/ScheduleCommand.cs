using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Ground.Commands;

internal sealed class ScheduleCommand(Terminal terminal, IStationLink? standIn)
{
    private readonly Argument<string?> _path = new("PLAN") { Description = "The plan that the nodes run, or its mission, for the names in it.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> _plan = PlanOption.InPlaceOfArgument();
    private readonly Option<bool> _cluster = new("--cluster") { Description = "Show who holds what in the whole cluster, as one node knows it." };
    private readonly Option<bool> _added = new("--added") { Description = "The same, but only for the tasks added since the plan." };
    private readonly LinkOptions _link = new(standIn);
    private readonly ResultOptions _output = new();

    public static Command Create(Terminal terminal, IStationLink? standIn = null) => new ScheduleCommand(terminal, standIn).Build();

    private static void CheckPlan(int node, ScheduleHeading heading, NamedPlan? plan)
    {
        if (heading.State == NodeState.NoPlan)
        {
            throw new NodeException($"node {node} has no plan");
        }

        if (plan is not null && PlanOption.IdOf(plan) != heading.PlanId)
        {
            throw new NodeException($"node {node} runs plan {heading.PlanId:x8}, not {PlanOption.IdOf(plan):x8}, so this plan's names do not fit its tasks");
        }
    }

    private static Fetched Fetch(Station station, int node, NamedPlan? plan)
    {
        ScheduleReport schedule = station.ReadSchedule(node);
        CheckPlan(node, schedule.Heading, plan);
        return new Fetched(node, schedule, station.ReadStatus(node), new(() => station.TryReadCluster(node, ClusterDetail.AddedTasks)));
    }

    /// <summary>A node of the first release cannot say where its added tasks are, but another may.</summary>
    private static SatelliteResult WithPlaces(Fetched own, IEnumerable<Fetched> all)
    {
        bool holdsAdded = own.Schedule.Observations.Any(observation => observation.Task >= own.Status.Summary.Tasks);
        IEnumerable<ClusterReport?> told = holdsAdded ? all.Prepend(own).Select(each => each.Added.Value) : [];
        return new SatelliteResult(own.Node, own.Schedule) { Cluster = told.FirstOrDefault(report => report?.Heading.PlanId == own.Schedule.Heading.PlanId) };
    }

    private Command Build()
    {
        var command = new Command("schedule", "Fetch the observations that each node holds, or what one knows of them all.") { _path, _plan, _cluster, _added };
        _output.AddTo(command);
        _link.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        NamedPlan? plan = _plan.PathOr(_path, parsed) is { } given ? PlanLoader.LoadFixed(given, terminal) : null;
        bool isOneView = parsed.GetValue(_cluster) || parsed.GetValue(_added);
        if (isOneView && _output.HasReport(parsed))
        {
            throw new BadInputException("--report draws the satellites' own schedules, so it excludes --cluster and --added");
        }

        _output.Check(parsed, plan);
        using Contact contact = _link.Open(parsed, cancellation, plan);
        return isOneView ? ShowView(parsed, contact, plan) : ShowSchedules(parsed, contact, plan, cancellation);
    }

    private int ShowSchedules(ParseResult parsed, Contact contact, NamedPlan? plan, CancellationToken cancellation)
    {
        Fetched[] read = [.. contact.ReadEach(terminal, node => Fetch(contact.Station, node, plan), out bool complete).Select(each => each.Value)];
        if (read is [var first, ..])
        {
            Roster unread = Roster.Of(contact.Station, read.Select(each => (each.Node, each.Status)), plan).Without(read.Select(each => each.Node));
            var result = new ClusterResult(plan, [.. read.Select(each => WithPlaces(each, read))])
            {
                Coverage = new Coverage(unread, first.Node, first.Status.Summary),
                FindEarlierPlan = PlanShelf.Open().Find,
            };
            _output.Deliver(parsed, terminal, result, cancellation);
        }

        return complete ? ExitCode.Done : ExitCode.Failed;
    }

    /// <summary>From the first node that can give it.</summary>
    private int ShowView(ParseResult parsed, Contact contact, NamedPlan? plan)
    {
        bool addedOnly = parsed.GetValue(_added);
        var problems = new List<string>();
        foreach (int node in contact.Nodes())
        {
            try
            {
                ClusterReport report = contact.Station.ReadCluster(node, addedOnly ? ClusterDetail.AddedTasks : ClusterDetail.Everything);
                CheckPlan(node, report.Heading, plan);
                problems.ForEach(terminal.Warn);
                new HoldingsPrinter(terminal, plan, node, report, addedOnly).Write(_output.FormatOf(parsed));
                return ExitCode.Done;
            }
            catch (NodeException failure)
            {
                problems.Add(failure.Message);
            }
        }

        problems.ForEach(problem => terminal.Note($"error: {problem}"));
        return ExitCode.Failed;
    }

    private sealed record Fetched(int Node, ScheduleReport Schedule, StatusReport Status, Lazy<ClusterReport?> Added);
}
