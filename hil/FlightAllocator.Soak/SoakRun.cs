using System.Diagnostics;
using System.Text.Json;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Links;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Transport.Serial;

namespace FlightAllocator.Soak;

/// <summary>The auction and its refinement, an idle spell, the replanning, and then restarts on the state that it left.</summary>
internal sealed class SoakRun(string program, int minutes, string folder)
{
    private const int IdleMilliseconds = 30_000;
    private const int CommandEveryMilliseconds = 3000;
    private const int Starts = 10;

    /// <summary>The plan begins during the soak, so that observations are committed and made in it.</summary>
    private static readonly TimeSpan Lead = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan TimeToAgree = TimeSpan.FromHours(1);

    private readonly Plan _plan = SoakMission.Build();
    private readonly Plan _allocatedByGround = SoakMission.BuildAllocatedByGround();
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    private string ConfigPath => Path.Combine(folder, "config.json");

    private int Address => _plan.Satellites[0].Address;

    public SoakResult Run()
    {
        ServiceSettings settings = Configure();
        string stationDevice = Path.Combine(folder, "station");
        using var fleet = new Fleet(settings, [.. _plan.Satellites[1..].ToArray().Select(satellite => satellite.Address)], stationDevice);
        var station = new StationSettings { Keys = settings.Node.Keys, AirBitsPerSecond = Fleet.GroundBitsPerSecond, PatienceMilliseconds = 120_000 };
        using var contact = new Contact(stationDevice, SerialLinkDevice.DefaultBaud, station, CancellationToken.None);
        using var node = new MeasuredNode(program, ConfigPath);
        try
        {
            return Measure(node, fleet, contact.Station);
        }
        catch (NodeException)
        {
            node.ThrowIfDead();
            throw;
        }
    }

    private SoakResult Measure(MeasuredNode node, Fleet fleet, Station station)
    {
        var replanner = new Replanner(station, _plan, _allocatedByGround);
        replanner.UplinkNextRevision();
        AwaitAgreement(node, fleet, station);

        (double processorBefore, TimeSpan idleStart) = (node.ProcessorSeconds, _clock.Elapsed);
        station.WaitUntil(station.Link.NowMilliseconds + IdleMilliseconds);
        double idlePercent = 100 * (node.ProcessorSeconds - processorBefore) / (_clock.Elapsed - idleStart).TotalSeconds;
        Console.Error.WriteLine($"Idle at {idlePercent:0.00}% of a core");

        List<double> resident = Replan(node, station, replanner);
        return new SoakResult(node.PeakMebibytes, resident, node.Stop(), idlePercent, [.. Enumerable.Range(0, Starts).Select(_ => TimeRestart())], replanner);
    }

    private ServiceSettings Configure()
    {
        File.WriteAllText(Path.Combine(folder, "flight.key"), KeyFile.Format(KeyOptions.Generate()));
        var configuration = new ConfigurationFile
        {
            Address = Address,
            KeyFile = "flight.key",
            StateDirectory = "state",
            MissionTime = new() { Start = $"{DateTimeOffset.FromUnixTimeMilliseconds(_plan.Header.StartUnixMilliseconds) - Lead:O}", At = $"{DateTimeOffset.UtcNow:O}" },
            Links = [new() { Device = "crosslink", AirBitsPerS = Fleet.CrosslinkBitsPerSecond }, new() { Device = "ground", AirBitsPerS = Fleet.GroundBitsPerSecond, Crosslink = false }],
        };
        File.WriteAllText(ConfigPath, JsonSerializer.Serialize(configuration, ConfigurationJson.Default.ConfigurationFile));
        var faults = new ConfigurationFaults();
        return new ConfigurationReader(faults).Read(ConfigPath) ?? throw new BenchException(string.Join('\n', faults.Lines));
    }

    private void AwaitAgreement(MeasuredNode node, Fleet fleet, Station station)
    {
        while (Report(node, station).State != NodeState.Agreed || !fleet.IsAgreed)
        {
            station.WaitUntil(_clock.Elapsed < TimeToAgree ? station.Link.NowMilliseconds + 10_000 : throw new BenchException("The cluster did not agree."));
        }
    }

    /// <summary>Returns the resident memory at the end of each minute.</summary>
    private List<double> Replan(MeasuredNode node, Station station, Replanner replanner)
    {
        List<double> resident = [];
        for (long start = station.Link.NowMilliseconds; resident.Count < minutes;)
        {
            // Early enough that the tables of the second plan are resident before flatness is judged.
            if (resident.Count == minutes / 5 || resident.Count == 3 * minutes / 5)
            {
                replanner.UplinkNextRevision();
            }

            while (station.Link.NowMilliseconds < start + ((resident.Count + 1) * 60_000L))
            {
                long next = station.Link.NowMilliseconds + CommandEveryMilliseconds;
                replanner.SendNextCommand();
                station.WaitUntil(next);
            }

            Report(node, station);
            resident.Add(node.ResidentMebibytes);
        }

        return resident;
    }

    private NodeStatus Report(MeasuredNode node, Station station)
    {
        NodeStatus status = station.ReadStatus(Address).Summary;
        Console.Error.WriteLine(
            $"{_clock.Elapsed:hh\\:mm\\:ss} plan {status.PlanRevision}, stage {status.Stage}, {status.State}: {status.AssignedTasks} tasks assigned, {status.OwnTasks} own, "
            + $"{status.FinishedTasks} finished; {node.ResidentMebibytes:0.0} MiB, {node.ProcessorSeconds:0.0} s of processor time, longest cycle {status.WorstCycleMicroseconds / 1000.0:0.0} ms");
        return status;
    }

    private double TimeRestart()
    {
        using var node = new MeasuredNode(program, ConfigPath);
        node.Stop();
        return node.TimeToReady.TotalSeconds;
    }
}
