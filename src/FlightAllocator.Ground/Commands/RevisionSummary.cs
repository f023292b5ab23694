using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Uplink;

namespace FlightAllocator.Ground.Commands;

/// <summary>The lines that `plan build --revises` adds to a plan's summary.</summary>
internal static class RevisionSummary
{
    public static void WriteTo(Terminal terminal, NamedPlan old, NamedPlan named)
    {
        void Line(string label, string text) => terminal.WriteLine($"{label,-12}{text}");

        Plan plan = named.Plan;
        var comparison = new PlanComparison(old, plan);
        Line("Revises", $"plan {comparison.OldId:x8}; of the tasks, {comparison.DescribeTasks()}");
        if (plan.Header.IsAllocatedByGround)
        {
            ILookup<bool, int> byHavingOwner = Enumerable.Range(0, plan.Tasks.Length).ToLookup(task => plan.Tasks[task].FirstOwner != PlanTask.NoOwner);
            int kept = byHavingOwner[true].Count(task => comparison.Tasks.WithOldAllocation(task) == plan.Tasks[task]);
            Line("", $"same owner and start as before: {kept:N0} of {PlainText.Count(byHavingOwner[true].Count(), "allocated task")}");
            string[] unowned = [.. byHavingOwner[false].Where(task => comparison.Tasks.Before(task) is not { FirstOwner: PlanTask.NoOwner }).Select(task => named.TaskNames[task])];
            if (unowned.Length > 0)
            {
                Line("", $"new or displaced, and given to nobody: {PlainText.Few(unowned)}");
            }
        }

        Line("Difference", comparison.Difference is { } difference ? $"{difference.Bytes.Length:N0} bytes, for a node that holds that plan" : "no shorter than the whole plan");
    }
}
