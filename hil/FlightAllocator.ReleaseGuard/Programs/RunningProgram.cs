using System.Collections.Concurrent;
using System.Diagnostics;

namespace FlightAllocator.ReleaseGuard.Programs;

/// <summary>One run of a command line, whose output can be read while it runs. Disposing of it ends it.</summary>
internal sealed class RunningProgram : IDisposable
{
    private readonly ConcurrentQueue<string> _output = new();
    private readonly ConcurrentQueue<string> _errors = new();
    private readonly string _commandLine;
    private readonly Process _process;

    public RunningProgram(string[] commandLine, string? workingFolder = null)
    {
        _commandLine = string.Join(' ', commandLine);
        var start = new ProcessStartInfo(commandLine[0], commandLine[1..])
        {
            WorkingDirectory = workingFolder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Hundreds of runs start faster so, and one that is killed leaves no debugger's pipes behind.
        start.Environment["DOTNET_EnableWriteXorExecute"] = "0";
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        start.Environment.Remove("FLIGHTALLOC_KEYS");
        start.Environment["FLIGHTALLOC_STATE"] = Path.Combine(workingFolder ?? AppContext.BaseDirectory, "tool-state");

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Keep(line, _output);
        _process.ErrorDataReceived += (_, line) => Keep(line, _errors);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    /// <summary>The whole lines of standard output so far.</summary>
    public string Output => string.Join('\n', _output);

    /// <summary>Runs a command line that must succeed, and returns its standard output.</summary>
    public static string Run(params string[] commandLine)
    {
        using var program = new RunningProgram(commandLine);
        return program.Finish();
    }

    /// <summary>Waits for the end, requires this exit code, and returns standard output.</summary>
    public string Finish(int exitCode = 0)
    {
        Assert.That(_process.WaitForExit(Wait.Patience), $"It never ended: {this}");

        // Only the wait without a limit waits for the last of the output.
        _process.WaitForExit();
        Assert.That(_process.ExitCode, Is.EqualTo(exitCode), $"The exit code of {this}");
        return Output;
    }

    public void RequireRunning() => Assert.That(_process.HasExited, Is.False, $"It has ended: {this}");

    public override string ToString() => string.Join('\n', [_commandLine, .. _errors, .. _output.TakeLast(20)]);

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private static void Keep(DataReceivedEventArgs line, ConcurrentQueue<string> lines)
    {
        if (line.Data is not null)
        {
            lines.Enqueue(line.Data);
        }
    }
}
