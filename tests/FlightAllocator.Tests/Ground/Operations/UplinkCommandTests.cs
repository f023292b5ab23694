using System.Text.Json;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

[NonParallelizable] // It writes to the shelf of plans that all tests share.
internal sealed class UplinkCommandTests
{
    private const string Libreville = "  - { name: Libreville, lat_deg: 0.4, lon_deg: 9.5 }";

    private static readonly ClusterSettings Roomy = new() { Limits = new Limits { Satellites = 3, Tasks = 8, AddedTasks = 48, Bundle = 256, Hours = 3, Blackouts = 1 } };

    [TestCase(1777, 200)]
    [TestCase(4000, 64)]
    public async Task OneMoreTargetAmongFourThousandGoesUpInUnderAKilobyte(int row, int payloadBytes)
    {
        using var folder = new ScratchFolder();
        Plan plan = LargePlans.Orbital(1, 4000);
        var cluster = new SimulatedCluster(plan, new() { Limits = Limits.Default });
        string keys = folder.Write("flight.key", KeyFile.Format(Wire.Keys));
        async Task<(JsonElement Json, int Bytes)> Uplink(Plan sent)
        {
            File.WriteAllBytes(folder.PathOf("day.plan"), PlanFile.Encode(Named(sent)));
            var antenna = new Antenna(cluster, 1);
            ToolRun run = await ToolRun.Of(
                terminal => [UplinkCommand.Create(terminal, antenna, folder.PathOf("shelf"))],
                ["uplink", folder.PathOf("day.plan"), "--json", "--link", "simulated", "--keys", keys, "--mtu", $"{payloadBytes}"]);
            Assert.That(run.ExitCode, Is.Zero, run.Error);
            return (run.Json, antenna.Sent.Sum(frame => frame.Length));
        }

        int whole = (await Uplink(plan)).Bytes;
        cluster.Agree();
        (JsonElement json, int revised) = await Uplink(plan.WithTargetAt(row));

        Assert.That(whole, Is.GreaterThan(30_000));
        Assert.That(revised, Is.LessThan(1000).And.EqualTo(json.GetProperty("link_bytes").GetInt32()), "every frame, from the search for nodes to the last status");
        Assert.That(cluster.Satellites[0].Node!.PlanId, Is.EqualTo(PlanOption.IdOf(Named(plan.WithTargetAt(row)))));
    }

    [Test]
    public async Task ARevisionSaysWhatIsKeptAndGoneAndLeavesTheWaitingPlan()
    {
        using ControlRoom room = await Flying();
        string today = Hex(room.Plan);
        string tomorrow = (await room.Succeed("uplink --json", Edited(room, "2026-06-21", "2026-06-22"))).Json.GetProperty("plan").GetString()!;

        ToolRun run = await room.Succeed("uplink", Edited(room, "  - { name: Nairobi, lat_deg: -1.3, lon_deg: 36.8, sensor: radar }", Libreville));

        Assert.That(run.Out, Does.StartWith($"""
            On nodes 1, 2, 3, this is a revision of plan {today}.
              Tasks     3 shared, 1 new, 1 gone (Nairobi)
              Kept      committed observations, which tasks are done, which are cancelled, cloud estimates, corrected positions, added tasks, the storage used, the battery's charge, the count against bundle_limit
              Lost      what is known of the tasks that are gone
              Waiting   plan {tomorrow} goes on waiting
              Uplink    the difference from plan {today}:
            """));
        Assert.That((run.Error, (await room.Status(1)).GetProperty("next_plan").GetString()), Is.EqualTo(("", tomorrow)));
    }

    [Test]
    public async Task TheNextPlanSaysThatItReplacesTheWaitingOneAndWhoIsLeftOut()
    {
        using ControlRoom room = await Flying();
        string tomorrow = Edited(room, "2026-06-21", "2026-06-22");
        await room.Succeed("uplink", tomorrow);
        File.WriteAllLines(tomorrow, File.ReadAllLines(tomorrow).Where(line => !line.Contains("name: cy", StringComparison.Ordinal)).Append(Libreville));

        JsonElement forecast = ChangeIn(await room.Succeed("uplink --json --dry-run --node 1", tomorrow));
        JsonElement change = ChangeIn(await room.Succeed("uplink --json --node 1", tomorrow));

        Assert.That(change.GetRawText(), Is.EqualTo(forecast.GetRawText()));
        Assert.That((change.GetProperty("kind").GetString(), change.GetProperty("waiting_plan").GetProperty("fate").GetString()), Is.EqualTo(("next", "replaced")));
        Assert.That(Texts(change, "left_out"), Is.EqualTo(["cy"]));
        Assert.That(Texts(change, "kept"), Is.EqualTo(["committed", "added_tasks", "battery"]));
    }

