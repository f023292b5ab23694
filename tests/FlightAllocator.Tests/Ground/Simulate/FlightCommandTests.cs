using System.Text.Json;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Simulate.PairFlight;

namespace FlightAllocator.Tests.Ground.Simulate;

internal sealed class FlightCommandTests
{
    private const string Cloud = "clouds: [{ task: Zürich, start: 0s, end: 8min }]\n";
    private const string Alert = $"alerts: [{{ {Fire}, at: 2min, satellite: b }}]\n";
    private const string Onboard = $"{Crosslink}\nfirst_allocation: onboard";

    [Test]
    public async Task APlanIsFlownWithNoScenario()
    {
        using var folder = new ScratchFolder();

        ToolRun run = await ToolRun.Of("simulate", folder.Write("mission.yaml", Mission()), "--fly", "--lead", "300", "--json");

        Assert.That((run.ExitCode, run.Attempts(), run.Number("repeats")), Is.EqualTo((0, "a:Zürich:done a:Quito:done", 0.0)));
        Assert.That(run.Number("bytes_on_air"), Is.Positive.And.EqualTo(run.List("satellites").Sum(each => each.GetProperty("sent_bytes").GetDouble())));
        Assert.That(run.Number("kb_per_satellite_hour"), Is.EqualTo(run.Number("bytes_on_air") / 1000).Within(1e-9));
    }

    [Test]
    public async Task ACloudSpoilsOneAttemptAndAnotherSatelliteTriesAgain()
    {
        ToolRun run = await Fly(Cloud, "--json");

        Assert.That(run.Attempts(), Is.EqualTo("a:Zürich:failed a:Quito:done b:Zürich:done"));
        Assert.That((run.Number("conflicts"), run.Number("repeats")), Is.EqualTo((0.0, 0.0)));
        Assert.That(run.Number("value"), Is.EqualTo(2).Within(0.01));
    }

    [Test]
    public async Task AnAlertCrossesTheLinkAndDecaysFromItsRaising()
    {
        ToolRun run = await Fly(Alert, "--json");

        JsonElement alert = run.List("alerts").Single();
        JsonElement image = run.List("observations").Single(each => each.GetProperty("task").GetString() == "fire");
        double delay = (image.GetProperty("start").GetDateTimeOffset() - Start.AddMinutes(2)).TotalSeconds;
        Assert.That((alert.GetProperty("imaged_by").GetString(), alert.GetProperty("delay_s").GetDouble()), Is.EqualTo(("a", delay)));
        Assert.That(run.Number("alert_value"), Is.EqualTo(20 * Math.Pow(0.5, delay / 3600)).Within(1e-6));
        Assert.That(run.Number("value"), Is.EqualTo(run.Number("routine_value") + run.Number("alert_value")).Within(1e-9));
    }

