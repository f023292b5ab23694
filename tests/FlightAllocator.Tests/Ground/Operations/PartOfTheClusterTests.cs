using System.CommandLine;
using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

/// <summary>What the tool says with one satellite of three in view.</summary>
[NonParallelizable] // It writes to the shelf of plans that all tests share.
internal sealed class PartOfTheClusterTests
{
    private const string ByGround = "crosslink: { range_km: 20000 }\n";

    [TestCase("", "node 2 and node 3")]
    [TestCase(" --plan PLAN", "node 2 (bob) and node 3 (cy)")]
    public async Task SendToAllNamesThoseThatItDidNotReach(string plan, string named)
    {
        using ControlRoom room = Seeing(1);

        ToolRun run = await room.Run($"send hold --all --json{plan}");

        Assert.That(run.ExitCode, Is.EqualTo(1));
        Assert.That(run.Error, Does.Contain($"error: hold did not reach {named}"));
        Assert.That(run.Json.GetProperty("nodes").EnumerateArray().Select(node => node.GetProperty("accepted").GetBoolean()), Is.EqualTo([true, false, false]));
        Assert.That(Numbers(run.Json, "unreached"), Is.EqualTo([2, 3]));
    }

    [Test]
    public async Task SendToAllSucceedsWithAllInViewAndSaysIfNobodyKnowsTheMembers()
    {
        using ControlRoom whole = new(), planless = new(uplink: false);

        Assert.That((await whole.Succeed("send hold --all")).Error, Is.Empty);
        Assert.That((await planless.Succeed("send hold --all")).Error, Does.Contain("none knows who belongs"));
    }

    [TestCase("status")]
    [TestCase("send reset-counters")]
    [TestCase("uplink --plan PLAN")]
    [TestCase("log")]
    [TestCase("log --plan PLAN")]
    [TestCase("schedule --format csv")]
    public async Task ACommandForThoseInViewSaysWhomItLeftOut(string command)
    {
        using ControlRoom room = Seeing(1);

        Assert.That((await room.Succeed(command)).Error, Does.Match(@"warning: .*node 2( \(bob\))? and node 3"));
    }

    [Test]
    public async Task AScheduleOfPartOfTheClusterSaysSoAndWhatTheClusterHolds()
    {
        using ControlRoom room = Seeing(2);
        int own = room.Cluster.Satellites[1].Node!.Schedule.Length;

        ToolRun text = await room.Succeed("schedule PLAN");
        JsonElement json = (await room.Succeed("schedule --json")).Json;

        Assert.That(text.Out, Does.Not.Contain("Agreed:").And.Contain($"Only part of the cluster (bob), agreed: {own} task").And.Contain("Not read: node 1 (ann) and node 3 (cy)"));
        Assert.That(text.Out, Does.Contain("the cluster holds 4 of 4 tasks"));
        Assert.That((json.GetProperty("agreed").GetBoolean(), json.GetProperty("observations").GetArrayLength()), Is.EqualTo((true, own)));
        Assert.That(Numbers(json.GetProperty("cluster"), "unread"), Is.EqualTo([1, 3]));
        room.Link = room.Cluster.GroundLink;
        Assert.That((await room.Succeed("schedule --plan PLAN")).Out, Does.Contain("Agreed: 3 satellites, 4 of 4 tasks"));
    }

    [TestCase("")]
    [TestCase(ByGround)]
    public async Task OneNodeTellsWhoHoldsWhat(string allocation)
    {
        using var room = new ControlRoom(more: allocation);
        JsonElement[] own = [.. (await room.Succeed("schedule PLAN --json")).Json.GetProperty("observations").EnumerateArray()];
        room.Link = new Antenna(room.Cluster, 2);

        JsonElement[] told = [.. (await room.Succeed("schedule PLAN --cluster --json")).Json.GetProperty("observations").EnumerateArray()];

        Assert.That(told.Select(Holder), Is.EquivalentTo(own.Select(Holder)).And.Not.Empty);
        foreach (JsonElement each in told)
        {
            DateTimeOffset exact = own.Single(other => Holder(other) == Holder(each)).GetProperty("start").GetDateTimeOffset();
            double? early = each.GetProperty("start").ValueKind == JsonValueKind.Null ? null : (exact - each.GetProperty("start").GetDateTimeOffset()).TotalSeconds;
            Assert.That(early, allocation == ByGround ? Is.InRange(0, 3 * 3600.0 / 4096) : Is.Null);
        }
    }

