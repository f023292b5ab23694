using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Campaign;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>What must still be true of a cluster after any input.</summary>
internal static class Examination
{
    private const long AgreeWithinMilliseconds = 600_000;

    public static void ReadEveryReport(SimulatedCluster cluster)
    {
        int node = cluster.Satellites[0].Address;
        Station station = cluster.Station;
        station.ReadStatus(node);
        station.ReadSchedule(node);
        station.ReadAgenda(node);
        station.ReadCluster(node);
        station.ReadRelays(node);
        station.ReadLogbookBatch(node);
        Array.ForEach(station.ReadEvents(node), raised => raised.Describe());
    }

    /// <summary>Every satellite reads back all that it has written.</summary>
    /// <param name="spoilt">A record that the node may not have written since it was spoilt.</param>
    public static void Reboot(SimulatedCluster cluster, RecordKind? spoilt = null)
    {
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            satellite.Events.Clear();
            cluster.PowerOn(satellite);
        }

        cluster.RunFor(100);
        IEnumerable<NodeEvent> raised = cluster.Satellites.SelectMany(satellite => satellite.Events);
        BrokenPromiseException.ThrowIf(raised.Where(each => StorageWatch.IsLoss(each.Code) && (RecordKind)each.First != spoilt).Select(each => each.Describe()).FirstOrDefault());
    }

    /// <summary>The ground alone brings them to agree on another plan.</summary>
    public static void Recover(SimulatedCluster cluster, Plan plan)
    {
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            foreach (Opcode opcode in (Opcode[])[Opcode.ResetPeers, Opcode.Resume])
            {
                Outcome outcome = cluster.Station.Command(satellite.Address, opcode).Outcome;
                BrokenPromiseException.ThrowIf(outcome == Outcome.Accepted ? null : $"{opcode} was refused: {outcome.Describe()}");
            }
        }

        BrokenPromiseException.ThrowIf(cluster.Uplink(plan).Select(result => result.Problem).FirstOrDefault(problem => problem is not null));
        Agree(cluster, () => cluster.Satellites[0].Node is { } node && node.Knowledge.Header == plan.Header && node.View.ReleasedDigest == 0);
    }

    public static void Agree(SimulatedCluster cluster, Func<bool> andAlso)
    {
        bool isAgreed = cluster.RunUntil(() => cluster.IsAgreed && andAlso(), cluster.NowMilliseconds + AgreeWithinMilliseconds);
        BrokenPromiseException.ThrowIf(isAgreed ? null : Faults.DescribeDisagreement(cluster));
    }
}