    [TestCase(Crosslink, "", "", "a")]
    [TestCase("crosslink: { range_km: 2000 }", "", "", "b")]
    [TestCase("", "", "", "a")]
    [TestCase(Crosslink, "radio: { range_km: 2000 }", "", "b")]
    [TestCase(Crosslink, "radio: { range_km: 2000 }", "--range 4000", "a")]
    [TestCase(Crosslink, "radio: { range_km: 2000 }", "--topology full", "a")]
    [TestCase(Crosslink, "radio: { loss: 1 }", "", "b")]
    [TestCase(Crosslink, "radio: { loss: 1 }", "--loss 0", "a")]
    public async Task AFlagOverridesTheFileAndTheFileThePlan(string missionKeys, string radio, string flags, string imager)
    {
        ToolRun run = await FlyMission(Mission(missionKeys), Alert + radio, ["--json", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.That(run.List("alerts").Single().GetProperty("imaged_by").GetString(), Is.EqualTo(imager));
    }

    [Test]
    public async Task SatellitesThatBidAloneRepeatEachOtherAndEarnNothingByIt()
    {
        ToolRun run = await FlyMission(Mission(Onboard), "lead_s: 3600\nradio: { loss: 1 }", "--json");

        Assert.That(run.Attempts(), Is.EqualTo("a:Zürich:done a:Quito:done b:Zürich:done b:Quito:done"));
        Assert.That((run.ExitCode, run.Number("repeats"), run.Number("conflicts")), Is.EqualTo((0, 2.0, 2.0)));
        Assert.That(run.Number("value"), Is.EqualTo(2).Within(0.01));
    }

    [Test]
    public async Task APlanThatIsUplinkedAfterItsEndIsRefused()
    {
        ToolRun run = await Fly("lead_s: -1800");

        Assert.That((run.ExitCode, run.Error), Is.EqualTo((2, "error: with a lead of -1800 s the plan has ended before it is uplinked\n")));
    }

    [Test]
    public async Task EachAlertGoesByItsOwnNameOrItsPlaceInTheList()
    {
        ToolRun run = await Fly($"radio: {{ loss: 1 }}\nalerts: [{{ {Fire}, at: 2min, satellite: b }}, {{ lat_deg: 0, lon_deg: 150, at: 3min, satellite: a }}]", "--json");

        Assert.That(run.Attempts(), Does.Contain("a:alert 2:done").And.Contain("b:fire:done"));
    }

    [TestCase("failures: [{ at: 1min, satellite: b }]", "", "the satellite had no power")]
    [TestCase("", "added_tasks_per_satellite: 0", "the node refused it: it has added as many tasks as the plan's added_tasks_per_satellite allows")]
    public async Task AnAlertThatIsNotRaisedIsReported(string failure, string missionKeys, string problem)
    {
        ToolRun run = await FlyMission(Mission(missionKeys), Alert + failure, "--json");

        Assert.That(run.List("alerts").Single().GetProperty("problem").GetString(), Is.EqualTo(problem));
        Assert.That(run.Error, Does.Contain($"warning: alert fire was not raised on b: {problem}"));
        Assert.That((run.ExitCode, run.Number("alert_value")), Is.EqualTo((0, 0.0)));
    }

    [TestCase("at: 4min, until: 6min")]
    [TestCase("at: 283s, until: 284s")]
    public async Task AnObservationWithoutPowerIsMissedAndTheSatelliteFliesOn(string outage)
    {
        ToolRun run = await Fly($"failures: [{{ satellite: a, {outage} }}]", "--json");

        Assert.That(run.Attempts(), Does.StartWith("a:Zürich:missed").And.Contain("Quito:done"));
        Assert.That(run.List("satellites")[0].GetProperty("state").GetString(), Is.Not.EqualTo("failed"));
    }

    [Test]
    public async Task TheFlagOfAFailureCountsFromTheUplinkAndReplacesThoseOfTheFile()
    {
        ToolRun run = await Fly("lead_s: 600\nfailures: [{ at: 0s, satellite: b }]", "--fail", "a@1020", "--json");

        Assert.That(run.List("satellites").Select(each => each.GetProperty("state").GetString() == "failed"), Is.EqualTo([true, false]));
        Assert.That(run.Attempts(), Does.StartWith("a:Zürich:done").And.Not.Contain("a:Quito"));
    }

    [TestCase("satellite: b, send: cancel-task, task: Quito", "a:Zürich:done a:fire:done")]
    [TestCase("satellite: a, send: cancel-task, task: fire", "a:Zürich:done a:Quito:done")]
    [TestCase("satellite: a, send: add-blackout, start: 9min, end: 2026-06-21T00:13:00Z", "a:Zürich:done a:fire:done b:Quito:done")]
    [TestCase("satellite: a, send: add-task, lat_deg: 0, lon_deg: 140, sensor: radar", "a:Zürich:done a:Quito:done a:fire:done b:task 2:done")]
    public async Task ACommandTakesEffect(string command, string attempts)
    {
        ToolRun run = await Fly($"{Alert}commands: [{{ at: 3min, {command} }}]", "--json");

        Assert.That(run.Attempts(), Is.EqualTo(attempts));
        Assert.That(run.List("commands").Single().GetProperty("problem").ValueKind, Is.EqualTo(JsonValueKind.Null));
    }

    [TestCase("at: 1min, send: cancel-task, task: fire", "its alert had not been raised")]
    [TestCase("at: 1min, send: release-member, member: a", "the node refused it: no other satellite")]
    [TestCase("at: 1h, send: no-op", "its time is after the plan's end")]
    public async Task ACommandWithNoEffectIsReported(string command, string problem)
    {
        ToolRun run = await Fly($"{Alert}commands: [{{ satellite: a, {command} }}]");

        Assert.That(run.Error, Does.Contain($"had no effect: {problem}"));
    }

    [Test]
    public async Task TheGroundsAllocationIsFlownUnchangedForComparison()
    {
        ToolRun planned = await Fly(Cloud + Alert, "--as-planned", "--json");
        ToolRun flown = await Fly(Cloud + Alert, "--json");

        Assert.That((planned.Attempts(), planned.Number("bytes_on_air")), Is.EqualTo(("a:Zürich:failed a:Quito:done", 0.0)));
        Assert.That(flown.Json.GetProperty("as_planned").GetProperty("value").GetDouble(), Is.EqualTo(planned.Number("value")).And.LessThan(flown.Number("routine_value")));
    }

    [Test]
    public async Task APlanWithNoGroundAllocationHasNoBaseline()
    {
        ToolRun planned = await FlyMission(Mission(Onboard), Cloud, "--as-planned");
        ToolRun flown = await FlyMission(Mission(Onboard), Cloud, "--json");

        Assert.That((planned.ExitCode, flown.Json.GetProperty("as_planned").ValueKind), Is.EqualTo((2, JsonValueKind.Null)));
        Assert.That(planned.Error, Does.Contain("this plan has none"));
    }

    [TestCase("table", @"fire +2026-06-21T00:02:00Z +b +a .*failed attempts +1 +1\n.*Flown: 2 satellites, 2 of 2 tasks and 1 of 1 alert, value [\d.]+, 0 repeats\.\n$")]
    [TestCase("csv", @"\na,Zürich,[^\n]*,0,failed,0,110\n.*\na,fire,[^\n]*,done,0,150\n")]
    [TestCase("geojson", @"""state"": ""failed"".*150,\s+0\s+][^\]]*""task"": ""fire""")]
    public async Task EachFormatHasTheAttemptsAndTheAlerts(string format, string pattern)
    {
        ToolRun run = await Fly(Cloud + Alert, "--format", format);

        Assert.That(run.Out, Does.Match($"(?s){pattern}"));
    }

    [Test]
    public async Task ASeedRepeatsByteForByteAndAnotherDoesNot()
    {
        async Task<string> Output(string seed) => (await Fly($"{Alert}radio: {{ loss: 0.3, shared_channel: true }}", "--json", "--seed", seed)).Out;

        string[] outputs = [await Output("7"), await Output("7"), await Output("8")];

        Assert.That(outputs[1], Is.EqualTo(outputs[0]).And.Not.EqualTo(outputs[2]));
    }

    [TestCase("failures: [{ at: 10min, satellite: b, until: 12min }]", """[{"from":0,"to":1,"mutual":true,"edges":[0,600,720]}]""")]
    [TestCase("radio: { topology: one-way.yaml }", """[{"from":0,"to":1,"mutual":false,"edges":[0]}]""")]
    [TestCase("radio: { range_km: 2000 }", "[]")]
    public async Task TheReportKnowsWhoCouldHearWhom(string scenario, string links)
    {
        JsonElement data = await ReportOf(scenario);

        Assert.That(data.GetProperty("record").GetProperty("hearing").GetProperty("links").GetRawText(), Is.EqualTo(links));
    }

    [Test]
    public async Task TheReportSaysWhyATaskWasNotDone()
    {
        JsonElement data = await ReportOf($"{Alert}clouds: [{{ task: Zürich, start: 0s, end: 1h }}]\nfailures: [{{ at: 1min, satellite: b, until: 3min }}]");

        IEnumerable<string> reasons = data.GetProperty("unassigned").EnumerateArray()
            .Select(entry => $"{entry.GetProperty("task")}: {data.GetProperty("reasons")[entry.GetProperty("causes")[0].GetProperty("reason").GetInt32()].GetProperty("title")}");
        Assert.That(reasons, Is.EqualTo(["0: Attempt failed", "2: Not raised"]));
    }

    private static async Task<JsonElement> ReportOf(string scenario)
    {
        using var folder = new ScratchFolder();
        ToolRun run = await Fly(scenario, "--report", folder.PathOf("flight.html"));
        Assert.That(run.ExitCode, Is.Zero, run.Error);
        return ReportData.In(await File.ReadAllTextAsync(folder.PathOf("flight.html")));
    }
}
