using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Bench.Tests.Cluster;

[Parallelizable]
internal sealed class LastExitTests : LoneService
{
    [Test]
    public async Task EachRunIsToldHowTheLastOneEnded()
    {
        Assert.That(await Run(service => service.Kill()), Is.EqualTo((ExitReason.Unknown, 0, "")));
        Assert.That(await Run(service => service.Kill()), Is.EqualTo((ExitReason.Killed, 1, "")));

        await RunToItsEnd(["--note-exit"], new() { ["SERVICE_RESULT"] = "watchdog", ["EXIT_STATUS"] = "ABRT" });
        Assert.That(await Run(service => service.CloseInput()), Is.EqualTo((ExitReason.Watchdog, 2, "watchdog ABRT")));

        await RunToItsEnd(["--note-exit"], new() { ["SERVICE_RESULT"] = "success" });
        Assert.That(await Run(service => service.CloseInput()), Is.EqualTo((ExitReason.Stopped, 0, "")));

        // As when a slow disk has kept it from noting its own stop.
        await Run(service => service.Kill());
        await RunToItsEnd(["--note-exit"], new() { ["SERVICE_RESULT"] = "success" });
        Assert.That((await Run(service => service.CloseInput())).Reason, Is.EqualTo(ExitReason.Stopped));

        // The tables do not fit a heap of 8 MiB.
        await RunToItsEnd([], new() { ["DOTNET_GCHeapHardLimit"] = "800000" });
        (ExitReason reason, int crashes, string detail) = await Run(service => service.CloseInput());
        Assert.That((reason, crashes), Is.EqualTo((ExitReason.OutOfMemory, 1)));
        Assert.That(detail, Does.StartWith("OutOfMemoryException"));
    }

    private async Task<(ExitReason Reason, int Crashes, string Detail)> Run(Action<ServiceProcess> end)
    {
        using ServiceProcess service = Start();
        RunHistory history = Ground().ReadStatus(1).Recovery!.Value.History;
        end(service);
        await ExitOf(service);
        return (history.LastExit.Reason, history.Crashes, history.LastExit.DetailText);
    }

    private async Task RunToItsEnd(string[] arguments, Dictionary<string, string> environment)
    {
        using ServiceProcess service = Start(arguments, environment);
        await ExitOf(service);
    }
}
