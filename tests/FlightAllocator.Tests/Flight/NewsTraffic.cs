using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Planning;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal static class NewsTraffic
{
    /// <summary>Makes it a plan under which the satellites send news.</summary>
    public static Plan AllocatedByGround(Plan plan)
    {
        plan.Header = plan.Header with { CrosslinkRangeKm = 5000, FirstAllocation = FirstAllocation.Ground };
        GroundAllocator.Allocate(plan);
        return plan;
    }

    /// <summary>The crosslink's frames under a plan that the ground has allocated, where the first satellite adds a task.</summary>
    public static List<byte[]> Record()
    {
        var cluster = new SimulatedCluster(AllocatedByGround(Equator.Plan(tasks: 4)), new());
        var frames = new List<byte[]>();
        cluster.Transmitted += (_, frame) => frames.Add(frame);
        cluster.UplinkAndAgree();
        cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200));
        cluster.Replan();
        return frames;
    }
}
