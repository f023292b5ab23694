using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The commands that add and change tasks.</summary>
internal sealed class TaskCommands(Bidder bidder, AddedTasks added, TaskIntake intake, PlanProgress progress) : ICommandGroup
{
    private readonly View _view = bidder.View;
    private readonly Knowledge _knowledge = bidder.Knowledge;

    private PlanHeader Header => _knowledge.Header;

    public void Register(CommandTable table)
    {
        table.AddQueued(Opcode.AddTask, Needs.APlan, AddTask);
        table.AddQueued(Opcode.SetCloud, Needs.TheRunningPlan, SetCloud);
        table.AddQueued(Opcode.SetPosition, Needs.TheRunningPlan, SetPosition);
    }

    private Reply AddTask(Arguments arguments, ref WorkBudget budget)
    {
        // Its sender may not know yet that the next plan has taken over.
        if (!arguments.MeansRunningPlan && arguments.PlanId != progress.PreviousPlanId)
        {
            return Outcome.OtherPlan;
        }

        Outcome outcome = intake.Add(TaskFrom(arguments), out int? number);
        return new Reply(outcome, number);
    }

    private Reply SetCloud(Arguments arguments, ref WorkBudget budget)
    {
        if (FindUpdateRefusal(arguments.Task, out int task) is { } refusal)
        {
            return refusal;
        }

        double sharedValue = added.Find(task).GetValueOrDefault().Value;
        return Update(task, _knowledge.Tasks[task] with { Value = sharedValue * (1 - arguments["cover"]) }, ref budget);
    }

    private Reply SetPosition(Arguments arguments, ref WorkBudget budget)
    {
        if (FindUpdateRefusal(arguments.Task, out int task) is { } refusal)
        {
            return refusal;
        }

        if (_view.IsOwnAt(task, ClaimLevel.Committed))
        {
            // The payload has been told where to point, and the next slew starts from there.
            return Outcome.NotApplicable;
        }

        return Update(task, Placed(_knowledge.Tasks[task], arguments), ref budget);
    }

    private PlanTask Placed(in PlanTask task, Arguments arguments) => AddedTask.Placed(task, Header.Model, arguments["lat_deg"], arguments["lon_deg"]);

    private PlanTask TaskFrom(Arguments arguments)
    {
        double startUnixSeconds = Header.StartUnixMilliseconds / 1000.0;
        int sensor = (int)arguments["sensor"];
        return Placed(new PlanTask(), arguments) with
        {
            Value = arguments["value"],
            DurationSeconds = arguments["duration_s"],
            DeadlineSeconds = arguments["deadline"] - startUnixSeconds,
            ReleaseSeconds = Math.Max(0, arguments["release"] - startUnixSeconds),
            DecayPerSecond = Math.Pow(0.5, 1 / (3600 * arguments["half_life_h"])),
            Sensors = sensor < 0 ? 0 : 1u << sensor,
            MinSunElevationDegrees = arguments["min_sun_elevation_deg"],
            AltitudeMeters = arguments["altitude_m"],
            DataMegabytes = arguments["data_mb"],
        };
    }

    private Outcome? FindUpdateRefusal(int number, out int task)
    {
        int? found = added.TaskOf(number);
        task = found.GetValueOrDefault();
        if (found is null)
        {
            return added.HasNumbered(number) ? Outcome.AlreadyFinished : Outcome.NoSuchTask;
        }

        return added.IsWaiting(task) ? Outcome.Busy : null;
    }

    private Outcome Update(int task, in PlanTask updated, ref WorkBudget budget)
    {
        if (!PlanValidator.IsValid(updated))
        {
            return Outcome.BadArguments;
        }

        bidder.UpdateTask(task, updated, ref budget);
        return Outcome.Accepted;
    }
}
