using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Simulation;

/// <summary>The flight state machine with the power switch and flash memory around it.</summary>
internal sealed class SimulatedSatellite(int index, NodeSettings settings)
{
    public const int Crosslink = 0;
    public const int GroundLink = 1;
    public const int PayloadLink = 2;

    private SimulatedSaver? _saver;
    private SaveScheduler? _saves;
    private uint? _perceivedPlan;

    static SimulatedSatellite() => RuntimeCaches.Fill();

    public int Index => index;

    public int Address => settings.Address;

    /// <summary>Null while the power is off.</summary>
    public Node? Node { get; private set; }

    public NodeState State => Node?.State ?? NodeState.NoPlan;

    /// <summary>Replace it only before <see cref="PowerOn"/>.</summary>
    public SimulatedDisk Disk { get; set; } = new();

    public int Boots { get; private set; }

    /// <summary>On the crosslink, over all its boots.</summary>
    public long SentBytes { get; set; }

    /// <summary>By the state machine, once built. It should stay 0.</summary>
    public long AllocatedBytes { get; private set; }

    /// <summary>How far its wall clock is ahead of the truth.</summary>
    public long ClockErrorMilliseconds { get; set; }

    /// <summary>Makes its knowledge its own, each time a plan is loaded.</summary>
    public Func<Knowledge, PlanTask[]>? Perceive { get; set; }

    public List<NodeEvent> Events { get; } = [];

    public event Action<NodeEvent>? Raised;

    /// <summary>When its next cycle is due.</summary>
    public long WakeMilliseconds { get; set; } = long.MaxValue;

    /// <param name="history">What the service would have found of its earlier runs.</param>
    public void PowerOn(RunHistory history = default)
    {
        PowerOff();
        Disk.StepsBeforeCut = long.MaxValue;
        var files = new RecordFiles(Disk);
        _saver = new SimulatedSaver(files, Disk);
        _saves = new SaveScheduler(_saver);
        _perceivedPlan = null;
        Boots++;
        Node = new Node(settings, files, history);
    }

    public void PowerOff() => (Node, WakeMilliseconds) = (null, long.MaxValue);

    public void Receive(Node node, int link, ReadOnlySpan<byte> bytes, long nowMilliseconds)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        node.Receive(link, bytes, nowMilliseconds);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Runs a cycle and stores what it asks to, as the service does. Returns when it wants the next; the power may have failed meanwhile.</summary>
    public long Cycle(Node node, long nowMilliseconds, long unixMilliseconds)
    {
        long before = GC.GetAllocatedBytesForCurrentThread() - Disk.AllocatedBytes;
        long next = node.Cycle(nowMilliseconds, unixMilliseconds + ClockErrorMilliseconds);
        next = _saves!.Serve(node, nowMilliseconds) ? nowMilliseconds : Math.Min(next, _saver!.EndMilliseconds);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - Disk.AllocatedBytes - before;
        if (Disk.IsCut)
        {
            PowerOff();
            return long.MaxValue;
        }

        while (node.TryTakeEvent(out NodeEvent raised))
        {
            Events.Add(raised);
            Raised?.Invoke(raised);
        }

        if (Perceive is not null && _perceivedPlan != node.PlanId)
        {
            _perceivedPlan = node.PlanId;
            node.Perceive(Perceive(node.Knowledge));
        }

        return next;
    }

    public byte[]? TakeFrame(int link)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        ReadOnlySpan<byte> frame = default;
        bool due = Node is not null && Node.TryTakeFrame(link, out frame, out _);
        AllocatedBytes += GC.GetAllocatedBytesForCurrentThread() - before;
        return due ? frame.ToArray() : null;
    }
}
