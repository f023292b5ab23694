using FlightAllocator.Core.Plans;

namespace FlightAllocator.Ground.Results;

internal static class PlannedTasks
{
    /// <summary>Null if there is no plan, or if the task was added after it.</summary>
    public static PlanTask? FindTask(this ClusterResult result, int task) =>
        result.Plan?.Plan is { } plan && task >= 0 && task < plan.Tasks.Length ? plan.Tasks[task] : null;
}
