using System.Text.Json;
using FlightAllocator.Tests.Ground.Missions;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground;

internal sealed class ResultOptionsTests
{
    private static readonly string Tie = TestFiles.InRepository("tests/cases/tie.yaml");

    [TestCase("Etna", "Etna")]
    [TestCase("=1+1", "'=1+1")]
    [TestCase("+1", "'+1")]
    [TestCase("-1", "'-1")]
    [TestCase("@SUM(A1)", "'@SUM(A1)")]
    [TestCase("a;=1+1", "a;'=1+1")]
    [TestCase("a, \"b\"", "\"a, \"\"b\"\"\"")]
    [TestCase("Saint-Denis", "Saint-Denis")]
    public async Task ANameStaysTextInCsvAndANumberStaysANumber(string name, string cell)
    {
        ToolRun run = await Simulate(name, "--format", "csv");

        Assert.That(run.Out, Does.StartWith($"satellite,task,start,end,score,state,lat_deg,lon_deg\nsat-1,{cell},2026-04-28T").And.EndWith("Z,1,planned,-1,-60.5\n"));
    }

    [Test]
    public async Task APlanarScheduleHasItsOwnColumns() =>
        Assert.That((await ToolRun.Of("simulate", Tie, "--format", "csv")).Out, Does.Match(@"^satellite,task,reached_s,score,state,x_km,y_km\na,t0,1\.01,0\.949\d+,planned,5,5\n$"));

    [Test]
    public async Task GeoJsonPutsLongitudeFirst()
    {
        JsonElement feature = (await Simulate("[red]", "--format", "geojson")).Json.GetProperty("features")[0];

        Assert.That(feature.GetProperty("geometry").GetProperty("coordinates").Deserialize<double[]>(), Is.EqualTo((double[])[-60.5, -1]));
        Assert.That(feature.GetProperty("properties").GetProperty("task").GetString(), Is.EqualTo("[red]"));
    }

    [Test]
    public async Task JsonIsTheSameByEitherOption() =>
        Assert.That((await ToolRun.Of("simulate", Tie, "--format", "json")).Out, Is.EqualTo((await ToolRun.Of("simulate", Tie, "--json")).Out).And.StartWith("{"));

    [Test]
    public async Task ANameAddsNoMarkupToThePage()
    {
        using var folder = new ScratchFolder();

        await Simulate("</script><mark>{{script}}", "--report", folder.PathOf("report.html"));

        string page = await File.ReadAllTextAsync(folder.PathOf("report.html"));
        Assert.That(page, Does.Not.Contain("<mark>").And.Contain(@"\u003Cmark\u003E{{script}}").And.Contain("default-src 'none'"));
    }

    [Test]
    public async Task ARunThatDoesNotAgreeIsReportedAndAnOldPageIsReplaced()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("page", "<!DOCTYPE html>");

        ToolRun run = await ToolRun.Of("simulate", Tie, "--partition", "c@0", "--timeout", "60", "--json", "--report", path);

        Assert.That((run.ExitCode, run.Json.GetProperty("agreed").GetBoolean()), Is.EqualTo((1, false)));
        Assert.That(await File.ReadAllTextAsync(path), Does.Contain("\"agreed\":false"));
        Assert.That(Directory.GetFileSystemEntries(folder.Root), Has.Length.EqualTo(1));
    }

    [Test]
    public async Task APathIsRefusedBeforeTheWork([Values("demo", "simulate", "study")] string command, [Values("missing/report.html", ".", "places.csv")] string name)
    {
        using var folder = new ScratchFolder();
        string places = folder.Write("places.csv", "name,lat,lon");

        ToolRun run = await ToolRun.Of([command, .. command == "simulate" ? [Tie] : Array.Empty<string>(), "--report", folder.PathOf(name)]);

        Assert.That((run.ExitCode, run.Out), Is.EqualTo((2, "")));
        Assert.That(run.Error, Does.StartWith("error: cannot write"));
        Assert.That(await File.ReadAllTextAsync(places), Is.EqualTo("name,lat,lon"));
    }

    [TestCase("--format cvs", "'cvs' is none of table, json, csv, geojson")]
    [TestCase("--format csv --json", "exclude each other")]
    [TestCase("--format geojson", "this plan is planar")]
    public async Task AFormatThatCannotBeGivenIsRefused(string options, string message)
    {
        ToolRun run = await ToolRun.Of(["simulate", Tie, .. options.Split(' ')]);

        Assert.That((run.ExitCode, run.Out), Is.EqualTo((2, "")));
        Assert.That(run.Error, Does.Contain(message));
    }

    [TestCase("--report", "report.html")]
    [TestCase("--format", "geojson")]
    public async Task ScheduleNeedsItsPlanToPlaceTargets(string option, string value)
    {
        using var folder = new ScratchFolder();

        ToolRun run = await ToolRun.Of("schedule", "--link", folder.PathOf("no-radio"), "--unauthenticated", option, value);

        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain("needs the PLAN"));
    }

    private static async Task<ToolRun> Simulate(string name, params string[] options)
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("mission.yaml", Sample.Yaml("{ elements: { altitude_km: 600, inclination_deg: 0 } }", $"{{ name: '{name}', lat_deg: -1, lon_deg: -60.5 }}"));
        return await ToolRun.Of(["simulate", mission, .. options]);
    }
}
