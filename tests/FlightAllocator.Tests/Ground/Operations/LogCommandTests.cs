using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Protocol.Reports.ObservationState;

namespace FlightAllocator.Tests.Ground.Operations;

[NonParallelizable] // It writes to the shelf of plans that all tests share.
internal sealed class LogCommandTests
{
    [Test]
    public async Task EachObservationIsGivenOnceInItsFinalStateAndNamedWhereItsPlanIs()
    {
        using var desk = new LogDesk();
        NamedPlan next = LogDesk.Revised(desk.Plan, 41, laterHours: 24);
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 5, Missed, OutcomeCause.Unreported), LogDesk.Outcome(desk.Plan, 0, 5), LogDesk.Outcome(next, 0, 5));
        desk.Enter(2, LogDesk.Outcome(desk.Plan, 2, 6, Failed), LogDesk.Outcome(desk.Plan, 2, 7, Dropped, OutcomeCause.OnHold), LogDesk.Outcome(desk.Plan, 9, 8));
        desk.Room.Cluster.Station.Command(3, Opcode.CancelTask, 0);

        JsonElement log = (await desk.Room.Succeed("log --json", desk.Save(desk.Plan))).Json;

        Assert.That(Rows(log, "observations", "address", "task", "start", "end", "state", "cause"), Is.EqualTo(
        [
            "1|Quito|2026-06-21T00:05:00Z|2026-06-21T00:05:10Z|done|reported",
            "2|São Tomé|2026-06-21T00:06:00Z|2026-06-21T00:06:10Z|failed|reported",
            "2|São Tomé|2026-06-21T00:07:00Z|2026-06-21T00:07:10Z|dropped|on_hold",
            "2|task 9|2026-06-21T00:08:00Z|2026-06-21T00:08:10Z|done|reported",
            "1|task 0|2026-06-22T00:05:00Z|2026-06-22T00:05:10Z|done|reported",
        ]));
        Assert.That(Rows(log, "observations", "plan", "satellite", "lat_deg", "lon_deg")[0], Is.EqualTo($"{PlanOption.IdOf(desk.Plan):x8}|ann|-0.2|-78.5"));
        Assert.That(Rows(log, "events", "address", "code", "severity"), Does.Contain("3|command_rejected|warning").And.Contain("1|started|information"));
        Assert.That((await desk.Room.Succeed("log --node 1,2")).Out, Does.Contain("5 observations: 3 done, 1 failed, 0 missed, 1 dropped. 0 entries lost.").And.Contain("on hold"));
    }

    [Test]
    public async Task PassesAreMergedFromWhereTheLastLeftOffAndARepeatAddsNothing()
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 10, 200);
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 5));
        desk.Enter(2, LogDesk.Outcome(desk.Plan, 1, 6));
        await desk.Pass();
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 5, Failed));
        int bytes = 0;
        desk.Room.Cluster.GroundLink.Carried += frame => bytes += frame.Length;

        JsonElement second = (await desk.Pass("--new", "--node", "2")).Json;
        int secondBytes = bytes;
        JsonElement third = (await desk.Pass()).Json;

        Assert.That(Rows(second, "observations", "address", "task", "state"), Is.EqualTo(["1|task 0|failed", "2|task 1|done"]));
        Assert.That(secondBytes, Is.LessThan(600));
        Assert.That(Rows(third, "nodes", "address", "new_entries"), Is.EqualTo(["1|0"]));
        Assert.That(desk.Sql("SELECT address, count(*) FROM observations GROUP BY address"), Is.EqualTo(["1|201", "2|1"]));
    }

    [Test]
    public async Task APassCutShortKeepsWhatItBroughtAndTheNextBringsTheRest()
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 10, 200);

        ToolRun cut = await desk.ShortPass();
        int brought = Rows(cut.Json, "observations", "task").Length;
        JsonElement rest = (await desk.Pass()).Json;

        Assert.That(cut.ExitCode, Is.EqualTo(1));
        Assert.That(brought, Is.InRange(20, 100));
        Assert.That(cut.Error, Does.Contain("gets no answer").And.Contain($"node 1 has {200 - brought} entries that the last pass did not bring"));
        Assert.That(Rows(rest, "nodes", "new_entries", "unread_entries"), Is.EqualTo([$"{200 - brought}|0"]));
        Assert.That(Rows(rest, "observations", "task_number"), Is.EqualTo(Enumerable.Range(10, 200).Select(task => $"{task}")));
    }

    [Test]
    public async Task AnInterruptedPassShowsWhatItBroughtAndWhatWasLost()
    {
        using var desk = new LogDesk();
        using var stop = new CancellationTokenSource();
        desk.EnterMany(1, 10, 4150);
        int frames = 0;
        desk.Room.Cluster.GroundLink.Carried += _ =>
        {
            if (++frames > 18)
            {
                stop.Cancel();
                stop.Token.ThrowIfCancellationRequested();
            }
        };

        ToolRun run = await ToolRun.Of(
            terminal => [LogCommand.Create(terminal, desk.Room.Link)],
            ["log", "--node", "1,2", "--new", "--json", "--archive", desk.Archive, "--link", "simulated", "--keys", desk.Room.KeysPath],
            stop.Token);

        Assert.That(run.ExitCode, Is.EqualTo(130));
        Assert.That(run.Json.GetProperty("lost_entries").GetInt32(), Is.Positive);
        Assert.That(Rows(run.Json, "observations", "task_number"), Is.Not.Empty.And.EqualTo(desk.Sql("SELECT task_number FROM observations ORDER BY start")));
    }

    [Test]
    public async Task ALogbookThatWrapsUnreadSaysHowMuchWasLostAndWhen()
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 1, 9);
        await desk.Pass();
        desk.EnterMany(1, 10, 4150);

        ToolRun run = await desk.ShortPass();

        Assert.That(Rows(run.Json, "gaps", "address", "entries", "reason", "after", "before"), Is.EqualTo(["1|86|overwritten|2026-06-21T00:09:00Z|2026-06-21T01:36:00Z"]));
        Assert.That(run.Json.GetProperty("lost_entries").GetInt32(), Is.EqualTo(86));
        Assert.That(Rows(run.Json, "observations", "task_number")[8..10], Is.EqualTo(["9", "96"]));
        Assert.That(run.Error, Does.Contain("warning: node 1 lost 86 entries, overwritten before being read"));
    }

    [Test]
    public async Task ADamagedSegmentIsOneGap()
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 1, 99);
        desk.Satellite(1).Disk.Files["logbook.001"][40] ^= 1;
        desk.Reboot(1);

        JsonElement log = (await desk.Pass()).Json;

        Assert.That(Rows(log, "gaps", "entries", "reason"), Is.EqualTo(["32|damaged"]));
        Assert.That(Rows(log, "observations", "task"), Has.Length.EqualTo(67));
    }

    [Test]
    public async Task ADiskThatIsWipedOrPutBackFromACopyHidesNoLaterEntry([Values] bool isCopy, [Values(3, 40)] int later)
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 10, 10);
        SimulatedDisk disk = isCopy ? desk.Satellite(1).Disk.Clone() : new SimulatedDisk();
        desk.EnterMany(1, 20, 10);
        await desk.Pass();
        desk.Reboot(1, disk);
        desk.EnterMany(1, 30, later);

        await desk.Pass();
        JsonElement log = (await desk.Pass()).Json;

        Assert.That(Rows(log, "observations", "task_number"), Is.EqualTo(Enumerable.Range(10, 20 + later).Select(task => $"{task}")));
        Assert.That(Rows(log, "gaps", "reason"), Is.EqualTo(["wiped"]));
        Assert.That(Rows(log, "events", "code"), Is.EqualTo(["started", "started"]));
    }

    [Test]
    public async Task EntriesThatAFailingDiskHoldsBackAreCounted()
    {
        using var desk = new LogDesk();
        desk.Satellite(1).Disk.IsFailing = true;
        desk.EnterMany(1, 10, 5);
        desk.Room.Cluster.Station.Ask(1, Opcode.NoOp);

        Assert.That((await desk.Pass()).Error, Does.Contain("node 1 holds back 6 entries until its storage can be written"));
    }

    [Test]
    public async Task APlanGivenLaterNamesWhatIsThereAndIsRemembered()
    {
        using var desk = new LogDesk();
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 1, 5));
        await desk.Pass();

        await desk.Offline(desk.Save(desk.Plan));
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 6));
        await desk.Pass();

        Assert.That(
            desk.Sql("SELECT satellite, task, start, \"end\", state, lat_deg, lon_deg FROM observations ORDER BY start"),
            Is.EqualTo(["ann|Nairobi|2026-06-21T00:05:00.000Z|2026-06-21T00:05:10.000Z|done|-1.3|36.8", "ann|Quito|2026-06-21T00:06:00.000Z|2026-06-21T00:06:10.000Z|done|-0.2|-78.5"]));
        Assert.That(Rows((await desk.Offline("--json")).Json, "observations", "task"), Is.EqualTo(["Nairobi", "Quito"]));
    }

    [Test]
    public async Task APlanThatWasUplinkedFromHereNeedNotBeGiven()
    {
        using var desk = new LogDesk();
        NamedPlan uplinked = LogDesk.Revised(desk.Plan, 4242);
        PlanShelf.Open().Keep(uplinked);
        desk.Enter(1, LogDesk.Outcome(uplinked, 1, 5));

        Assert.That(Rows((await desk.Pass()).Json, "observations", "task"), Is.EqualTo(["Nairobi"]));
    }

    [Test]
    public async Task NamesStayTextAndWildValuesBreakNoFormat()
    {
        using var desk = new LogDesk();
        NamedPlan plan = desk.Plan with { TaskNames = ["=1+1", "'); DROP TABLE plans; --\u001b[2J", "c", "d"] };
        var wild = new ObservationOutcome(7, int.MaxValue, long.MaxValue - 5, long.MaxValue, (ObservationState)9, (OutcomeCause)99, float.NaN, float.PositiveInfinity);
        desk.Enter(1, LogDesk.Outcome(plan, 0, 5), LogDesk.Outcome(plan, 1, 6), wild);
        await desk.Pass(desk.Save(plan), "--report", desk.Room.Folder.PathOf("page.html"));

        string[] csv = (await desk.Offline("--format", "csv")).Out.Split('\n');
        JsonElement features = (await desk.Offline("--format", "geojson")).Json.GetProperty("features");

        Assert.That(csv[0], Is.EqualTo("address,satellite,plan,task,start,end,state,cause,lat_deg,lon_deg"));
        Assert.That(csv[1], Does.EndWith(",'=1+1,2026-06-21T00:05:00Z,2026-06-21T00:05:10Z,done,reported,-0.2,-78.5"));
        Assert.That(csv[3], Is.EqualTo("1,ann,00000007,task 2147483647,,,9,99,,"));
        Assert.That(features[1].GetProperty("properties").GetProperty("task").GetString(), Is.EqualTo(plan.TaskNames[1]));
        Assert.That(features[1].GetProperty("geometry").GetProperty("coordinates").EnumerateArray().Select(each => each.GetDouble()), Is.EqualTo([36.8, -1.3]));
        Assert.That(features[2].GetProperty("geometry").ValueKind, Is.EqualTo(JsonValueKind.Null));
        Assert.That((await desk.Offline()).Out, Does.Contain("\\u001b[2J").And.Contain("3 observations"));
    }

    [TestCase("text", "is not an archive")]
    [TestCase("PRAGMA application_id = 0", "is not an archive")]
    [TestCase("PRAGMA user_version = 2", "made by a later release")]
    [TestCase("DROP TABLE tasks", "is damaged")]
    [TestCase("cut", "is damaged")]
    [TestCase("overwritten", "is damaged")]
    public async Task AFileThatIsForeignNewerOrDamagedIsRefusedAndLeftAsItIs(string change, string complaint)
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 10, 5);
        await desk.Pass();
        Spoil(desk, change);
        byte[] before = await File.ReadAllBytesAsync(desk.Archive);
        desk.EnterMany(1, 15, 5);

        ToolRun[] runs = [await desk.Room.Run("log --node 1 --archive", desk.Archive, desk.Save(desk.Plan)), await desk.Offline(desk.Save(desk.Plan))];

        Assert.That(runs.Select(run => (run.ExitCode, run.Out)), Is.All.EqualTo((2, "")));
        Assert.That(runs.Select(run => run.Error), Is.All.Contains(complaint));
        Assert.That((await File.ReadAllBytesAsync(desk.Archive)).SequenceEqual(before), Is.True);
    }

    [Test]
    [Platform("Linux", Reason = "Needs a named pipe")]
    public async Task AnEmptyFileBecomesAnArchiveAndAPipeDoesNot()
    {
        using var desk = new LogDesk();
        string pipe = desk.Room.Folder.PathOf("pipe");
        using var mkfifo = System.Diagnostics.Process.Start("mkfifo", [pipe]);
        await mkfifo.WaitForExitAsync();
        await File.WriteAllTextAsync(desk.Archive, "");

        await desk.Pass();

        Assert.That(desk.Sql("SELECT code FROM events"), Is.EqualTo(["started"]));
        Assert.That(await desk.Room.Run("log --node 1 --archive", pipe), Has.Property("ExitCode").EqualTo(2).And.Property("Error").Contains("must be an ordinary file"));
    }

    [TestCase("", "give --link")]
    [TestCase("--archive none.db", "there is no archive here")]
    [TestCase("--archive none.db --new", "--new needs --link")]
    [TestCase("--archive none.db --jsno", "unknown option '--jsno'")]
    [TestCase("--archive none.db --report page.html", "--report needs the PLAN")]
    [TestCase("PLAN --archive none.db --report none.db", "it would replace")]
    public async Task BadUsageIsExplainedAndMakesNoFile(string words, string complaint)
    {
        using var room = new ControlRoom(uplink: false);
        IEnumerable<string> arguments = words.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word switch
        {
            "PLAN" => room.PlanPath,
            "none.db" or "page.html" => room.Folder.PathOf(word),
            _ => word,
        });

        ToolRun run = await ToolRun.Of(terminal => [LogCommand.Create(terminal)], ["log", .. arguments]);

        Assert.That(run, Has.Property("ExitCode").EqualTo(2).And.Property("Error").Contains(complaint));
        Assert.That(File.Exists(room.Folder.PathOf("none.db")), Is.False);
    }

    /// <summary>The given fields of each item of a list, joined by bars.</summary>
    internal static string[] Rows(JsonElement document, string list, params string[] fields) =>
        [.. document.GetProperty(list).EnumerateArray().Select(item => string.Join('|', fields.Select(field => item.GetProperty(field))))];

    private static void Spoil(LogDesk desk, string change)
    {
        byte[] bytes = File.ReadAllBytes(desk.Archive);
        switch (change)
        {
            case "text":
                File.WriteAllText(desk.Archive, "notes");
                break;
            case "cut":
                File.WriteAllBytes(desk.Archive, bytes[..(bytes.Length / 2)]);
                break;
            case "overwritten":
                bytes.AsSpan(2 * 4096, 4096).Fill(0x55);
                File.WriteAllBytes(desk.Archive, bytes);
                break;
            default:
                desk.Sql(change);
                break;
        }
    }
}
