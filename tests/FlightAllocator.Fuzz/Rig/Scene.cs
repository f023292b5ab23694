using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>Two satellites and four targets, whose passes come within minutes, in tables small enough to be made for every input.</summary>
internal static class Scene
{
    public const long StartUnixMilliseconds = 1_893_456_000_000;

    public static Limits Limits { get; } = new() { Satellites = 3, Tasks = 8, AddedTasks = 6, Bundle = 4, Hours = 1, Blackouts = 4 };

    public static ClusterSettings Settings { get; } = new()
    {
        Limits = Limits,
        LeadMilliseconds = 200_000,
        HasPayloads = true,
        PayloadKeyOf = _ => new PayloadKey(1, "a payload's key that is no secret"u8[..KeyRing.KeyBytes].ToArray()),
    };

    /// <summary>By the lowest bit of a byte: a plan that is auctioned on board, or one that the ground allocates.</summary>
    public static Plan Plan(int kind, uint revision = 1)
    {
        double beneath = -double.RadiansToDegrees(Earth.SiderealRadians(StartUnixMilliseconds));
        var plan = new Plan(
            new PlanHeader { Revision = revision, StartUnixMilliseconds = StartUnixMilliseconds, DurationSeconds = 900, Refine = false, AddedTasksPerSatellite = 2, ReleaseAfterSeconds = 600 },
            [Satellite(1), Satellite(2)],
            [.. Enumerable.Range(0, 4).Select(task => new PlanTask { LongitudeDegrees = Math.Round(beneath + 4 + (10 * task), 2), DurationSeconds = 10, DataMegabytes = 100, Value = 1 + task })],
            [new Blackout(1, 0, 30)]);
        return (kind & 1) == 0 ? plan : RandomMissions.AllocatedByGround(plan);
    }

    private static PlanSatellite Satellite(int address) => new()
    {
        Address = address,
        BundleLimit = 3,
        Orbit = new MeanElements { EpochUnixMicroseconds = StartUnixMilliseconds * 1000, RevolutionsPerDay = 15, MeanAnomalyDegrees = 5 * (1 - address) },
        StorageMegabytes = 1000,
        Power = new() { CapacityWattHours = 30, InitialWattHours = 25, IdleWatts = 5, ImagingWatts = 400, SlewWatts = 100, ChargeWatts = 20 },
    };
}
