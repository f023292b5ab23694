using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Commands;

/// <summary>
/// The commands that end a task or an observation. Each may name an earlier plan, since a booking keeps the plan and number that it
/// was made under. A report is welcome however late, and corrects the logbook if the booking is gone.
/// </summary>
internal sealed class OutcomeCommands(
    Bidder bidder, AddedTasks added, BookingTable bookings, Attempts attempts, Outcomes outcomes, TaskIntake intake, PayloadWatch payload, BidMargin margin) : ICommandGroup
{
    private readonly Holdings _holdings = bidder.Holdings;

    public void Register(CommandTable table)
    {
        table.AddQueued(Opcode.CancelTask, Needs.APlan, CancelTask);
        table.AddQueued(Opcode.ReportDone, Needs.APlan, ReportDone);
        table.AddQueued(Opcode.ReportFailed, Needs.APlan, ReportFailed);
    }

    private Reply CancelTask(Arguments arguments, ref WorkBudget budget)
    {
        if (arguments.MeansRunningPlan || attempts.FindBooking(arguments.PlanId, arguments.Task) is not { } index)
        {
            return Close(arguments);
        }

        Booking booking = bookings.All[index];
        if (bookings.Ties[index] is { HasTask: true } tie)
        {
            outcomes.Finish(tie.Task, ClaimLevel.Closed);
        }
        else if (BookingTable.IsOpen(booking) && booking.Observation.StartSeconds > margin.NowSeconds)
        {
            outcomes.Drop(index, OutcomeCause.Cancelled);
        }

        return Outcome.Accepted;
    }

    private Reply ReportDone(Arguments arguments, ref WorkBudget budget)
    {
        payload.NoteReport();
        Attempt? meant = attempts.Find(arguments.PlanId, arguments.Task, arguments["start"]);
        if (meant is not { } attempt)
        {
            // Whoever made the observation, nobody need repeat it.
            return Close(arguments);
        }

        End(attempt, ObservationState.Done);
        bool isToBeFlownAgain = !arguments.MeansRunningPlan && bidder.Knowledge.Header.IsAfresh;
        if (attempt.Booking is null && !isToBeFlownAgain && attempts.TaskOf(attempt.Outcome) is { } task)
        {
            outcomes.Finish(task, ClaimLevel.Closed);
        }

        return Outcome.Accepted;
    }

    /// <summary>A failure counts only once.</summary>
    private Reply ReportFailed(Arguments arguments, ref WorkBudget budget)
    {
        payload.NoteReport();
        if (attempts.Find(arguments.PlanId, arguments.Task, arguments["start"]) is not { } attempt)
        {
            return JudgeUnobserved(arguments);
        }

        Reply reply = attempt is { Booking: { } index, Outcome.State: ObservationState.Done } ? AddAgain(index) : Outcome.Accepted;
        if (reply.Outcome == Outcome.Accepted)
        {
            End(attempt, ObservationState.Failed);
        }

        return reply;
    }

    private void End(in Attempt attempt, ObservationState state)
    {
        if (attempt.Outcome.State == state)
        {
            return;
        }

        if (attempt.Booking is { } index)
        {
            outcomes.End(index, state, OutcomeCause.Reported);
        }
        else
        {
            PlanTask? task = attempts.TaskOf(attempt.Outcome) is { } known ? added.Find(known) : null;
            outcomes.Correct(attempt.Outcome, state, task?.DataMegabytes ?? 0);
        }
    }

    /// <summary>The whole cluster has been told that the task is done, which is final. So another attempt is a new task.</summary>
    private Reply AddAgain(int index)
    {
        BookingTie tie = bookings.Ties[index];
        if (!tie.HasTask || added.Find(tie.Task) is not { } task)
        {
            return Outcome.Accepted;
        }

        double endSeconds = bookings.All[index].Observation.EndSeconds;
        PlanTask again = task with { Value = task.ValueAt(endSeconds), ReleaseSeconds = Math.Max(0, endSeconds), Sensors = task.Sensors == 0 ? 0 : bookings.All[index].Sensors };
        return intake.Add(again, out int? number) == Outcome.NoRoom ? Outcome.NoRoom : new Reply(Outcome.Accepted, number);
    }

    private Outcome JudgeUnobserved(Arguments arguments)
    {
        if (FindRefusal(arguments) is { } refusal)
        {
            return refusal;
        }

        // An unfinished task is up for auction already.
        bool isFinished = added.TaskOf(arguments.Task) is not { } task || _holdings.IsFinished(task);
        return isFinished ? Outcome.NotObservedHere : Outcome.Accepted;
    }

    /// <summary>A task that has given up its slot is finished already.</summary>
    private Outcome Close(Arguments arguments)
    {
        Outcome? refusal = FindRefusal(arguments);
        if (refusal is null && added.TaskOf(arguments.Task) is { } task)
        {
            if (arguments.IsByPayloadKey && !IsThisSatellites(task))
            {
                return Outcome.NotPermitted;
            }

            outcomes.Finish(task, ClaimLevel.Closed);
        }

        return refusal ?? Outcome.Accepted;
    }

    /// <summary>A finished task counts, since closing it again changes nothing.</summary>
    private bool IsThisSatellites(int task) => _holdings.Contains(task) || _holdings.IsFinished(task) || added.IsInOwnSlot(task);

    private Outcome? FindRefusal(Arguments arguments)
    {
        if (!arguments.MeansRunningPlan)
        {
            return Outcome.OtherPlan;
        }

        return added.HasNumbered(arguments.Task) ? null : Outcome.NoSuchTask;
    }
}
