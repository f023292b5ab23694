using System.Diagnostics;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>Nodes that the bench configures and runs itself, on emulated radios. It stands in for systemd too.</summary>
internal sealed class LocalProcesses : IHardware
{
    private readonly Watchdog[] _watchdogs;
    private readonly BenchCluster _cluster;

    public LocalProcesses(BenchDescription bench, int airBitsPerSecond)
    {
        _watchdogs = OperatingSystem.IsLinux() ? [.. bench.Nodes.Select(_ => new Watchdog())] : [];
        var settings = new BenchSettings
        {
            Addresses = bench.Addresses,
            Keys = bench.Keys,
            Csp = bench.Csp,
            MaxPayloadBytes = bench.File.MaxPayloadBytes,
            Crosslink = new() { AirBitsPerSecond = airBitsPerSecond },
            Ground = new() { AirBitsPerSecond = bench.GroundBitsPerSecond, BufferBytes = 65_536 },
            Command = node => [.. _watchdogs.ElementAtOrDefault(node)?.CommandPrefix ?? [], .. bench.Nodes[node].Program is { } program ? [program] : Services.CommandOf(node)],
        };
        try
        {
            _cluster = BenchCluster.StartAsync(settings).GetAwaiter().GetResult();
        }
        catch
        {
            Array.ForEach(_watchdogs, watchdog => watchdog.Dispose());
            throw;
        }
    }

    public RadioEmulator Air => _cluster.Crosslink;

    public string DeviceOf(int node) => _cluster.GroundLink;

    public void Prepare() => ThrowIfAnyDied();

    public void Start(int node) => _cluster.Nodes[node].StartAsync().GetAwaiter().GetResult();

    public void Stop(int node) => Assert.That(_cluster.Nodes[node].StopAsync().GetAwaiter().GetResult(), Is.Zero, "The exit code after SIGTERM");

    public void PowerCycle(int node)
    {
        _cluster.Nodes[node].Kill();
        Start(node);
    }

    public void Crash(int node) => PowerCycle(node);

    public void Unplug(int node) => Air.Unplug(node);

    public void Plug(int node) => Air.Plug(node);

    public void Hang(int node)
    {
        Eventually.Holds(() => _watchdogs[node].Feeds > 1, "a healthy node feeds its watchdog");

        // Opening a pipe that nobody reads hangs, as a dying disk does. The name is taken while a save is under way.
        string draft = Path.Combine(_cluster.Nodes[node].StateDirectory, RecordFiles.DraftName);
        Eventually.Holds(() => TryMakePipe(draft));
        Eventually.Holds(() => _watchdogs[node].IsStarved, "a hung save stops feeding the watchdog");
        ThrowIfAnyDied();
        _cluster.Nodes[node].Kill();
        File.Delete(draft);
        Start(node);
    }

    public string LogOf(int node) => _cluster.Nodes[node].Log;

    public void ThrowIfAnyDied() => _cluster.ThrowIfAnyDied();

    public void Dispose()
    {
        _cluster.Dispose();
        Array.ForEach(_watchdogs, watchdog => watchdog.Dispose());
    }

    private static bool TryMakePipe(string path)
    {
        using Process mkfifo = Process.Start(new ProcessStartInfo("mkfifo", [path]) { RedirectStandardError = true })!;
        mkfifo.WaitForExit();
        return mkfifo.ExitCode == 0;
    }
}
