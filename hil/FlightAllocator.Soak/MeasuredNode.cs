using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using FlightAllocator.Bench.Cluster;

namespace FlightAllocator.Soak;

/// <summary>What a node's last log line says of its cycles.</summary>
internal readonly record struct CycleTotals(long Cycles, long SlowCycles, double WorstMilliseconds, double WorstProcessorMilliseconds);

/// <summary>One run of the flightallocd under test, watched through /proc and its log.</summary>
internal sealed partial class MeasuredNode : IDisposable
{
    private readonly ConcurrentQueue<string> _log = new();
    private readonly TaskCompletionSource<TimeSpan> _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Stopwatch _sinceLaunch = Stopwatch.StartNew();
    private readonly ServiceProcess _process;

    /// <summary>Starts it at the highest priority that the user may give, and waits until it is ready.</summary>
    public MeasuredNode(string program, string configPath)
    {
        _process = new ServiceProcess(["nice", "-n", "-20", program, "--config", configPath], Note);
        TimeToReady = Task.WaitAny([_ready.Task, _process.Exit], BenchCluster.Patience) == 0 ? _ready.Task.Result : throw Failure("did not become ready");
    }

    public TimeSpan TimeToReady { get; }

    public double ResidentMebibytes => ReadMemory("VmRSS:");

    public double PeakMebibytes => ReadMemory("VmHWM:");

    /// <summary>Of all its threads. The counts in /proc/PID/stat are too coarse for an idle node.</summary>
    public double ProcessorSeconds =>
        Directory.GetDirectories($"/proc/{_process.Id}/task").Sum(thread => Number(File.ReadAllText($"{thread}/schedstat").Split(' ')[0])) / 1e9;

    public CycleTotals Stop()
    {
        _process.Terminate();
        return _process.Exit.Wait(BenchCluster.Patience) && _process.Exit.Result == 0 && StoppedLine().Match(string.Join('\n', _log)) is { Success: true, Groups: var parts }
            ? new((long)Number(parts[1].Value), (long)Number(parts[2].Value), Number(parts[3].Value), Number(parts[4].Value))
            : throw Failure("did not stop in good order");
    }

    public void ThrowIfDead()
    {
        if (_process.Exit.IsCompleted)
        {
            throw Failure($"exited with code {_process.Exit.Result}");
        }
    }

    public void Dispose() => _process.Dispose();

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"Stopped after (\d+) cycles; (\d+) took over 50 ms, the longest ([\d.]+) ms, and the most processor time was ([\d.]+) ms")]
    private static partial Regex StoppedLine();

    private double ReadMemory(string key)
    {
        ThrowIfDead();
        return Number(File.ReadLines($"/proc/{_process.Id}/status").First(line => line.StartsWith(key, StringComparison.Ordinal))[key.Length..^"kB".Length]) / 1024;
    }

    private void Note(string line)
    {
        _log.Enqueue(line);
        if (line.Contains("] Ready: ", StringComparison.Ordinal))
        {
            _ready.TrySetResult(_sinceLaunch.Elapsed);
        }
        else if (line.Contains("Slowest cycle yet", StringComparison.Ordinal))
        {
            Console.Error.WriteLine(line);
        }
    }

    private BenchException Failure(string what) => new($"The node {what}. Its log ends:\n{string.Join('\n', _log.ToArray().TakeLast(15))}");
}
