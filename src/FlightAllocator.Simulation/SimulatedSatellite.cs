using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation;

/// <summary>The flight state machine with the power switch and flash memory around it.</summary>
internal sealed class SimulatedSatellite(int index, NodeSettings settings) : IDisposable
{
    public const int Crosslink = 0;
    public const int GroundLink = 1;

    public int Index => index;

    public int Address => settings.Address;

    /// <summary>Null while the power is off.</summary>
    public Node? Node { get; private set; }

    public NodeState State => Node?.State ?? NodeState.NoPlan;

    public byte[] Flash { get; set; } = [];

    public int FlashWrites { get; private set; }

    /// <summary>On the crosslink, over all its boots.</summary>
    public long SentBytes { get; set; }

    /// <summary>By the state machine, once built. It should stay 0.</summary>
    public long AllocatedBytes { get; private set; }

    /// <summary>How far its wall clock is ahead of the truth.</summary>
    public long ClockErrorMilliseconds { get; set; }

    /// <summary>Makes its knowledge its own, each time a plan is loaded.</summary>
    public Action<Knowledge>? Perceive { get; set; }

    public List<NodeEvent> Events { get; } = [];

    /// <summary>When its next cycle is due.</summary>
    public long WakeMilliseconds { get; set; } = long.MaxValue;

    public void PowerOn()
    {
        PowerOff();
        Node = new Node(settings, Flash);
    }

    public void PowerOff()
    {
        Node?.Dispose();
        (Node, WakeMilliseconds) = (null, long.MaxValue);
    }

    public void Receive(Node node, int link, ReadOnlySpan<byte> bytes, long nowMilliseconds)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        node.Receive(link, bytes, nowMilliseconds);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Runs a cycle and stores what it asks to, as the service does. Returns when it wants the next.</summary>
    public long Cycle(Node node, long nowMilliseconds, long unixMilliseconds)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        long next = node.Cycle(nowMilliseconds, unixMilliseconds + ClockErrorMilliseconds);
        bool store = node.TryTakeState(out ReadOnlySpan<byte> state);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        if (store)
        {
            (Flash, FlashWrites) = (state.ToArray(), FlashWrites + 1);
        }

        while (node.TryTakeEvent(out NodeEvent raised))
        {
            Events.Add(raised);
            if (raised.Code == EventCode.PlanActivated && Perceive is not null)
            {
                Perceive(node.Bidder.Knowledge);
                node.Bidder.BidAfresh();
            }
        }

        return next;
    }

    public byte[]? TakeFrame(Node node, int link)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool due = node.TryTakeFrame(link, out ReadOnlySpan<byte> frame, out _);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        return due ? frame.ToArray() : null;
    }

    public void Dispose() => PowerOff();
}
