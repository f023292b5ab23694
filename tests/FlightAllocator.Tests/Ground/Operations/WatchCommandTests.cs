using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class WatchCommandTests
{
    [TestCase(0)]
    [TestCase(0.3)]
    public async Task EachEventIsPrintedOnceAcrossAnOutage(double loss)
    {
        using var room = new ControlRoom(new() { GroundLoss = loss });
        (SimulatedCluster cluster, SimulatedSatellite satellite) = (room.Cluster, room.Cluster.Satellites[0]);
        cluster.At(cluster.NowMilliseconds + 100_000, satellite.PowerOff);
        cluster.At(cluster.NowMilliseconds + 200_000, () => cluster.PowerOn(satellite));

        JsonElement[] lines = ControlRoom.Lines(await room.Succeed("watch --node 1 --duration 900 --json"));

        IEnumerable<JsonElement> Of(string type) => lines.Where(line => line.GetProperty("type").GetString() == type);
        Assert.That(Of("event").Select(line => line.GetProperty("event").GetProperty("text").GetString()), Is.EqualTo(satellite.Events.Select(raised => raised.Describe())));
        Assert.That((Of("silent").Count(), Of("reboot").Count(), Of("gap").Count()), Is.EqualTo((1, 1, 0)));
        Assert.That(Of("state").Count(), Is.InRange(2, 8));
        Assert.That(Of("state").Last().GetProperty("status").GetProperty("state").GetString(), Is.EqualTo("agreed"));
    }

    [Test]
    public async Task ANodeThatRisesLaterIsFoundAndTasksGoByName()
    {
        using var room = new ControlRoom();
        room.Cluster.RunFor(9 * Clusters.Hour);
        room.Cluster.Satellites[2].PowerOff();
        room.Cluster.At(room.Cluster.NowMilliseconds + 30_000, () => room.Cluster.PowerOn(room.Cluster.Satellites[2]));

        ToolRun run = await room.Succeed("watch --duration 120 --plan PLAN");

        Assert.That(run.Out, Does.Match(@"2026-06-21T03:\S+  Node 3 \(cy\)  Node 3 started, in epoch 2").And.Contain("is done (Quito)"));
    }

    [Test]
    public async Task NobodyAnsweringIsAFailure()
    {
        using var room = new ControlRoom(new() { GroundLoss = 1 }, uplink: false);
        ToolRun run = await room.Run("watch --duration 60");
        Assert.That((run.ExitCode, run.Out), Is.EqualTo((1, "")));
    }

    [Test]
    public void OverwrittenEventsAreCounted()
    {
        using var room = new ControlRoom();
        var watch = new NodeWatch(room.Cluster.Station, 1);
        int seen = watch.Look().Events.Count;
        for (int command = 0; command < 140; command++)
        {
            room.Cluster.Station.Command(1, Opcode.CancelTask, 999);
            room.Cluster.RunFor(20_000);
        }

        NodeNews news = watch.Look();

        Assert.That((news.Rebooted, news.Events.Count, news.LostEvents), Is.EqualTo((false, 128, room.Cluster.Satellites[0].Events.Count - seen - 128L)));
        Assert.That(news.LostEvents, Is.GreaterThanOrEqualTo(12));
    }

    [TestCase(60_000)]
    [TestCase(0)]
    public void ARebootIsNoticedThoughUptimeAndEventsHaveRisen(int pauseMilliseconds)
    {
        using var room = new ControlRoom(uplink: false);
        var watch = new NodeWatch(room.Cluster.Station, 1);
        watch.Look();
        room.Cluster.RunFor(pauseMilliseconds);
        room.Cluster.PowerOn(room.Cluster.Satellites[0]);
        room.Cluster.RunFor(pauseMilliseconds);
        room.Cluster.Station.Command(1, Opcode.CancelTask, 0);

        NodeNews news = watch.Look();

        Assert.That(news.Rebooted, Is.True);
        Assert.That(news.Events.Select(raised => raised.Number), Is.EqualTo([0L, 1L]));
    }
}
