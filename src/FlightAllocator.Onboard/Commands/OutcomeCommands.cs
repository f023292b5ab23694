using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Commands;

/// <summary>
/// The commands that end a task or an observation. Each may name an earlier plan, since a booking keeps the plan and number that it
/// was made under. A report is welcome however late, and corrects the logbook if the booking is gone.
/// </summary>
internal sealed class OutcomeCommands(
    Bidder bidder, AddedTasks added, BookingTable bookings, Outcomes outcomes, TaskIntake intake, PayloadWatch payload, BidMargin margin, Logbook logbook) : ICommandGroup
{
    private const long SameStartMilliseconds = 1000;

    private readonly Holdings _holdings = bidder.Holdings;

    public void Register(CommandTable table)
    {
        table.AddQueued(Opcode.CancelTask, Needs.APlan, CancelTask);
        table.AddQueued(Opcode.ReportDone, Needs.APlan, ReportDone);
        table.AddQueued(Opcode.ReportFailed, Needs.APlan, ReportFailed);
    }

    /// <param name="startUnixSeconds">0 for any.</param>
    private static bool StartsAt(long startUnixMilliseconds, double startUnixSeconds) =>
        startUnixSeconds == 0 || Math.Abs(startUnixMilliseconds - (startUnixSeconds * 1000)) < SameStartMilliseconds;

    private Reply CancelTask(Arguments arguments, ref WorkBudget budget)
    {
        if (arguments.MeansRunningPlan || FindBooking(arguments, startUnixSeconds: 0) is not { } index)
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
        if (FindBooking(arguments, startUnixSeconds: 0) is { } index && bookings.All[index].State != ObservationState.Planned)
        {
            if (bookings.All[index].State != ObservationState.Done)
            {
                outcomes.End(index, ObservationState.Done, OutcomeCause.Reported);
            }

            return Outcome.Accepted;
        }

        // Whoever made the observation, nobody need repeat it.
        Outcome closed = Close(arguments);
        return TryCorrectLogbook(arguments, startUnixSeconds: 0, ObservationState.Done) ? Outcome.Accepted : closed;
    }

    /// <summary>A failure counts only once.</summary>
    private Reply ReportFailed(Arguments arguments, ref WorkBudget budget)
    {
        payload.NoteReport();
        if (FindBooking(arguments, arguments["start"]) is not { } index)
        {
            return TryCorrectLogbook(arguments, arguments["start"], ObservationState.Failed) ? Outcome.Accepted : JudgeUnobserved(arguments);
        }

        ObservationState state = bookings.All[index].State;
        Reply reply = state == ObservationState.Done ? AddAgain(index) : Outcome.Accepted;
        if (reply.Outcome == Outcome.Accepted && state is not (ObservationState.Failed or ObservationState.Planned))
        {
            outcomes.End(index, ObservationState.Failed, OutcomeCause.Reported);
        }

        return reply;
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
            outcomes.Finish(task, ClaimLevel.Closed);
        }

        return refusal ?? Outcome.Accepted;
    }

    private Outcome? FindRefusal(Arguments arguments)
    {
        if (!arguments.MeansRunningPlan)
        {
            return Outcome.OtherPlan;
        }

        return added.HasNumbered(arguments.Task) ? null : Outcome.NoSuchTask;
    }

    /// <summary>The latest attempt that is meant, by the number that it was booked under or by its task's in the running plan.</summary>
    private int? FindBooking(Arguments arguments, double startUnixSeconds)
    {
        int? task = arguments.MeansRunningPlan ? added.TaskOf(arguments.Task) : null;
        for (int index = bookings.Count - 1; index >= 0; index--)
        {
            Booking booking = bookings.All[index];
            bool isTheTask = (booking.PlanId == arguments.PlanId && booking.Task == arguments.Task) || bookings.Ties[index].Task == task;
            if (isTheTask && StartsAt(bookings.UnixMilliseconds(booking.Observation.StartSeconds), startUnixSeconds))
            {
                return index;
            }
        }

        return null;
    }

    /// <summary>False if the logbook has no such attempt. One that was dropped was an attempt only if it had been committed.</summary>
    private bool TryCorrectLogbook(Arguments arguments, double startUnixSeconds, ObservationState state)
    {
        for (long number = logbook.End - 1; number >= logbook.First; number--)
        {
            if (logbook.OutcomeAt(number) is not { } known || known.PlanId != arguments.PlanId || known.Task != arguments.Task)
            {
                continue;
            }

            bool isAttempt = known.State != ObservationState.Dropped || known.Cause == OutcomeCause.ClockSetBack;
            if (!isAttempt || !StartsAt(known.StartUnixMilliseconds, startUnixSeconds))
            {
                continue;
            }

            if (known.State != state)
            {
                outcomes.Record(known with { State = state, Cause = OutcomeCause.Reported });
            }

            return true;
        }

        return false;
    }
}
