using FlightAllocator.Client;
using FlightAllocator.Client.Differences;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation.Planning;

namespace FlightAllocator.Ground.Uplink;

/// <summary>How a plan differs from an older one.</summary>
internal sealed class PlanComparison
{
    /// <summary>A saving of less than a few packets is not worth building the plan again.</summary>
    private const int LeastSavingBytes = 500;

    private readonly Plan _plan;
    private readonly byte[] _oldBytes;

    public PlanComparison(NamedPlan old, Plan plan)
    {
        Old = old;
        _plan = plan;
        _oldBytes = PlanFile.FlightBytes(old.Plan);
        OldId = PlanOffer.IdOf(_oldBytes);
        Tasks = new SharedTasks(old.Plan, plan);
        Difference = DifferenceMaker.Make(_oldBytes, PlanFile.FlightBytes(plan)) is { } bytes ? new Difference(OldId, bytes) : null;
    }

    public NamedPlan Old { get; }

    public uint OldId { get; }

    public SharedTasks Tasks { get; }

    /// <summary>Null if it is no shorter than the whole plan.</summary>
    public Difference? Difference { get; }

    public int NewTasks => _plan.Tasks.Length - Tasks.Count;

    /// <summary>Their numbers follow the plan's last task.</summary>
    public bool MovesAddedTasks => _plan.Tasks.Length != Old.Plan.Tasks.Length;

    public string[] GoneNames => [.. Tasks.Gone.Select(task => Old.TaskNames[task])];

    /// <summary>The names of the old plan's satellites that the new one does without.</summary>
    public string[] LeftOut => [.. Old.SatelliteNames.Where((_, index) => _plan.IndexOfAddress(Old.Plan.Satellites[index].Address) < 0)];

    public string DescribeTasks() => $"{Tasks.Count:N0} shared, {NewTasks:N0} new, {Tasks.Gone.Count:N0} gone" + (Tasks.Gone.Count > 0 ? $" ({PlainText.Few(GoneNames)})" : "");

    /// <summary>About how long the difference would be if the old allocation were kept. Null unless that is much shorter.</summary>
    public int? BytesWithOldAllocation()
    {
        PlanTask[] kept = [.. Enumerable.Range(0, _plan.Tasks.Length).Select(Tasks.WithOldAllocation)];
        bool mostlyApplies = 2 * OwnedAmong(kept) >= OwnedAmong(_plan.Tasks.ToArray());
        if (!_plan.Header.IsAllocatedByGround || !mostlyApplies || Difference is not { Bytes.Length: int bytes })
        {
            return null;
        }

        int? keptBytes = DifferenceMaker.Make(_oldBytes, PlanFile.FlightBytes(new Plan(_plan.Header, _plan.Satellites, kept, _plan.Blackouts)))?.Length;
        return keptBytes <= Math.Min(bytes / 2, bytes - LeastSavingBytes) ? keptBytes : null;
    }

    private static int OwnedAmong(PlanTask[] tasks) => tasks.Count(task => task.FirstOwner != PlanTask.NoOwner);
}
