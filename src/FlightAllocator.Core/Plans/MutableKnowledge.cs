using FlightAllocator.Core.Orbits;

namespace FlightAllocator.Core.Plans;

/// <summary><see cref="Knowledge"/> with the means to change it. Its owner shows it to others only as plain knowledge.</summary>
internal sealed class MutableKnowledge(Limits limits) : Knowledge(limits)
{
    private int _member;

    /// <summary>How many of the blackouts, from the first, are the plan's.</summary>
    private int _planBlackouts;

    public void Load(Plan plan, int satellite)
    {
        _member = satellite;
        Header = plan.Header;
        Satellite = plan.Satellites[satellite];
        BatteryWattHours = null;
        FreeMegabytes = null;
        Spent = default;
        HasSuccessor = false;
        plan.Tasks.CopyTo(TaskTable);
        TaskCount = plan.Tasks.Length;
        BlackoutCount = 0;
        foreach (Blackout blackout in plan.Blackouts)
        {
            if (blackout.Satellite == satellite)
            {
                BlackoutTable[BlackoutCount++] = blackout;
            }
        }

        _planBlackouts = BlackoutCount;
    }

    /// <summary>Changes the number of tasks. Each new one is out of reach until it is set.</summary>
    public void Resize(int taskCount)
    {
        Invariant.Require(taskCount >= 0 && taskCount <= TaskTable.Length);
        TaskTable.AsSpan(Math.Min(TaskCount, taskCount)..taskCount).Fill(PlanTask.Absent);
        TaskCount = taskCount;
    }

    public void SetTask(int task, in PlanTask value)
    {
        Invariant.Require(task < TaskCount);
        TaskTable[task] = value;
    }

    public void SetTasks(ReadOnlySpan<PlanTask> tasks)
    {
        Invariant.Require(tasks.Length == TaskCount);
        tasks.CopyTo(TaskTable);
    }

    public void SetSatellite(in PlanSatellite satellite) => Satellite = satellite;

    /// <summary>Replaces the blackouts that come on top of the plan's.</summary>
    public void SetAddedBlackouts(ReadOnlySpan<Window> added)
    {
        Invariant.Require(_planBlackouts + added.Length <= BlackoutTable.Length);
        BlackoutCount = _planBlackouts;
        foreach (Window window in added)
        {
            BlackoutTable[BlackoutCount++] = new Blackout(_member, window.StartSeconds, window.EndSeconds);
        }
    }

    public void SetBattery(Reading wattHours) => BatteryWattHours = wattHours;

    public void SetStorage(Reading freeMegabytes) => FreeMegabytes = freeMegabytes;

    public void SetSpent(Spent spent) => Spent = spent;

    public void SetSuccessor(bool isWaiting) => HasSuccessor = isWaiting;
}
