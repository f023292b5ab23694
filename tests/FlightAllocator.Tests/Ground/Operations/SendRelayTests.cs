using FlightAllocator.Client;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

/// <summary>The satellites are in a line, and only the first is in view.</summary>
internal sealed class SendRelayTests
{
    [Test]
    public async Task EachAcknowledgementIsPrinted()
    {
        using ControlRoom room = Line();

        ToolRun run = await room.Succeed("send hold --all --relay --plan PLAN");

        Assert.That(run.Out, Is.EqualTo("Node 1 (ann) accepted hold.\nNode 2 (bob) accepted hold.\nNode 3 (cy) accepted hold.\n"));
        Assert.That((await room.Succeed("send release-member --satellite 2 --relay")).Out, Does.Not.Contain("Node 2"));
    }

    [Test]
    public async Task AnAddresseeOutsideThePlanIsWarnedOf()
    {
        using ControlRoom room = Line();

        ToolRun run = await room.Run("send resume --relay --node 3,9");

        Assert.That(run.Error, Does.Contain("node 9 is not a member").And.Not.Contain("node 3 is not"));
    }

    [Test]
    public async Task ThoseThatDoNotAnswerAreNamedAndCanBeReadOnALaterPassFromAnotherSatellite()
    {
        using ControlRoom room = Line();
        room.Cluster.Satellites[2].PowerOff();

        ToolRun sent = await room.Run("send hold --all --relay --json");
        string id = sent.Json.GetProperty("relayed")[0].GetProperty("id").GetString()!;

        Assert.That(sent.ExitCode, Is.EqualTo(1));
        Assert.That(sent.Error, Does.Contain("no answer to hold from node 3").And.Contain($"flightalloc relayed {id}"));
        Assert.That(((await room.Run($"relayed {id}")).ExitCode, (await room.Run("relayed")).ExitCode), Is.EqualTo((1, 1)));

        room.Cluster.RunFor(Clusters.Hour);
        room.Cluster.PowerOn(room.Cluster.Satellites[2]);
        room.Cluster.RunFor(2 * Clusters.Minute);
        room.Link = new Antenna(room.Cluster, 2);

        Assert.That((await room.Succeed($"relayed {id}")).Out, Does.Contain("Node 3 accepted hold."));
        Assert.That((await room.Succeed("relayed --plan PLAN")).Out, Does.Match($@"{id} .* hold +all +in 10.\d+ h +ann, bob, cy"));
        Assert.That((await room.Succeed("relayed --json")).Json.GetProperty("commands").GetArrayLength(), Is.EqualTo(1));
        Assert.That((await room.Run("relayed 123")).Error, Does.Contain("no node in view holds"));
    }

    [Test]
    public async Task ALongTaskIsAddedOnceOverTheSmallestPacketsThoughTwoSatellitesAreGivenIt()
    {
        using ControlRoom room = Line(64);
        room.Link = new Antenna(room.Cluster, 1, 2);

        ToolRun run = await room.Succeed("send add-task --relay --node 3 --json --mtu 64 --plan PLAN --lat-deg 0.1 --lon-deg 20.1 --value 1e15 --duration-s 10.5 --half-life-h 1e15 "
            + "--release 2026-06-21T00:10:00.5Z --deadline 2026-06-21T02:50:00.5Z --sensor optical --min-sun-elevation-deg -89 --altitude-m 300 --data-mb 1e15");
        room.Cluster.RunFor(Clusters.Minute);

        int task = run.Json.GetProperty("nodes")[0].GetProperty("task").GetInt32();
        Assert.That(room.Cluster.Satellites.Select(each => (each.Node!.AddedTaskCount, each.Node.FindTask(task)?.AltitudeMeters)), Is.All.EqualTo((1, 300.0)));
    }

