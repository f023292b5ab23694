using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Planning;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal static class NewsTraffic
{
    /// <summary>The crosslink's frames under a plan that the ground has allocated, where the first satellite adds a task.</summary>
    public static List<byte[]> Record()
    {
        Plan bare = Equator.Plan(tasks: 4);
        var plan = new Plan(bare.Header with { CrosslinkRangeKm = 5000, FirstAllocation = FirstAllocation.Ground }, bare.Satellites, bare.Tasks);
        GroundAllocator.Allocate(plan);
        var cluster = new SimulatedCluster(plan, new());
        var frames = new List<byte[]>();
        cluster.Transmitted += (_, frame) => frames.Add(frame);
        cluster.UplinkAndAgree();
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200));
        cluster.Replan();
        return frames;
    }
}
