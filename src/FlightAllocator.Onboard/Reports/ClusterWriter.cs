using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Reports;

/// <summary>Writes who holds what, from this satellite's view.</summary>
internal sealed class ClusterWriter(Limits limits, PlanStore plans, View view, Holdings holdings, AddedTasks added, Agreement agreement, PlanRunner runner)
{
    public int MaxBytes => ClusterReport.MaxBytes(limits);

    public void Write(ref PackWriter writer, ClusterDetail detail)
    {
        Plan plan = plans.ActivePlan;
        bool isFlying = runner.PlanId == plans.ActiveId;
        int end = isFlying && detail != ClusterDetail.Members ? view.TaskCount : 0;
        var heading = new ScheduleHeading(runner.State, runner.PlanId ?? 0, agreement.Digest, plan.Header.StartUnixMilliseconds);
        ClusterReport.WriteOpening(ref writer, heading, plan.Header, plan.Tasks.Length);
        writer.WriteArray(plan.Satellites.Length);
        foreach (ref readonly PlanSatellite satellite in plan.Satellites)
        {
            writer.Write(satellite.Address);
        }

        WriteAdded(ref writer, plan, end);
        int first = detail == ClusterDetail.Everything ? 0 : plan.Tasks.Length;
        int length = WriteHoldings([], first, end);
        WriteHoldings(writer.ReserveBytes(length), first, end);
    }

    private void WriteAdded(ref PackWriter writer, Plan plan, int end)
    {
        int count = 0;
        for (int task = plan.Tasks.Length; task < end; task++)
        {
            count += added.Find(task) is null ? 0 : 1;
        }

        writer.WriteArray(count);
        for (int task = plan.Tasks.Length; task < end; task++)
        {
            if (added.Find(task) is { } found)
            {
                int through = plan.Satellites[(task - plan.Tasks.Length) / plan.Header.AddedTasksPerSatellite].Address;
                (double north, double east) = found.PlaceIn(plan.Header.Model);
                new AddedPlace(task, added.NumberOf(task), through, (float)north, (float)east).Write(ref writer);
            }
        }
    }

    /// <summary>Returns the bytes that they take, whether or not there is room for them.</summary>
    private int WriteHoldings(Span<byte> bytes, int first, int end)
    {
        var writer = new VarintWriter(bytes);
        int next = 0;
        for (int task = first; task < end; task++)
        {
            if (HoldingOf(task) is { } holding)
            {
                holding.Write(ref writer, view.MemberCount, passedOver: task - next);
                next = task + 1;
            }
        }

        return writer.Length;
    }

    private Holding? HoldingOf(int task)
    {
        Claim claim = view.WinningBids[task];
        if (claim.Bid == ClaimLevel.Done)
        {
            return new Holding(task, HoldingState.Done, claim.Owner);
        }

        // The owner of a closed claim only vouches for it.
        if (claim.IsFinished || holdings.IsFinished(task))
        {
            return new Holding(task, HoldingState.Closed, Claim.Nobody);
        }

        if (claim.IsNone)
        {
            return null;
        }

        bool isTimed = runner.SendsNews && !claim.IsFirm;
        HoldingState state = claim.Bid == ClaimLevel.Committed ? HoldingState.Committed : HoldingState.Planned;
        return new Holding(task, state, claim.Owner, isTimed ? TimedBidScale.StepOf(claim.Bid) : null);
    }
}