    [Test]
    public async Task AfreshIsAChoiceMadeWhenThePlanIsBuilt()
    {
        using ControlRoom room = await Flying();
        string path = room.Folder.PathOf("afresh.plan");

        ToolRun built = await ToolRun.Of("plan", "build", room.PlanPath, "--afresh", "-o", path);
        JsonElement change = ChangeIn(await room.Succeed("uplink --json --node 1", path));

        Assert.That(built.Out, Does.Contain("Afresh      as a revision, it forgets"));
        Assert.That((await ToolRun.Of("plan", "show", path, "--json")).Json.GetProperty("afresh").GetBoolean(), Is.True);
        Assert.That((await ToolRun.Of("plan", "show", room.PlanPath, "--json")).Json.GetProperty("afresh").GetBoolean(), Is.False);
        Assert.That(change.GetProperty("kind").GetString(), Is.EqualTo("afresh"));
        Assert.That(Texts(change, "lost"), Is.EqualTo(["done", "cancelled", "clouds", "positions", "added_tasks", "bundle_count"]));
    }

    [Test]
    public async Task ABaseThatIsNotAtHandIsNamedAndCanBeGiven()
    {
        using var room = new ControlRoom(Roomy);
        string revision = Edited(room, "targets:", $"targets:\n{Libreville}");

        ToolRun without = await room.Succeed("uplink --dry-run --node 1", revision);
        ToolRun given = await room.Succeed("uplink --dry-run --node 1 --base PLAN", revision);
        File.WriteAllBytes(room.Folder.PathOf("monday.plan"), PlanFile.Encode(room.Plan));
        ToolRun beside = await room.Succeed("uplink --dry-run --node 1", revision);

        Assert.That(without.Out, Does.Match($"^On node 1, plan {Hex(room.Plan)} runs, and is not at hand to compare with; give its file with --base.\n  Uplink    the whole plan"));
        Assert.That(given.Out, Does.Contain("4 shared, 1 new, 0 gone").And.Contain("Lost      nothing\n  Numbers   any added tasks get new ones").And.EndWith("Nothing was sent.\n").And.EqualTo(beside.Out));
        Assert.That((await room.Status(1)).GetProperty("plan").GetString(), Is.EqualTo(Hex(room.Plan)));
        Assert.That(room.Folder.PathOf("shelf"), Does.Not.Exist);
    }

    [Test]
    public async Task AWaitingPlanThatIsLostUnforeseenIsWarnedOf()
    {
        using var room = new ControlRoom(Roomy);
        room.Cluster.Uplink(new Plan(room.Plan.Plan.Header with { StartUnixMilliseconds = room.Plan.Plan.Header.StartUnixMilliseconds + LargePlans.Day }, room.Plan.Plan.Satellites, []));

        ToolRun run = await room.Succeed("uplink --node 1", Edited(room, "2026-06-21", "2026-06-22"));

        Assert.That(run.Out, Does.Contain("may be replaced"));
        Assert.That(run.Error, Does.Match("^warning: node 1 no longer holds plan [0-9a-f]{8}, which was waiting"));
    }

    [Test]
    public async Task ADryRunForetellsARefusal()
    {
        using ControlRoom room = await Flying();
        await room.Succeed("uplink", Edited(room, "duration_h: 3", "duration_h: 3\nrevision: 9"));

        ToolRun foretold = await room.Run("uplink PLAN --node 1 --dry-run");
        ToolRun refused = await room.Run("uplink PLAN --node 1");

        Assert.That((foretold.ExitCode, refused.ExitCode), Is.EqualTo((1, 1)));
        Assert.That(foretold.Error.Replace("would refuse", "refused", StringComparison.Ordinal), Is.EqualTo(refused.Error).And.Contain("older"));
    }

    [Test]
    public async Task ASilentNodeIsWaitedForOnceAndStopsNoOther()
    {
        using ControlRoom room = await Flying();
        room.Cluster.Satellites[0].PowerOff();
        long start = room.Cluster.NowMilliseconds;

        ToolRun run = await room.Run("uplink --node 1,2 --timeout 60", Edited(room, "targets:", $"targets:\n{Libreville}"));

        Assert.That((run.ExitCode, room.Cluster.NowMilliseconds - start < 90_000), Is.EqualTo((1, true)));
        Assert.That(run.Out + run.Error, Does.Contain("Node 2 runs plan").And.Contain("error: a command to node 1 gets no answer"));
    }

