using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Flight;

/// <summary>The alerts that say that this satellite does not fly what the others do, and the events that go with them.</summary>
internal sealed class PlanAlerts(PlanStore plans, NeighbourPlans neighbours, EventLog events)
{
    private uint? _leftOutOfId;
    private bool _differs;

    public NodeAlerts Raised =>
        (_differs ? NodeAlerts.PlanDiffers : NodeAlerts.None)
        | (_leftOutOfId is null ? NodeAlerts.None : NodeAlerts.LeftOut)
        | (plans.IsActiveWithdrawn ? NodeAlerts.PlanWithdrawn : NodeAlerts.None);

    public void Cycle(long nowMilliseconds)
    {
        uint? leftOutOfId = plans.LeftOutOfId;
        if (leftOutOfId is { } planId && planId != _leftOutOfId)
        {
            events.Raise(EventCode.LeftOut, planId);
        }

        (int Address, uint PlanId)? difference = neighbours.FindLastingDifference(plans.ActivePlan, nowMilliseconds);
        if (difference is { } other && !_differs)
        {
            events.Raise(EventCode.PlanDiffers, other.Address, other.PlanId);
        }

        _leftOutOfId = leftOutOfId;
        _differs = difference is not null;
    }
}
