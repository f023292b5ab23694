using System.Text.Json;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Missions.Sample;

namespace FlightAllocator.Tests.Ground.Commands;

internal sealed class PlanCommandTests
{
    private const string Equatorial = "{ name: '[red]', elements: { altitude_km: 600, inclination_deg: 0 } }";
    private const string Places = "{ name: <script>, lat_deg: 0, lon_deg: 0, value: 5 }, { name: Pole, lat_deg: 90, lon_deg: 0 }";

    [Test]
    public async Task BuildEndsWithASummaryAndShowReadsThePlanBack()
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("day.yaml", Yaml(Equatorial, Places)), plan = folder.PathOf("day.plan");

        ToolRun build = await ToolRun.Of("plan", "build", mission, "-o", plan);
        ToolRun show = await ToolRun.Of("plan", "show", plan, "--json");

        int size = PlanFile.FlightBytes(PlanFile.Decode(await File.ReadAllBytesAsync(plan)).Plan).Length;
        Assert.That(build.ExitCode, Is.Zero);
        Assert.That(build.Out, Does.Contain("no satellite can see 1").And.Contain("off-nadir limit (Pole)").And.Contain($"{size} bytes").And.Contain("fits the default"));
        Assert.That(show.Json.GetProperty("size_bytes").GetInt32(), Is.EqualTo(size));
        Assert.That(Fields(show.Json.GetProperty("satellites")[0], "name", "epoch"), Is.EqualTo("[red] 2026-04-28T00:00:00Z"));
        Assert.That(Fields(show.Json.GetProperty("tasks")[1], "name", "lat_deg", "lon_deg", "value", "out_of_reach"), Is.EqualTo("Pole 90 0 1 never_in_view"));
        Assert.That((await ToolRun.Of("plan", "show", mission, "--json")).Out, Is.EqualTo(show.Out));
        Assert.That((await ToolRun.Of("plan", "show", plan)).Out, Does.Contain("[red]").And.Contain("<script>"));
    }

    [Test]
    public async Task PassesAreWholeIntervalsInView()
    {
        using var folder = new ScratchFolder();
        JsonElement[] passes = [.. (await ToolRun.Of("passes", folder.Write("day.yaml", Yaml(Equatorial, Places)), "--json")).Json.GetProperty("passes").EnumerateArray()];

        // From 590 km, 30° off nadir spans 6.2° of longitude, which the satellite gains on the Earth in 107 s, every 103 minutes.
        Assert.That(passes.Select(pass => Fields(pass, "satellite", "task")), Is.EqualTo(Enumerable.Repeat("[red] <script>", 7)));
        Assert.That(passes.Select(pass => (pass.GetProperty("end").GetDateTime() - pass.GetProperty("start").GetDateTime()).TotalSeconds), Is.All.EqualTo(107).Within(1));
    }

    [Test]
    public async Task APlanarPlanIsShownButHasNoPasses()
    {
        string mission = TestFiles.InRepository("tests/cases/tie.yaml");
        Assert.That((await ToolRun.Of("plan", "show", mission)).Out, Does.Match(@"t0 +5 +5 +1 +0\.95"));
        Assert.That((await ToolRun.Of("passes", mission)).ExitCode, Is.EqualTo(2));
    }

    [Test]
    public async Task APlanBeyondTheDefaultLimitsSaysWhichToRaise()
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("big.yaml", Yaml("{ walker: { satellites: 65, planes: 5, altitude_km: 600, inclination_deg: 55 }, bundle_limit: 300 }"));
        ToolRun run = await ToolRun.Of("plan", "build", mission, "-o", folder.PathOf("big.plan"));
        Assert.That(run.ExitCode, Is.Zero);
        Assert.That(run.Out, Does.Contain("raise limits.satellites from 64 to 65 and limits.bundle from 256 to 300"));
    }

    [Test]
    public void FourThousandPlacesTakeAtMost64Kilobytes()
    {
        var random = new Random(1);
        string rows = string.Concat(Enumerable.Range(0, 4000).Select(place =>
            $"Place number {place},{(random.NextDouble() * 180) - 90},{(random.NextDouble() * 360) - 180},{random.Next(5000)},{random.Next(30_000_000)}\n"));
        string mission = Yaml("{ walker: { satellites: 40, planes: 5, altitude_km: 600, inclination_deg: 55 } }", "{ from: data, half_life_h: 6, min_sun_elevation_deg: 10 }");
        NamedPlan named = Load(mission, System.Text.Encoding.UTF8.GetBytes($"name,lat,lon,alt,value\n{rows}")).Named;
        Assert.That(PlanFile.FlightBytes(named.Plan), Has.Length.LessThanOrEqualTo(64_000));
    }

    [Test]
    public async Task AFailedBuildLeavesTheOldPlanAlone()
    {
        using var folder = new ScratchFolder();
        string plan = folder.Write("day.plan", "old");
        ToolRun run = await ToolRun.Of("plan", "build", folder.Write("day.yaml", Yaml(targets: "{ from: lost.csv }")), "-o", plan);
        Assert.That((run.ExitCode, run.Out, await File.ReadAllTextAsync(plan)), Is.EqualTo((2, "", "old")));
        Assert.That(run.Error, Does.Contain("day.yaml, line 4, targets.from").And.Contain("lost.csv: no such file"));
    }

    [TestCase("day.yaml")]
    [TestCase("places.csv")]
    public async Task NoInputIsOverwritten(string output)
    {
        using var folder = new ScratchFolder();
        folder.Write("places.csv", "lat,lon\n1,2\n");
        ToolRun run = await ToolRun.Of("plan", "build", folder.Write("day.yaml", Yaml(targets: "{ from: places.csv }")), "-o", folder.PathOf(output));
        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain("one of the input files"));
    }

    [Test]
    public async Task ADamagedPlanIsBadInput([Values(3, 40)] int keptBytes)
    {
        using var folder = new ScratchFolder();
        await File.WriteAllBytesAsync(folder.PathOf("day.plan"), Bytes(Load(Yaml()))[..keptBytes]);
        ToolRun run = await ToolRun.Of("plan", "show", folder.PathOf("day.plan"));
        Assert.That(run.ExitCode, Is.EqualTo(2));
        Assert.That(run.Error, Does.Contain("plan file"));
    }

    [Test]
    public async Task AFileOverTheSizeLimitIsRefused()
    {
        using var folder = new ScratchFolder();
        using (FileStream huge = File.Create(folder.PathOf("huge.yaml")))
        {
            huge.SetLength((InputLimits.FileMegabytes * 1_000_000L) + 1);
        }

        Assert.That((await ToolRun.Of("plan", "show", folder.PathOf("huge.yaml"))).Error, Does.Contain("larger than the limit of 200 MB"));
    }

    private static string Fields(JsonElement element, params string[] names) => string.Join(' ', names.Select(name => element.GetProperty(name)));
}