    [Test]
    public void ANodeOfTheFirstReleaseKeepsNothingAndTakesNoDifference()
    {
        Plan running = LargePlans.Orbital(1, 100);
        var shelf = new PlanShelf(null);
        NodeStatus status = StatusReport.Read(File.ReadAllBytes(TestFiles.InRepository("tests/fixtures/v1/report-status.bin")))!.Summary with
        {
            PlanId = shelf.Add(Named(running)),
            NextPlanId = shelf.Add(Named(running.ADayLater())),
        };
        Outlook For(Plan plan) => new Forecaster(plan, new PlanOffer(1, 1, LargePlans.Start), shelf).For(1, status);
        Plan afresh = running.WithTargetAt(0);
        afresh.Header = afresh.Header with { IsAfresh = true };

        Outlook outlook = For(running.WithTargetAt(0));

        Assert.That((outlook.Kind, outlook.Base, outlook.WaitingFate), Is.EqualTo((ChangeKind.Revision, (PlanComparison?)null, WaitingFate.Replaced)));
        Assert.That(outlook.Kept, Is.EqualTo([Known.Committed]));
        Assert.That(For(afresh).Verdict, Is.EqualTo(new PlanVerdict(PlanFault.UnknownVersion, 1)));
    }

    [Test]
    public void ANewAllocationIsBlamedOnlyWhereKeepingTheOldWouldHelp()
    {
        static Plan Allocated(Plan plan, ulong seed)
        {
            var random = new SeededRandom(seed);
            Plan allocated = plan.With(tasks => tasks.Select(task => task with { FirstOwner = random.Below(8), FirstStartSeconds = random.Below(3600) }));
            allocated.Header = allocated.Header with { FirstAllocation = FirstAllocation.Ground, CrosslinkRangeKm = 2000 };
            return allocated;
        }

        Plan old = Allocated(LargePlans.Orbital(8, 1000), 1);
        int? Saving(Plan plan) => new PlanComparison(Named(old), plan).BytesWithOldAllocation();

        Assert.That(Saving(Allocated(old.WithTargetAt(500), 2)), Is.LessThan(300));
        Assert.That(Saving(old.WithTargetAt(500)), Is.Null);
        Assert.That(Saving(Allocated(old.ADayLater(), 2)), Is.Null);
    }

    [Test]
    public async Task BuildCanReviseTheFileThatItOverwrites()
    {
        using var room = new ControlRoom(Roomy, uplink: false);
        string mission = Edited(room, "targets:", "crosslink: { range_km: 2000 }\ntargets:");
        string path = room.Folder.PathOf("day.plan");
        await ToolRun.Of("plan", "build", mission, "-o", path);
        File.AppendAllText(mission, $"\n{Libreville}\n  - {{ name: Pole, lat_deg: 90, lon_deg: 0 }}");

        ToolRun run = await ToolRun.Of("plan", "build", mission, "-o", path, "--revises", path);

        Assert.That(run.Out, Does.Contain("4 shared, 2 new, 0 gone").And.Contain("same owner and start as before: 4 of 5").And.Contain("given to nobody: Pole"));
        Assert.That(PlanFile.Decode(File.ReadAllBytes(path)).TaskNames, Has.Count.EqualTo(6));
    }

    private static async Task<ControlRoom> Flying()
    {
        var room = new ControlRoom(Roomy, uplink: false);
        Assert.That((await room.Succeed("uplink PLAN --node 1,2,3")).Out, Does.StartWith("Node 1 runs plan"));
        return room;
    }

    private static string Edited(ControlRoom room, string old, string text) =>
        room.Folder.Write("edited.yaml", File.ReadAllText(room.PlanPath).Replace(old, text, StringComparison.Ordinal));

    private static NamedPlan Named(Plan plan) =>
        new("day", plan, [.. plan.Satellites.ToArray().Select(satellite => $"s{satellite.Address}")], [.. Enumerable.Range(0, plan.Tasks.Length).Select(task => $"t{task}")], []);

    private static string Hex(NamedPlan plan) => $"{PlanOption.IdOf(plan):x8}";

    private static JsonElement ChangeIn(ToolRun run) => run.Json.GetProperty("nodes")[0].GetProperty("change");

    private static IEnumerable<string?> Texts(JsonElement change, string name) => change.GetProperty(name).EnumerateArray().Select(each => each.GetString());
}
