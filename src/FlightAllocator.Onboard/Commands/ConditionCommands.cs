using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Onboard.Commands;

/// <summary>The commands that tell a satellite about itself.</summary>
internal sealed class ConditionCommands(PlanStore plans, PlanRunner runner, Bidder bidder, OwnCondition condition, Expenditure expenditure, Executor executor, TrustedClock clock) : ICommandGroup
{
    private readonly Knowledge _knowledge = bidder.Knowledge;

    private double SecondsIntoPlan => clock.SecondsSince(_knowledge.Header.StartUnixMilliseconds);

    public void Register(CommandTable table)
    {
        table.AddQueued(Opcode.Hold, Needs.Nothing, Hold);
        table.AddQueued(Opcode.Resume, Needs.Nothing, Resume);
        table.AddQueued(Opcode.SetSensor, Needs.Nothing, SetSensor);
        table.AddQueued(Opcode.AddBlackout, Needs.Nothing, AddBlackout);
        table.AddQueued(Opcode.ClearBlackouts, Needs.Nothing, ClearBlackouts);
        table.AddQueued(Opcode.SetElements, Needs.Nothing, SetElements);
        table.AddQueued(Opcode.SetBattery, Needs.TheRunningPlan, SetBattery);
        table.AddQueued(Opcode.SetStorage, Needs.TheRunningPlan, SetStorage);
    }

    private Reply Hold(Arguments arguments, ref WorkBudget budget)
    {
        condition.SetHold(true);
        return Applied(Outcome.Accepted);
    }

    private Reply Resume(Arguments arguments, ref WorkBudget budget)
    {
        condition.SetHold(false);
        clock.ForgetLatestTrusted();
        return Applied(Outcome.Accepted);
    }

    private Reply SetSensor(Arguments arguments, ref WorkBudget budget)
    {
        int sensor = (int)arguments["sensor"];
        uint sensors = sensor < 0 ? uint.MaxValue : 1u << sensor;
        condition.SetSensors(sensors, working: arguments["working"] == 1);
        return Applied(Outcome.Accepted);
    }

    private Reply AddBlackout(Arguments arguments, ref WorkBudget budget)
    {
        double pastUnixSeconds = clock.IsTrusted ? clock.SecondsSince(0) : 0;
        return Applied(condition.AddBlackout(arguments["start"], arguments["end"], pastUnixSeconds));
    }

    private Reply ClearBlackouts(Arguments arguments, ref WorkBudget budget)
    {
        condition.ClearBlackouts();
        return Applied(Outcome.Accepted);
    }

    private Reply SetElements(Arguments arguments, ref WorkBudget budget) => Applied(condition.SetElements(arguments.All));

    private Reply SetBattery(Arguments arguments, ref WorkBudget budget)
    {
        PowerSystem power = _knowledge.Satellite.Power;
        if (FindReadingRefusal(isModelled: power.IsModelled) is { } refusal)
        {
            return refusal;
        }

        expenditure.TakeBatteryReading(SecondsIntoPlan, Math.Min(arguments["charge_wh"], power.CapacityWattHours));
        executor.DropCarriedThatLackCharge();
        return Outcome.Accepted;
    }

    private Reply SetStorage(Arguments arguments, ref WorkBudget budget)
    {
        if (FindReadingRefusal(isModelled: true) is { } refusal)
        {
            return refusal;
        }

        expenditure.TakeStorageReading(new Reading(Math.Max(0, SecondsIntoPlan), arguments["free_mb"]));
        return Outcome.Accepted;
    }

    private Outcome? FindReadingRefusal(bool isModelled)
    {
        if (!clock.IsTrusted)
        {
            return Outcome.NoTime;
        }

        bool applies = isModelled && _knowledge.Header.Model == RouteModel.Orbital;
        return applies ? null : Outcome.NotApplicable;
    }

    /// <summary>Lets the bidder know, if the condition has changed and there is a plan to apply it to.</summary>
    private Outcome Applied(Outcome outcome)
    {
        if (runner.PlanId is not null && !condition.IsApplied)
        {
            condition.LayOver(plans.ActivePlan);
        }

        return outcome;
    }
}
