using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Flights;

/// <summary>The baseline: each satellite flies what the ground gave it, under the same clouds and failures, and nothing else.</summary>
internal static class PlannedFlight
{
    public static bool IsPossible(Plan plan) => plan.Header.FirstAllocation == FirstAllocation.Ground;

    public static FlightRecord Of(Plan plan, Scenario scenario)
    {
        var conditions = new Conditions(scenario);
        PlanTask[] tasks = [.. plan.Tasks, .. scenario.Alerts.Select(alert => alert.Task)];
        var attempts = new List<Attempt>();
        foreach ((int number, PlanTask task) in tasks.Index().Where(each => each.Item.FirstOwner != PlanTask.NoOwner))
        {
            attempts.Add(conditions.Attempt(task.FirstOwner, number, task.FirstStartSeconds, task.FirstStartSeconds + task.DurationSeconds));
        }

        int firstAlert = plan.Tasks.Length;
        return new FlightRecord(plan, tasks, attempts)
        {
            Alerts = [.. scenario.Alerts.Select((alert, index) => new AlertOutcome(alert, firstAlert + index, Refusal: null, Image: null))],
        };
    }
}
