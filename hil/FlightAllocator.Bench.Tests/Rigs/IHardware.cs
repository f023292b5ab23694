using FlightAllocator.Bench.Radio;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>What a scenario can do to the nodes, which go by their place in the bench file. A node may answer only some time after it is started.</summary>
internal interface IHardware : IDisposable
{
    /// <summary>What joins the nodes' crosslinks, or null if real radios do.</summary>
    RadioEmulator? Air { get; }

    /// <summary>The serial device or UDP address through which the ground reaches a node.</summary>
    string DeviceOf(int node);

    /// <summary>Leaves every node started, with nothing stored.</summary>
    void Prepare();

    void Start(int node);

    void Stop(int node);

    /// <summary>Ends the node without warning, and starts it again.</summary>
    void PowerCycle(int node);

    /// <summary>Ends the service without warning while its computer runs on, and starts it again.</summary>
    void Crash(int node);

    void Unplug(int node);

    void Plug(int node);

    /// <summary>Makes the node's next save hang. It may return only once the watchdog has restarted the node.</summary>
    void Hang(int node);

    /// <summary>Null if there is no way to read it.</summary>
    string? LogOf(int node);

    /// <exception cref="Bench.Cluster.BenchException">A node is known to have ended without being told to.</exception>
    void ThrowIfAnyDied();
}
