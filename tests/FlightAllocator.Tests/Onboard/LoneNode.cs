using FlightAllocator.Client;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;

namespace FlightAllocator.Tests.Onboard;

/// <summary>A satellite without a plan, whose logbook the test writes in. Outcome n is of task n.</summary>
internal sealed class LoneNode
{
    public LoneNode(ClusterSettings? settings = null, SimulatedDisk? disk = null)
    {
        Cluster = new SimulatedCluster(Equator.Plan(satellites: 1, tasks: 1), settings ?? new());
        if (disk is not null)
        {
            Satellite.Disk = disk;
            Cluster.PowerOn(Satellite);
        }

        Cycle();
    }

    public SimulatedCluster Cluster { get; }

    public SimulatedSatellite Satellite => Cluster.Satellites[0];

    public SimulatedDisk Disk => Satellite.Disk;

    public Logbook Logbook => (Logbook)Satellite.Node!.Logbook;

    public static ObservationOutcome OutcomeOf(int task)
    {
        long start = Equator.StartUnixMilliseconds + (task * 60_000L);
        return new ObservationOutcome(0xABCDEF01, task, start, start + 10_000, ObservationState.Done, OutcomeCause.Reported, 12.34f, -56.78f);
    }

    /// <summary>Adds them all in one cycle.</summary>
    public void Add(int first, int count)
    {
        for (int task = first; task < first + count; task++)
        {
            Logbook.Add(OutcomeOf(task));
        }

        Cycle();
    }

    public void Cycle() => Satellite.Cycle(Satellite.Node!, Cluster.NowMilliseconds, Cluster.UnixMilliseconds);

    public void Reboot()
    {
        Cluster.PowerOn(Satellite);
        Cycle();
    }

    /// <summary>The tasks of the outcomes in memory.</summary>
    public int[] Held() =>
        [.. Enumerable.Range((int)Logbook.First, (int)(Logbook.End - Logbook.First)).Select(number => Logbook.OutcomeAt(number)?.Task).OfType<int>()];

    public LogbookEntry[] Read(long first = 0) => [.. Cluster.Station.ReadLogbook(1, first).SelectMany(batch => batch.Entries)];

    public NodeEvent[] ReadEvents(EventCode code) => [.. Read().Select(entry => entry.Event).OfType<NodeEvent>().Where(raised => raised.Code == code)];
}
