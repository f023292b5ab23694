using FlightAllocator.Client.Differences;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Ground.Commands;

/// <summary>The lines that `plan build --revises` adds to a plan's summary.</summary>
internal static class RevisionSummary
{
    public static void WriteTo(Terminal terminal, Plan old, NamedPlan named)
    {
        void Line(string label, string text) => terminal.WriteLine($"{label,-12}{text}");

        Plan plan = named.Plan;
        var shared = new SharedTasks(old, plan);
        byte[] oldBytes = PlanFile.FlightBytes(old);
        Line("Revises", $"plan {PlanOffer.IdOf(oldBytes):x8}: {PlainText.Count(shared.Count, "task")} shared, {plan.Tasks.Length - shared.Count:N0} new, {shared.Gone.Count:N0} gone");
        if (plan.Header.IsAllocatedByGround)
        {
            int[] tasks = [.. Enumerable.Range(0, plan.Tasks.Length)];
            ILookup<bool, int> byHavingOwner = tasks.ToLookup(task => plan.Tasks[task].FirstOwner != PlanTask.NoOwner);
            int kept = byHavingOwner[true].Count(task => shared.WithOldAllocation(task) == plan.Tasks[task]);
            Line("", $"{kept:N0} of {PlainText.Count(byHavingOwner[true].Count(), "allocated task")} have the same owner and start as before");
            string[] unowned = [.. byHavingOwner[false].Where(task => shared.Before(task) is not { FirstOwner: PlanTask.NoOwner }).Select(task => named.TaskNames[task])];
            if (unowned.Length > 0)
            {
                Line("", $"new or displaced, and given to nobody: {PlainText.Few(unowned)}");
            }
        }

        byte[]? difference = DifferenceMaker.Make(oldBytes, PlanFile.FlightBytes(plan));
        Line("Difference", difference is null ? "no shorter than the whole plan" : $"{difference.Length:N0} bytes, for a node that holds that plan");
    }
}
