using System.Text.Json;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Protocol.Reports.ObservationState;
using static FlightAllocator.Tests.Ground.Operations.LogCommandTests;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class LogReportTests
{
    [Test]
    public async Task WhatWasFlownUnderAnEarlierRevisionBelongsToThePlanAndTheNextDayDoesNot([Values] bool isEarlierGiven)
    {
        using var desk = new LogDesk();
        NamedPlan revision = LogDesk.Revised(desk.Plan, 41, laterHours: 0, 3, 2, 0);
        NamedPlan tomorrow = LogDesk.Revised(desk.Plan, 40, laterHours: 24);
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 5), LogDesk.Outcome(desk.Plan, 1, 20), LogDesk.Outcome(desk.Plan, 2, 30, Failed));
        desk.Enter(1, LogDesk.Outcome(revision, 1, 100), LogDesk.Outcome(revision, 0, 120, Dropped, OutcomeCause.OnHold), LogDesk.Outcome(revision, 7, 130), LogDesk.Outcome(tomorrow, 3, 5));
        await desk.Pass(isEarlierGiven ? [desk.Save(desk.Plan), desk.Save(tomorrow)] : []);

        JsonElement page = await Report(desk, revision);

        Assert.That(Rows(page.GetProperty("satellites")[0], "observations", "task", "name", "start", "state"), Is.EqualTo(
            ["2|Quito|300|done", $"3|{(isEarlierGiven ? "Nairobi" : "task 1")}|1200|done", "1|São Tomé|1800|failed", "1|São Tomé|6000|done", "4|task 7|7800|done"]));
        Assert.That(page.GetProperty("verdict").GetString(), Does.StartWith("Flown: 1 satellite, 2 of 3 tasks and 2 others"));
        Assert.That(Rows(page.GetProperty("record").GetProperty("logbook"), "dropped", "task", "cause"), Is.EqualTo(["0|on hold"]));
        Assert.That(Rows(page, "reasons", "title"), Is.EqualTo(["Dropped"]));
        Assert.That(Rows(page, "satellites", "state")[1], Is.EqualTo("not read"));
    }

    [Test]
    public async Task ThePageReachesBackToARevisionWithAnEarlierStartAndKeepsASatelliteThatWasLeftOut()
    {
        using var desk = new LogDesk();
        NamedPlan later = LogDesk.Revised(desk.Plan, 41, laterHours: 1);
        later = later with { Plan = new Plan(later.Plan.Header, later.Plan.Satellites[1..], later.Plan.Tasks), SatelliteNames = ["bob", "cy"] };
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, 5));
        desk.Enter(2, LogDesk.Outcome(later, 2, 5));
        await desk.Pass("--node", "2", desk.Save(desk.Plan));

        JsonElement page = await Report(desk, later);

        Assert.That((page.GetProperty("startUnixMilliseconds").GetInt64(), page.GetProperty("durationSeconds").GetInt32()), Is.EqualTo((desk.Plan.Plan.Header.StartUnixMilliseconds, 4 * 3600)));
        Assert.That(Rows(page, "satellites", "name"), Is.EqualTo(["bob", "cy", "ann"]));
        Assert.That(page.GetProperty("satellites").EnumerateArray().SelectMany(satellite => Rows(satellite, "observations", "name", "start")), Is.EqualTo(["São Tomé|3900", "Quito|300"]));
    }

    [Test]
    public async Task AttemptsThatOverlapRepeatOrLieOutsideThePlanAreShownAndLossesAreNamed()
    {
        using var desk = new LogDesk();
        desk.EnterMany(1, 10, 70);
        desk.Enter(1, LogDesk.Outcome(desk.Plan, 0, -30), LogDesk.Outcome(desk.Plan, 0, 5), LogDesk.Outcome(desk.Plan, 1, 5), LogDesk.Outcome(desk.Plan, 2, 5.1, Missed), LogDesk.Outcome(desk.Plan, 3, 200));
        desk.Satellite(1).Disk.Files.Remove("logbook.001");
        desk.Reboot(1);
        await desk.Pass();

        JsonElement page = await Report(desk, desk.Plan);

        Assert.That(page.GetProperty("verdict").GetString(), Does.Contain("3 of 4 tasks and 38 others").And.EndWith("1 repeat."));
        Assert.That(
            page.GetProperty("record").GetProperty("logbook").GetProperty("losses").EnumerateArray().Select(loss => loss.GetString()),
            Is.EqualTo(["ann lost up to 32 entries to damaged storage, after 2026-06-21T00:40:00Z, before 2026-06-21T01:13:00Z.", "Last read before the plan's end: ann."]));
    }

    private static async Task<JsonElement> Report(LogDesk desk, NamedPlan plan)
    {
        string path = desk.Room.Folder.PathOf("flown.html");
        ToolRun run = await desk.Offline(desk.Save(plan), "--report", path);
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        return ReportData.In(await File.ReadAllTextAsync(path));
    }
}
