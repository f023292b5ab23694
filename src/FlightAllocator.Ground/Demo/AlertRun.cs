using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Demo;

/// <summary>The demo's last act: adds a task through one satellite, and asks all of them what became of it.</summary>
/// <param name="before">The schedules as they were before the alert.</param>
internal sealed class AlertRun(NamedPlan named, ClusterResult before, Station station, TimeSpan timeout, Terminal terminal)
{
    private const int SweepMilliseconds = 200;

    public AlertResult Run()
    {
        if (FindObstacle() is { } obstacle)
        {
            return new AlertResult { Problem = obstacle };
        }

        return AlertChoice.For(named.Plan) is { } choice
            ? Raise(choice)
            : new AlertResult { Problem = "no place was found that one satellite reaches sooner than another" };
    }

    private string? FindObstacle()
    {
        if (named.Plan.Satellites.Length == 1)
        {
            return "there is no other satellite to take it";
        }

        if (named.Plan.Header.AddedTasksPerSatellite == 0)
        {
            return "the plan has no room for added tasks";
        }

        return before.Agreed ? null : "the satellites have not agreed on the plan";
    }

    private AlertResult Raise(AlertChoice choice)
    {
        SatelliteResult raiser = before.Satellites[choice.Raiser];
        terminal.Note($"Raising an alert on {before.NameOf(raiser)}.");
        long raisedMilliseconds = station.Link.NowMilliseconds;
        CommandResult answer = station.Command(raiser.Address, Opcode.AddTask, ArgumentsOf(choice.Task));
        if (answer is not { Outcome: Outcome.Accepted, Result: { } number })
        {
            return new AlertResult { Problem = $"{before.NameOf(raiser)} refused it: {StateText.Of(answer.Outcome)}" };
        }

        var raised = new AlertResult { Raised = new RaisedAlert(before.NameOf(raiser), choice.Task, number) };
        while (station.Link.NowMilliseconds - raisedMilliseconds <= timeout.TotalMilliseconds)
        {
            long sweepStart = station.Link.NowMilliseconds;
            NodeStatus[] states = [.. before.Satellites.Select(satellite => station.ReadStatus(satellite.Address).Summary)];
            double seconds = Math.Round((station.Link.NowMilliseconds - raisedMilliseconds) / 1000.0, 1);
            if (HaveAllAnswered(states) && FindTaking(number, seconds) is { } taking)
            {
                return raised with { Taking = taking };
            }

            if (HaveAllAnswered(states) && states.All(status => status.State == NodeState.Agreed))
            {
                return raised with { Problem = "no satellite bid for it" };
            }

            station.WaitUntil(sweepStart + SweepMilliseconds);
        }

        return raised with { Problem = $"the satellites had not settled who takes it after {timeout.TotalSeconds:0.#} s" };
    }

    /// <summary>Each has finished bidding on one view that holds the alert. They need not know that of each other yet.</summary>
    private static bool HaveAllAnswered(NodeStatus[] states) =>
        states.All(status => status is { AddedTasks: > 0, State: NodeState.Waiting or NodeState.Agreed }) && states.DistinctBy(status => status.ViewDigest).Count() == 1;

    /// <summary>On a planar plan the command's latitude and longitude stand for y and x.</summary>
    private double[] ArgumentsOf(PlanTask task)
    {
        bool isPlanar = named.Plan.Header.Model == RouteModel.Planar;
        return AlertArguments.Of(isPlanar ? task with { LatitudeDegrees = task.YKm, LongitudeDegrees = task.XKm } : task, named.Plan.Header);
    }

    /// <summary>Null unless exactly one schedule holds the alert. A winner that must make room first holds it a little later.</summary>
    private AlertTaking? FindTaking(int number, double afterSeconds)
    {
        var takings = new List<AlertTaking>();
        foreach (SatelliteResult satellite in before.Satellites)
        {
            IReadOnlyList<Observation> schedule = station.ReadSchedule(satellite.Address).Observations;
            IEnumerable<int> givenUp = satellite.Schedule.Observations.Select(held => held.Task).Except(schedule.Select(held => held.Task));
            takings.AddRange(schedule.Where(held => held.Task == number)
                .Select(held => new AlertTaking(before.NameOf(satellite), held.StartSeconds, afterSeconds, [.. givenUp.Select(before.NameOfTask)])));
        }

        return takings is [var only] ? only : null;
    }
}
