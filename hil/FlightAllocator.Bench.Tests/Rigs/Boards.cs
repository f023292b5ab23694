using System.Diagnostics;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Transport;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>Nodes with their own configurations, which the bench controls through the bench file's shell commands.</summary>
internal sealed class Boards(BenchDescription bench) : IHardware
{
    private readonly long _sinceUnixSeconds = DateTimeOffset.UtcNow.ToUnixTimeSeconds();
    private readonly HashSet<int> _unplugged = [];
    private bool _touched;

    public RadioEmulator? Air { get; } = !bench.EmulatesAir ? null : new(
        bench.Nodes.Count,
        RadioTopologies.Full,
        new() { AirBitsPerSecond = bench.AirBitsPerSecond },
        node => new RadioPort(() => LinkAddress.Open(bench.Nodes[node].CrosslinkDevice!, bench.File.Baud)));

    public string DeviceOf(int node) => bench.Nodes[node].Device!;

    public void Prepare()
    {
        _touched = true;

        // All stop before any starts, or the last scenario's plan would be relayed to those that have forgotten it.
        ForAll(StopAndErase);
        ForAll(Start);
    }

    public void Start(int node) => Run(node, "start", bench.Nodes[node].Start!);

    public void Stop(int node) => Run(node, "stop", bench.Nodes[node].Stop!);

    public void PowerCycle(int node) => Run(node, "power_cycle", bench.Nodes[node].PowerCycle!);

    public void Unplug(int node)
    {
        _unplugged.Add(node);
        Run(node, "unplug", bench.Nodes[node].Unplug!);
    }

    public void Plug(int node)
    {
        Run(node, "plug", bench.Nodes[node].Plug!);
        _unplugged.Remove(node);
    }

    public void Crash(int node) => Run(node, "crash", bench.Nodes[node].Crash!);

    public void Hang(int node) => Run(node, "hang", bench.Nodes[node].Hang!);

    public string? LogOf(int node) => bench.Nodes[node].Log is { } command ? Run(node, "log", command) : null;

    public void ThrowIfAnyDied()
    {
        // A board's death shows only as silence.
    }

    /// <summary>Leaves the boards stopped and empty, so that none keeps a scenario's plan or keys.</summary>
    public void Dispose()
    {
        Air?.Dispose();
        _unplugged.ToList().ForEach(Plug);
        if (_touched)
        {
            ForAll(StopAndErase);
        }
    }

    private void ForAll(Action<int> action) =>
        Task.WhenAll(Enumerable.Range(0, bench.Nodes.Count).Select(node => Task.Factory.StartNew(() => action(node), TaskCreationOptions.LongRunning))).GetAwaiter().GetResult();

    private void StopAndErase(int node)
    {
        Stop(node);
        Run(node, "erase", bench.Nodes[node].Erase!);
    }

    private string Run(int node, string name, string command)
    {
        var start = new ProcessStartInfo("sh", ["-c", command])
        {
            WorkingDirectory = bench.Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["ADDRESS"] = $"{bench.Addresses[node]}", ["SINCE"] = $"{_sinceUnixSeconds}" },
        };
        using Process shell = Process.Start(start)!;
        shell.StandardInput.Close();
        (Task<string> output, Task<string> errors) = (shell.StandardOutput.ReadToEndAsync(), shell.StandardError.ReadToEndAsync());
        string which = $"The {name} command of node {bench.Addresses[node]}, `{command}`,";
        if (!shell.WaitForExit(bench.Patience) || !Task.WhenAll(output, errors).Wait(bench.Patience))
        {
            shell.Kill(entireProcessTree: true);
            throw new BenchException($"{which} did not end, or left its output open, for {bench.File.PatienceS} s.");
        }

        return shell.ExitCode == 0 ? output.Result : throw new BenchException($"{which} exited with code {shell.ExitCode}: {errors.Result.Trim()}");
    }
}
