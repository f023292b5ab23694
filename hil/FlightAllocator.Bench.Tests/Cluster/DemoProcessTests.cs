using System.Diagnostics;
using System.Text.Json;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Cluster;

/// <summary><c>flightalloc demo</c> as a process. Its temporary folder is the test's, which tells its services from any others.</summary>
[Platform("Linux", Reason = "Looks for processes in /proc")]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
[Parallelizable(ParallelScope.All)]
internal sealed class DemoProcessTests : IDisposable
{
    private const int Satellites = 5;

    private readonly ScratchFolder _folder = new();
    private Process? _demo;

    private IEnumerable<string> Services => Directory.EnumerateDirectories("/proc").Where(process => CommandLineOf(process).Contains(_folder.Root, StringComparison.Ordinal));

    public void Dispose()
    {
        _demo?.Kill(entireProcessTree: true);
        _demo?.WaitForExit();
        _demo?.Dispose();
        _folder.Dispose();
    }

    [Test]
    public async Task ItAgreesAndAnotherSatelliteTakesTheAlert()
    {
        (int exitCode, string output, string errors) = await Start("--json", "--baud", "200000");

        Assert.That(exitCode, Is.Zero, errors);
        var result = JsonElement.Parse(output);
        Assert.That((result.GetProperty("agreed").GetBoolean(), result.GetProperty("conflicts").GetInt32()), Is.EqualTo((true, 0)));
        Assert.That(result.GetProperty("observations").EnumerateArray().DistinctBy(each => each.GetProperty("satellite").GetString()).Count(), Is.EqualTo(Satellites));
        JsonElement alert = result.GetProperty("alert");
        string?[] parties = [alert.GetProperty("raised_by").GetString(), alert.GetProperty("taken_by").GetString()];
        Assert.That(alert.GetProperty("problem").GetString(), Is.Null);
        Assert.That(parties, Is.Unique.And.SubsetOf(result.GetProperty("satellites").EnumerateArray().Select(each => each.GetProperty("name").GetString())));
        Assert.That(errors, Does.Contain($"{parties[1]} had taken it, for {alert.GetProperty("start").GetString()}"));
        AssertNothingIsLeft();
    }

    [Test]
    public async Task CtrlCLeavesNothingBehind()
    {
        // So slow that it cannot end by itself. Only the demo gets the signal, so it must end its services.
        Task<(int ExitCode, string, string Errors)> end = Start("--baud", "1200");
        Eventually.Holds(() => end.IsCompleted || (Services.Count() == Satellites && Directory.GetFiles(_folder.Root, "plan.0", SearchOption.AllDirectories).Length > 0));

        using var kill = Process.Start("sh", ["-c", $"kill -INT {_demo!.Id}"]);

        Assert.That((await end).ExitCode, Is.EqualTo(130), (await end).Errors);
        AssertNothingIsLeft();
    }

    private static string CommandLineOf(string process)
    {
        try
        {
            return File.ReadAllText(Path.Combine(process, "cmdline"));
        }
        catch (Exception gone) when (gone is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    private void AssertNothingIsLeft()
    {
        Assert.That(Services, Is.Empty);
        Assert.That(Directory.GetFileSystemEntries(_folder.Root), Is.Empty);
    }

    private async Task<(int, string, string)> Start(params string[] options)
    {
        // A shell's background jobs inherit an ignored SIGINT, and the tests may be one.
        string[] command = ["--default-signal=INT", ServiceProcess.BuiltCommand[0], Path.Combine(AppContext.BaseDirectory, "flightalloc.dll"), "demo", .. options];
        _demo = Process.Start(new ProcessStartInfo("env", command) { RedirectStandardOutput = true, RedirectStandardError = true, Environment = { ["TMPDIR"] = _folder.Root } })!;
        string[] streams = await Task.WhenAll(_demo.StandardOutput.ReadToEndAsync(), _demo.StandardError.ReadToEndAsync()).WaitAsync(3 * Eventually.Patience);
        await _demo.WaitForExitAsync();
        return (_demo.ExitCode, streams[0], streams[1]);
    }
}