    [TestCase("")]
    [TestCase(ByGround)]
    public async Task TheClustersViewTellsCommittedDoneAndClosedTasksApart(string allocation)
    {
        using var room = new ControlRoom(more: allocation);
        Observation first = room.Cluster.Satellites[0].Node!.Schedule[0];
        int cancelled = first.Task == 0 ? 1 : 0;
        await room.Succeed($"send cancel-task --task {cancelled} --node 3");
        async Task<JsonElement> ViewAt(double seconds)
        {
            room.Cluster.RunFor(room.Plan.Plan.Header.StartUnixMilliseconds + (long)(1000 * seconds) - room.Cluster.UnixMilliseconds);
            return (await room.Succeed("schedule --cluster --json --node 1")).Json;
        }

        Assert.That((await ViewAt(first.StartSeconds - 10)).GetProperty("observations").EnumerateArray().Select(Holder), Does.Contain($"node 1: task {first.Task} committed"));
        JsonElement later = await ViewAt(first.EndSeconds + 60);
        Assert.That(later.GetProperty("observations").EnumerateArray().Select(Holder), Does.Contain($"node 1: task {first.Task} done"));
        Assert.That(later.GetProperty("closed").EnumerateArray().Select(task => task.GetString()), Is.EqualTo([$"task {cancelled}"]));
    }

    [Test]
    public async Task AddedTasksAreListedAndExportedWithTheirPlaces()
    {
        using var room = new ControlRoom();
        int task = (await room.Succeed("send add-task --node 3 --lat-deg 0.7 --lon-deg -50.1 --json")).Json.GetProperty("nodes")[0].GetProperty("task").GetInt32();
        room.Cluster.RunFor(Clusters.Minute);
        string holder = room.Plan.SatelliteNames[room.Cluster.Satellites.Single(each => each.Node!.Holdings.Contains(task)).Index];

        Assert.That((await room.Succeed("schedule PLAN --added --node 1")).Out, Does.Match($@"task {task} +0.7, -50.1 +cy +{holder} +- +planned").And.Not.Contain("Quito"));
        Assert.That((await room.Succeed("schedule PLAN")).Out, Does.Contain($"Task {task} was added through cy, at 0.7, -50.1.").And.Contain("4 of 4 tasks and 1 added,"));
        await room.Succeed("schedule PLAN --report", room.Folder.PathOf("report.html"));
        JsonElement drawn = ReportData.In(await File.ReadAllTextAsync(room.Folder.PathOf("report.html"))).GetProperty("added")[0];
        Assert.That((drawn.GetProperty("task").GetInt32(), drawn.GetProperty("x").GetDouble(), drawn.GetProperty("y").GetDouble()), Is.EqualTo((task, -50.1, 0.7)));
        foreach (string view in (string[])["", " --cluster"])
        {
            Assert.That((await room.Succeed($"schedule PLAN --format csv{view}")).Out, Does.Match($"{holder},task {task},.*,0.7,-50.1\n"));
            JsonElement feature = (await room.Succeed($"schedule PLAN --format geojson{view}")).Json.GetProperty("features").EnumerateArray()
                .Single(each => each.GetProperty("properties").GetProperty("task").GetString() == $"task {task}");
            Assert.That(feature.GetProperty("geometry").GetProperty("coordinates").EnumerateArray().Select(each => each.GetDouble()), Is.EqualTo([-50.1, 0.7]));
            JsonElement added = (await room.Succeed($"schedule --json{view}")).Json.GetProperty("added_tasks")[0];
            Assert.That((added.GetProperty("number").GetInt32(), added.GetProperty("through").GetString(), added.GetProperty("lat_deg").GetDouble()), Is.EqualTo((task, "node 3", 0.7)));
        }
    }

    [Test]
    public async Task ATaskInASlotThatIsUsedAgainIsListedUnderItsOwnNumber()
    {
        using var room = new ControlRoom(more: "added_tasks_per_satellite: 1\n");
        async Task<int> Add(int longitude) => (await room.Succeed($"send add-task --node 3 --lat-deg 0 --lon-deg {longitude} --json")).Json.GetProperty("nodes")[0].GetProperty("task").GetInt32();
        int first = await Add(10);
        await room.Succeed($"send cancel-task --task {first}");
        room.Cluster.RunFor(Clusters.Hour);
        int second = await Add(20);
        room.Cluster.RunFor(Clusters.Minute);

        JsonElement added = (await room.Succeed("schedule --cluster --json --node 1")).Json.GetProperty("added_tasks").EnumerateArray().Single();

        Assert.That(second, Is.Not.EqualTo(first));
        Assert.That((added.GetProperty("number").GetInt32(), added.GetProperty("lon_deg").GetDouble(), added.GetProperty("state").GetString()), Is.EqualTo((second, 20.0, "planned")));
    }

    [Test]
    public async Task AFailedObservationIsInTheScheduleWithItsCause()
    {
        using var room = new ControlRoom();
        Observation first = room.Cluster.Satellites[0].Node!.Schedule[0];
        room.Cluster.RunFor(room.Plan.Plan.Header.StartUnixMilliseconds + (long)(1000 * first.StartSeconds) + 1000 - room.Cluster.UnixMilliseconds);
        await room.Succeed($"send report-failed --node 1 --task {first.Task}");

        Assert.That((await room.Succeed("schedule PLAN")).Out, Does.Match($@"ann +{room.Plan.TaskNames[first.Task]} +2026\S+ .* failed +reported"));
    }

