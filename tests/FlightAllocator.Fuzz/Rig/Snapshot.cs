using FlightAllocator.Simulation;

namespace FlightAllocator.Fuzz.Rig;

/// <summary>What a cluster has stored at one moment, from which any number of others can boot.</summary>
internal sealed class Snapshot(SimulatedCluster taken)
{
    private readonly SimulatedDisk[] _disks = [.. taken.Satellites.Select(satellite => satellite.Disk.Clone())];
    private readonly ClusterSettings _settings = taken.Settings with { LeadMilliseconds = taken.Settings.LeadMilliseconds - taken.NowMilliseconds };

    public SimulatedDisk FirstDisk => _disks[0];

    /// <summary>The satellites have no power yet.</summary>
    public SimulatedCluster Restore()
    {
        var cluster = new SimulatedCluster(taken.Plan, _settings, isPowered: false);
        foreach (SimulatedSatellite satellite in cluster.Satellites)
        {
            satellite.Disk = _disks[satellite.Index].Clone();
        }

        return cluster;
    }
}
