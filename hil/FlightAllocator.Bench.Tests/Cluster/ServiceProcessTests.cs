using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Tests.Support;
using FlightAllocator.Transport.Devices;

namespace FlightAllocator.Bench.Tests.Cluster;

/// <summary>flightallocd as an operator and systemd meet it.</summary>
internal sealed class ServiceProcessTests : LoneService
{
    [TestCase("--help", 0, "Usage: flightallocd")]
    [TestCase("--config", 2, "--config needs a file")]
    [TestCase("--config=absent.json", 2, "there is no such file")]
    [TestCase("--chekc", 2, "unknown argument '--chekc'")]
    public async Task ArgumentsAreAnsweredPlainly(string argument, int exitCode, string text)
    {
        using var service = new ServiceProcess([.. Services.CommandOf(0), argument], Lines.Enqueue);

        Assert.That(await ExitOf(service), Is.EqualTo(exitCode));
        Assert.That(Output, Does.Contain(text).And.Not.Contain("   at "));
    }

    [Test]
    public async Task CheckPrintsTheBudgetAndWritesNothing()
    {
        using ServiceProcess service = Start(["--check"]);

        Assert.That(await ExitOf(service), Is.Zero);
        Assert.That(Output, Does.Contain("address 1, authenticated").And.Match(@"Tables, taken at start +[1-9][0-9.]+ MiB"));
        Assert.That(Folder.PathOf("state"), Does.Not.Exist);
    }

    [Test]
    public void TheHeapIsCappedToFitTheTables()
    {
        using ServiceProcess service = Start();
        AwaitLog("Ready: ");

        Assert.That(Output, Does.Match(@"heap limit [12][0-9]\.[0-9] MiB"));
    }

    [Test]
    public async Task ItStopsWhenItsParentIsGone()
    {
        using ServiceProcess service = Start();
        AwaitLog("Ready: ");

        service.CloseInput();

        Assert.That(await ExitOf(service), Is.Zero);
    }

    [Test]
    public void ADiskErrorIsLoggedAndSurvived()
    {
        DirectoryInfo obstacle = Directory.CreateDirectory(Folder.PathOf("state/state.0"));
        using ServiceProcess service = Start();
        AwaitLog("Cannot read");
        AwaitLog("Cannot write");
        using Pinger ground = OverUdp();
        ground.AssertAnswers(1);

        obstacle.Delete();

        AwaitLog("can be written again");
    }

    [Test]
    [Platform("Linux", Reason = "Needs pseudo-terminals")]
    public async Task AStalledPortHoldsUpNeitherTheOtherLinkNorTheStop()
    {
        using LinkDevice radio = PseudoTerminal.Create(Folder.PathOf("radio"));
        using ServiceProcess service = Start();
        using Pinger ground = OverUdp();
        byte[] ping = new Pinger(radio).Frame(1, new byte[200]);

        // The radio asks and asks, and never reads an answer.
        Eventually.Holds(() =>
        {
            radio.Send(ping);
            return Output.Contains("Link 0 is not taking frames", StringComparison.Ordinal);
        });
        ground.AssertAnswers(1);
        service.Terminate();

        // A stop that runs out of time exits with 1.
        Assert.That(await ExitOf(service), Is.Zero, Output);
    }

    [Test]
    [Platform("Linux", Reason = "Needs systemd's protocol and named pipes")]
    public async Task ASaveThatNeverEndsStarvesTheWatchdogWhileTheNodeStillAnswers()
    {
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { ReceiveTimeout = (int)Eventually.Patience.TotalMilliseconds };
        systemd.Bind(new UnixDomainSocketEndPoint(Folder.PathOf("notify")));
        byte[] buffer = new byte[256];
        string Next() => Encoding.UTF8.GetString(buffer, 0, systemd.Receive(buffer));

        // While this is in the way the service keeps trying to save.
        DirectoryInfo obstacle = Directory.CreateDirectory(Folder.PathOf("state/state.0"));
        using ServiceProcess service = Start(environment: new() { ["NOTIFY_SOCKET"] = Folder.PathOf("notify"), ["WATCHDOG_USEC"] = "400000" });
        Assert.That(new[] { Next(), Next(), Next() }, Is.EqualTo(["READY=1", "WATCHDOG=1", "WATCHDOG=1"]));

        await MakePipe("pipe");
        File.Move(Folder.PathOf("pipe"), Path.Combine(obstacle.Parent!.FullName, "draft"), overwrite: true);
        Eventually.Holds(() => !systemd.Poll(TimeSpan.FromSeconds(3), SelectMode.SelectRead) || Next() != "WATCHDOG=1");

        AwaitLog("A save has not ended");
        Assert.That(Ground().ReadStatus(1).Summary.Alerts.HasFlag(NodeAlerts.StorageFailing), Is.True);
        Assert.That(() => Ground(patienceMilliseconds: 500).Command(1, Opcode.Hold), Throws.TypeOf<NodeException>(), "What is not stored is not answered");
        Assert.That(systemd.Available, Is.Zero);
        service.Terminate();
        Assert.That(await ExitOf(service), Is.Zero, Output);
    }

    [Test]
    [Platform("Linux", Reason = "Needs named pipes")]
    public async Task AStopDoesNotWaitForAHungNode()
    {
        Directory.CreateDirectory(Folder.PathOf("state"));
        await MakePipe("state/state.0");
        using ServiceProcess service = Start();
        Eventually.Holds(() => File.Exists(Folder.PathOf("state/run")));

        service.Terminate();

        Assert.That(await ExitOf(service), Is.EqualTo(1));
        Assert.That(Output, Does.Contain("The cycle did not end"));
    }

    /// <summary>Opening a pipe that has no other end hangs, as a dying disk does.</summary>
    private async Task MakePipe(string name)
    {
        using var mkfifo = Process.Start("mkfifo", [Folder.PathOf(name)]);
        await mkfifo.WaitForExitAsync();
    }
}
