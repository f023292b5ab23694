using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;

namespace FlightAllocator.Simulation.Judging;

/// <summary>Judges every battery and recorder by what the payloads really did, over all plans. It never looks at a node's schedule.</summary>
internal sealed class ResourceJudge
{
    private readonly SimulatedCluster _cluster;
    private readonly HashSet<long> _dayStarts = [];
    private readonly Dictionary<uint, long> _planEnds = [];

    public ResourceJudge(SimulatedCluster cluster)
    {
        _cluster = cluster;
        PlanSatellite[] satellites = cluster.Plan.Satellites.ToArray();
        Batteries = [.. satellites.Select(satellite => new BatteryJudge(satellite, cluster.Plan.Header.StartUnixMilliseconds))];
        Recorders = [.. satellites.Select(satellite => new RecorderJudge(satellite.StorageMegabytes, _dayStarts))];
        cluster.Executed += Take;
        cluster.Booted += NoteBoot;
    }

    public IReadOnlyList<BatteryJudge> Batteries { get; }

    public IReadOnlyList<RecorderJudge> Recorders { get; }

    /// <summary>Learns of a plan before it goes up. Each new start begins a day.</summary>
    public void Expect(uint planId, in PlanHeader header)
    {
        _dayStarts.Add(header.StartUnixMilliseconds);
        _planEnds[planId] = header.StartUnixMilliseconds + (long)(1000 * header.DurationSeconds);
    }

    public void SetBattery(SimulatedSatellite satellite, double wattHours) =>
        Batteries[satellite.Index].TakeReading(wattHours, _cluster.UnixMilliseconds, satellite.ClockErrorMilliseconds);

    public void SetStorage(SimulatedSatellite satellite, double freeMegabytes) => Recorders[satellite.Index].TakeReading(freeMegabytes, _cluster.UnixMilliseconds);

    public void SetOrbit(SimulatedSatellite satellite, MeanElements orbit) => Batteries[satellite.Index].SetOrbit(orbit, _cluster.UnixMilliseconds);

    /// <summary>The node may have lost count, through no fault of its own. Each resource is judged again from its next reading.</summary>
    public void Excuse(SimulatedSatellite satellite)
    {
        Batteries[satellite.Index].Awareness.Lose();
        Recorders[satellite.Index].Awareness.Lose();
    }

    /// <summary>A battery is run on only by its satellite's next observation, or by <see cref="FindFinalFault"/>.</summary>
    public string? FindFault()
    {
        for (int index = 0; index < Batteries.Count; index++)
        {
            if ((Batteries[index].Fault ?? Recorders[index].Fault) is { } fault)
            {
                return $"satellite {index} {fault}";
            }
        }

        return null;
    }

    public string? FindFinalFault()
    {
        foreach (BatteryJudge battery in Batteries)
        {
            battery.ChargeAt(_cluster.UnixMilliseconds);
        }

        return FindFault();
    }

    private void Take(Execution made)
    {
        Batteries[made.Satellite].Take(made, _planEnds[made.PlanId]);
        Recorders[made.Satellite].Take(made);
    }

    private void NoteBoot(SimulatedSatellite satellite)
    {
        Batteries[satellite.Index].Awareness.NoteBoot();
        Recorders[satellite.Index].Awareness.NoteBoot();
    }
}