    [Test]
    public async Task AnObservationFromBeforeARevisionKeepsItsName()
    {
        // All tests share one shelf, so this plan must be no other test's.
        using var room = new ControlRoom(more: "revision: 77\n");
        Observation first = room.Cluster.Station.ReadSchedule(1).Observations[0];
        room.Cluster.RunFor(room.Plan.Plan.Header.StartUnixMilliseconds + (long)(1000 * first.StartSeconds) + 1000 - room.Cluster.UnixMilliseconds);
        await room.Succeed($"send report-failed --node 1 --task {first.Task}");
        PlanShelf.Open().Keep(room.Plan);

        room.Cluster.UplinkAndAgree(LogDesk.Revised(room.Plan, revision: 78).Plan);

        Assert.That((await room.Succeed("schedule")).Out, Does.Contain($"{room.Plan.TaskNames[first.Task]} of plan {PlanOption.IdOf(room.Plan):x8}"));
    }

    [Test]
    public async Task AReportUnderAnotherPlanSaysWhichToGive()
    {
        using var room = new ControlRoom();
        room.Cluster.UplinkAndAgree(LogDesk.Revised(room.Plan, revision: 1).Plan);

        ToolRun run = await room.Run("send report-failed --plan PLAN --node 1 --task Quito");

        Assert.That(run.Error, Does.Contain("runs another plan").And.Contain("the very plan or revision"));
    }

    [Test]
    public void WhatCameToNothingOrWasCarriedOverIsPrintedButNotScored()
    {
        var schedule = new ScheduleReport(new(NodeState.Agreed, 7, 0, 0), [new Observation(0, 10, 20, 1.5)])
        {
            Others = [new(7, 1, 1000, 2000, ObservationState.Dropped, OutcomeCause.OnHold, 1.5f, 2.5f), new(6, 0, 3000, 4000, ObservationState.Committed, OutcomeCause.None, 3, 4)],
        };
        var result = new ClusterResult(null, [new SatelliteResult(1, schedule)]);
        using StringWriter text = new(), json = new();

        ResultPrinter.WriteTable(new(text, TextWriter.Null), result);
        ResultPrinter.WriteJson(new(json, TextWriter.Null), result);

        Assert.That(text.ToString(), Does.Match(@"task 1 +1970\S+ +1.5, 2.5 +dropped +on hold").And.Contain("task 0 of plan 00000006").And.Contain("1 task, score 1.5, 0 conflicts"));
        Assert.That(
            JsonElement.Parse(json.ToString()).GetProperty("others").EnumerateArray().Select(each => (each.GetProperty("cause").GetString(), each.GetProperty("carried_over").GetBoolean())),
            Is.EqualTo([("on_hold", false), ((string?)null, true)]));
    }

    [Test]
    public async Task StatusTakesThePlanForItsNames()
    {
        using var room = new ControlRoom();

        Assert.That((await room.Succeed("status --plan PLAN --node ann")).Out, Does.Contain("1 (ann)").And.Not.Contain("bob").And.Not.Match(@"task \d at"));
    }

    [Test]
    public void EveryCommandThatOffersNamesTakesThePlanAndEveryLinkMayBeRepeated()
    {
        static IEnumerable<Command> Leaves(Command command) => command.Subcommands.Count == 0 ? [command] : command.Subcommands.SelectMany(Leaves);
        Command[] linked = [.. CommandList.Create(new(TextWriter.Null, TextWriter.Null)).SelectMany(Leaves).Where(command => command.Options.Any(option => option.Name == "--link"))];
        Command[] naming = [.. linked.Where(command => command.Options.Any(option => option.Name == "--node"))];

        Assert.That(naming, Has.Length.GreaterThan(CommandDictionary.All.Count(spec => !spec.IsInternal)));
        Assert.That(naming.Where(command => command.Options.All(option => option.Name != "--plan")).Select(command => command.Name), Is.Empty);
        Assert.That(linked.Where(command => command.Options.Single(option => option.Name == "--link").Arity.MaximumNumberOfValues == 1).Select(command => command.Name), Is.Empty);
    }

    private static ControlRoom Seeing(int node)
    {
        var room = new ControlRoom();
        room.Link = new Antenna(room.Cluster, node);
        return room;
    }

    private static IEnumerable<int> Numbers(JsonElement parent, string name) => parent.GetProperty(name).EnumerateArray().Select(each => each.GetInt32());

    private static string Holder(JsonElement observation) => $"{observation.GetProperty("satellite")}: {observation.GetProperty("task")} {observation.GetProperty("state")}";
}
