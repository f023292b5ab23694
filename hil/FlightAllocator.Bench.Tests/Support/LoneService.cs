using System.Collections.Concurrent;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Tests.Support;
using FlightAllocator.Transport;
using FlightAllocator.Transport.Devices;

namespace FlightAllocator.Bench.Tests.Support;

/// <summary>For the tests of one flightallocd, at address 1, with a serial link and a UDP link.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal abstract class LoneService : IDisposable
{
    private readonly List<LinkDevice> _devices = [];

    protected ScratchFolder Folder { get; } = new();

    /// <summary>Of the latest run.</summary>
    protected ConcurrentQueue<string> Lines { get; } = new();

    protected string Output => string.Join('\n', Lines);

    public void Dispose()
    {
        _devices.ForEach(device => device.Dispose());
        Folder.Dispose();
    }

    protected static Task<int> ExitOf(ServiceProcess service) => service.Exit.WaitAsync(Eventually.Patience);

    protected void AwaitLog(string text) => Eventually.Holds(() => Output.Contains(text, StringComparison.Ordinal), $"the log says '{text}'");

    protected Pinger OverUdp() => new(OpenUdp());

    protected Station Ground(int? patienceMilliseconds = null)
    {
        _devices.Add(OpenUdp());
        var settings = new StationSettings { Keys = Services.Keys, AirBitsPerSecond = 1_000_000, PatienceMilliseconds = patienceMilliseconds ?? (int)Eventually.Patience.TotalMilliseconds };
        return new Station(new DeviceStationLink(_devices[^1], CancellationToken.None), settings);
    }

    /// <param name="wrapper">Goes before the service's own command.</param>
    protected ServiceProcess Start(string[]? arguments = null, Dictionary<string, string>? environment = null, string[]? wrapper = null)
    {
        Folder.Write("flight.key", KeyFile.Format(Services.Keys));
        string config = Folder.Write("config.json", """
            { "address": 1, "key_file": "flight.key", "state_directory": "state",
              "links": [{ "device": "radio", "baud": 4000000, "air_bits_per_s": 4000000 }, { "udp_port": 0 }] }
            """);
        Lines.Clear();
        return new ServiceProcess([.. wrapper ?? [], .. Services.CommandOf(0), "--config", config, .. arguments ?? []], Lines.Enqueue, environment);
    }

    private LinkDevice OpenUdp()
    {
        AwaitLog("Link 1 is open");
        return LinkAddress.Open(Lines.First(line => line.Contains("Link 1 is open", StringComparison.Ordinal)).Split(' ')[^1]);
    }
}
