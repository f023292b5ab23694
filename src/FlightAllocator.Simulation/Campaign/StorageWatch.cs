using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Simulation.Campaign;

/// <summary>Checks that whatever a node has written, it reads back. No trial damages more than one copy of a record.</summary>
internal static class StorageWatch
{
    public static bool IsLoss(EventCode code) => code is EventCode.RecordLost or EventCode.SectionLost;

    public static void Watch(SimulatedCluster cluster)
    {
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            satellite.Raised += raised => BrokenPromiseException.ThrowIf(IsLoss(raised.Code) ? $"satellite {satellite.Index}: {raised.Describe()}" : null);
        }
    }
}
