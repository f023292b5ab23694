using FlightAllocator.Core;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Simulation;

internal sealed record ClusterSettings
{
    public ulong Seed { get; init; } = 1;

    public ChannelSettings Channel { get; init; } = new();

    /// <summary>Null lets all hear all.</summary>
    public Topology? Topology { get; init; }

    /// <summary>Null for the smallest that hold the plan.</summary>
    public Limits? Limits { get; init; }

    public CspVersion Csp { get; init; } = CspVersion.V2;

    /// <summary>The default keys are no secret. They are there so that frames have their true size.</summary>
    public KeyRing? Keys { get; init; } = new("simulated cluster key, not secret"u8[..KeyRing.KeyBytes], "simulated ground key, not secret"u8);

    /// <summary>How long before the plan's start the simulation begins.</summary>
    public long LeadMilliseconds { get; init; } = 6 * 3_600_000;

    /// <summary>Without payloads, each observation counts as done when its time is over.</summary>
    public bool HasPayloads { get; init; }

    /// <summary>By a satellite's address. Null where the payload uses the ground key.</summary>
    public Func<int, PayloadKey?> PayloadKeyOf { get; init; } = _ => null;

    /// <summary>The chance of losing a frame to or from the ground, whose link is otherwise ideal.</summary>
    public double GroundLoss { get; init; }
}
