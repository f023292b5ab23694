using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class RotateKeysCommandTests
{
    private static readonly KeyRing NewKeys = new([.. Enumerable.Repeat((byte)7, KeyRing.KeyBytes)], [.. Enumerable.Repeat((byte)8, KeyRing.KeyBytes)]);

    [TestCase(0)]
    [TestCase(0.3)]
    public async Task AClusterInContactRotatesInOneRunWhichCanBeRepeated(double loss)
    {
        using var room = new ControlRoom(new() { GroundLoss = loss });

        Assert.That(await Rotate(room, "--plan PLAN --node 1,2,3 --timeout 60"), Is.EqualTo((0, "retire")));
        File.Delete(room.Folder.PathOf("new.key.rotation"));
        Assert.That(await Rotate(room, "--timeout 60"), Is.EqualTo((0, "retire")));

        Assert.That((await room.Run("send no-op --node 1")).Error, Does.Contain("another ground key"));
        await AssertClusterTalks(room);
    }

    [Test]
    public async Task SatellitesSeenOneAtATimeRotateOverSeveralPasses()
    {
        using var room = new ControlRoom();
        var steps = new List<string?>();
        foreach (int node in (int[])[1, 2, 3, 1, 2, 3, 1])
        {
            steps.Add((await Rotate(room, $"--node {node}")).Finished);
            await room.Run($"send add-task --lat-deg 0 --lon-deg {steps.Count} --node 1");
            room.Cluster.PowerOn(room.Cluster.Satellites[node - 1]);
            room.Cluster.Agree();
        }

        Assert.That(steps, Is.EqualTo(["none", "none", "stage", "stage", "use", "use", "retire"]));
        await AssertClusterTalks(room);
    }

    [Test]
    public async Task AMemberOutOfContactIsLeftBehindOnlyOnPurpose()
    {
        using var room = new ControlRoom();
        room.Cluster.Satellites[2].PowerOff();

        Assert.That(await Rotate(room), Is.EqualTo((1, "none")));
        Assert.That(await Rotate(room, "--leave-out 9"), Is.EqualTo((1, "none")));
        Assert.That(room.Cluster.Satellites.Take(2).Select(each => each.Events.Count(raised => raised.Describe().Contains("use-key", StringComparison.Ordinal))), Is.All.Zero);
        Assert.That(await Rotate(room, "--plan PLAN --leave-out cy"), Is.EqualTo((0, "retire")));

        room.Cluster.PowerOn(room.Cluster.Satellites[2]);
        Assert.That(await Rotate(room, "--node 3"), Is.EqualTo((0, "retire")));
        room.Cluster.Agree();
    }

    [Test]
    public async Task AStepLeavesBothKeysGood()
    {
        using var room = new ControlRoom();
        foreach (string step in (string[])["stage", "use"])
        {
            room.KeysPath = room.Folder.PathOf("flight.key");
            Assert.That(await Rotate(room, $"--step {step}"), Is.EqualTo((0, step)));
            await room.Succeed("send no-op --node 1,2,3");
            room.KeysPath = room.Folder.PathOf("new.key");
            await room.Succeed("send no-op --node 1,2,3");
        }
    }

    [Test]
    public async Task ANodeThatCannotStoreTheKeysHoldsTheRotationUp()
    {
        using var room = new ControlRoom();
        room.Cluster.Satellites[1].Disk.IsFailing = true;
        Assert.That(await Rotate(room), Is.EqualTo((1, "none")));
    }

    [Test]
    public async Task ANodeThatHasLostItsStorageIsStagedAgain()
    {
        using var room = new ControlRoom();
        await Rotate(room, "--step stage");
        room.Cluster.Satellites[1].Disk = new SimulatedDisk();
        room.Cluster.PowerOn(room.Cluster.Satellites[1]);

        Assert.That(await Rotate(room), Is.EqualTo((0, "retire")));
        await AssertClusterTalks(room);
    }

    [Test]
    public async Task WithoutAPlanTheOperatorMustSayWhoBelongs()
    {
        using var room = new ControlRoom(uplink: false);
        ToolRun run = await room.Run("rotate-keys --new-keys", room.Folder.Write("new.key", KeyFile.Format(NewKeys)));

        Assert.That(run.ExitCode, Is.EqualTo(1));
        Assert.That(run.Error, Does.Contain("none knows who belongs"));
        Assert.That(await Rotate(room, "--node 1,2,3"), Is.EqualTo((0, "retire")));
    }

    [TestCase("")]
    [TestCase("null")]
    [TestCase("""{ "keys": "other", "nodes": { "2": { "finished": "retire" }, "3": { "finished": "retire" } } }""")]
    public async Task ADamagedOrForeignProgressFileCountsForNothing(string text)
    {
        using var room = new ControlRoom();
        room.Folder.Write("new.key.rotation", text);
        Assert.That(await Rotate(room, "--node 1 --plan PLAN"), Is.EqualTo((1, "none")));
    }

    private static async Task<(int ExitCode, string? Finished)> Rotate(ControlRoom room, string options = "")
    {
        ToolRun run = await room.Run($"rotate-keys --json {options}".Trim(), "--new-keys", room.Folder.Write("new.key", KeyFile.Format(NewKeys)));
        Assert.That(run.Out, Is.Not.Empty, run.Error);
        return (run.ExitCode, run.Json.GetProperty("finished").GetString());
    }

    private static async Task AssertClusterTalks(ControlRoom room)
    {
        room.KeysPath = room.Folder.PathOf("new.key");
        room.Cluster.Agree();
        await room.Succeed("send add-task --lat-deg 0 --lon-deg 99 --node 2");
        room.Cluster.RunFor(Clusters.Minute);
        room.Cluster.Agree();
        Assert.That(room.Cluster.Satellites.Select(each => each.Node!.CountersOf(SimulatedSatellite.Crosslink)[DropCause.WrongKey]), Is.All.Zero);
    }
}