    [Test]
    public async Task EveryCommandOfSendCanBeRelayed()
    {
        using ControlRoom room = Line(64);
        room.Cluster.Uplink(Equator.After(room.Cluster.Plan));
        room.Cluster.RunFor(1000);
        foreach (string command in SendCommandTests.EveryCommand)
        {
            ToolRun run = await room.Run($"send {command} --relay --via 1 --node 3 --json --mtu 64");
            Assert.That(run.Out, Is.Not.Empty, $"{command}: {run.Error}");
            string? outcome = run.Json.GetProperty("nodes")[0].GetProperty("outcome").GetString();
            Assert.That((run.ExitCode, outcome), Is.EqualTo(SendCommandTests.OutcomeOf(command)), command);
        }

        Assert.That(room.Cluster.Satellites.Select(each => each.AllocatedBytes), Is.All.Zero);
    }

    [Test]
    public async Task ATasksNumberIsTiedToThePlanOfTheSatelliteInView()
    {
        using ControlRoom room = Line();

        await room.Succeed("send cancel-task --task 1 --node 3 --relay");

        Assert.That(room.Cluster.Station.ReadRelays(3).Entries.Single().Arguments, Is.EqualTo([1.0, room.Cluster.Satellites[0].Node!.PlanId!.Value]));
    }

    [Test]
    public async Task AFullTableIsAClearRefusal()
    {
        using ControlRoom room = Line();
        await room.Run($"send no-op --relay --wait 0 --node {string.Join(',', Enumerable.Range(10, RelayTable.MostOpen))}");

        ToolRun run = await room.Run("send hold --all --relay");

        Assert.That(run.ExitCode, Is.EqualTo(1));
        Assert.That(run.Error, Does.Contain("nothing was relayed: node 1's table of relayed commands is full"));
    }

    [TestCase("send hold --all --expires-h 1", "--expires-h goes with --relay")]
    [TestCase("send hold --all --relay --expires-h 1000", "--expires-h takes")]
    [TestCase("send hold --relay", "or give --all")]
    [TestCase("send add-task --lat-deg 0 --lon-deg 0 --relay", "exactly one node")]
    [TestCase("relayed tomorrow", "not the id")]
    [TestCase("schedule PLAN --plan PLAN", "not both")]
    [TestCase("schedule PLAN --cluster --report out.html", "excludes --cluster")]
    public async Task AMistakeIsExplained(string command, string problem)
    {
        using var room = new ControlRoom(uplink: false);

        ToolRun run = await room.Run(command);

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain(problem));
    }

    [Test]
    public async Task DecodeReadsARelayFromEndToEnd()
    {
        using var room = new ControlRoom(new() { Topology = Topology.Line(3) });
        var capture = new List<byte>();
        room.Cluster.Transmitted += (_, frame) => capture.AddRange(frame);
        room.Cluster.GroundLink.Carried += capture.AddRange;
        await room.Succeed("send set-sensor --working 0 --node 3 --via 1 --relay");
        await room.Succeed("schedule --cluster --node 1");
        await room.Succeed("send resume --node 1");
        string path = room.Folder.PathOf("pass.kiss");
        await File.WriteAllBytesAsync(path, [.. capture]);

        ToolRun run = await ToolRun.Of("decode", path, "--keys", room.KeysPath);

        Assert.That(run.Out, Does.Match(@"command \[signed\]: command relay, id \w+, left s 43200, .*relayed \(command set-sensor, to 3, expires \S+ working 0\)"));
        Assert.That(run.Out, Does.Contain("command piece [signed]").And.Match(@"relay notice \[signed\]: .*standing holds, .*acknowledgements \(address 3, outcome accepted\)"));
        Assert.That(run.Out, Does.Match("report relays, .*command set-sensor").And.Match("report cluster, .*members 1 2 3").And.Match("command resume, sent 2026").And.Contain("damage: none"));
    }

    private static ControlRoom Line(int maxPayloadBytes = 200)
    {
        var room = new ControlRoom(new() { Topology = Topology.Line(3), Channel = new() { MaxPayloadBytes = maxPayloadBytes } });
        room.Link = new Antenna(room.Cluster, 1);
        return room;
    }
}
