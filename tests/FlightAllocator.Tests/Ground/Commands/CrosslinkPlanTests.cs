using System.Text.Json;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Missions.Sample;

namespace FlightAllocator.Tests.Ground.Commands;

/// <summary>Missions with `crosslink` and `first_allocation`, from their keys to what is shown of them.</summary>
internal sealed class CrosslinkPlanTests
{
    private const string Range = "crosslink: { range_km: 2000 }\n";

    /// <summary>A pair 1,216 km apart, and a third on the far side of the Earth.</summary>
    private const string Pair = "{ name: lead, sensors: [optical, infrared], elements: { altitude_km: 600, inclination_deg: 0 } }, "
        + "{ name: trail, sensors: optical, elements: { altitude_km: 600, inclination_deg: 0, mean_anomaly_deg: -10 } }";

    private const string Hermit = "{ name: hermit, sensors: radar, elements: { altitude_km: 600, inclination_deg: 0, mean_anomaly_deg: 180 } }";
    private const string Places = "{ name: Harbour, lat_deg: 0, lon_deg: 0, value: 5, sensor: optical }, { name: Pole, lat_deg: 90, lon_deg: 0 }";

    [TestCase("", 0, FirstAllocation.Onboard)]
    [TestCase("first_allocation: onboard", 0, FirstAllocation.Onboard)]
    [TestCase(Range, 2000, FirstAllocation.Ground)]
    [TestCase($"{Range}first_allocation: Ground", 2000, FirstAllocation.Ground)]
    [TestCase($"{Range}first_allocation: onboard", 2000, FirstAllocation.Onboard)]
    public void TheGroundAllocatesWhereThereIsARangeUnlessToldNotTo(string keys, double rangeKm, FirstAllocation allocation)
    {
        Plan plan = Load(Yaml(Pair, Places) + keys).Named.Plan;

        Assert.That((plan.Header.CrosslinkRangeKm, plan.Header.FirstAllocation), Is.EqualTo((rangeKm, allocation)));
        Assert.That(plan.Tasks[0].FirstOwner, Is.EqualTo(allocation == FirstAllocation.Ground ? 0 : PlanTask.NoOwner));
    }

    [TestCase("first_allocation: ground", "line 5, first_allocation: 'ground' needs the radios' range; add a key such as 'crosslink: { range_km: 2000 }'")]
    [TestCase($"{Range}first_allocation: orbit", "line 6, first_allocation: 'orbit' is not one of ground, onboard")]
    [TestCase("crosslink: 2000", "line 5, crosslink: expected the radios' range, as in")]
    [TestCase("crosslink:", "line 5, crosslink: expected the radios' range, as in")]
    [TestCase("crosslink: {}", "crosslink.range_km: a value is required")]
    [TestCase("crosslink: { rangekm: 2000 }", "did you mean 'range_km'?")]
    [TestCase("crosslink: { range_km: 0 }", "from 0.001 to 100000")]
    [TestCase("crosslink: { range_km: 2000000 }", "from 0.001 to 100000")]
    [TestCase("crosslink: { range_km: far }", "crosslink.range_km: 'far'")]
    public void NonsenseIsNamed(string keys, string error) => Assert.That(OnlyError(() => Load(Yaml() + keys)), Does.Contain(error));

    [Test]
    public void APlanarMissionHasNoRange() => Assert.That(
        OnlyError(() => Load($"model: planar\nsatellites: {{ x_km: 0, y_km: 0 }}\ntargets: {{ x_km: 1, y_km: 1 }}\n{Range}")),
        Does.Contain("crosslink: this key has no meaning with 'model: planar'"));

    [Test]
    public async Task ShowGivesTheAllocationAndWhoIsAlone()
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("day.yaml", Yaml($"{Pair}, {Hermit}", Places) + Range);

        JsonElement shown = (await ToolRun.Of("plan", "show", mission, "--json")).Json;
        string text = (await ToolRun.Of("plan", "show", mission)).Out;

        Assert.That(Fields(shown, "first_allocation", "first_score"), Is.EqualTo("ground 5"));
        Assert.That(Fields(shown.GetProperty("crosslink"), "range_km", "in_one_piece", "mean_groups", "median_word_s", "longest_alone"), Is.EqualTo("2000 0 2  hermit"));
        Assert.That(shown.GetProperty("satellites").EnumerateArray().Select(each => Fields(each, "longest_alone_s")), Is.EqualTo(["0", "0", "43200"]));
        Assert.That(Fields(shown.GetProperty("tasks")[1], "first_owner", "first_start"), Is.EqualTo(" "));
        Assert.That(text, Does.Match($"Harbour .* lead +{Fields(shown.GetProperty("tasks")[0], "first_start")}"));
        Assert.That(text, Does.Contain("hermit is alone for longest: 12.0 h").And.Contain("made on the ground: 1 task, for a score of 5"));
    }

    [TestCase($"{Pair}, {Hermit}", "onboard", true)]
    [TestCase($"{Pair}, {Hermit}", "ground", false)]
    [TestCase(Pair, "onboard", false)]
    public async Task BuildWarnsOfAnAuctionThatTheContactsCannotCarry(string satellites, string allocation, bool warns)
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("day.yaml", $"{Yaml(satellites, Places)}{Range}first_allocation: {allocation}");

        ToolRun build = await ToolRun.Of("plan", "build", mission, "-o", folder.PathOf("day.plan"));

        Assert.That(build.ExitCode, Is.Zero);
        Assert.That(build.Error, warns ? Does.Contain("warning: the contacts cannot carry").And.Contain("'first_allocation: ground'") : Does.Not.Contain("warning"));
    }

    [Test]
    public async Task EveryWayOfLoadingAMissionGivesOnePlan()
    {
        using var folder = new ScratchFolder();
        string yaml = $"name: day\n{Yaml(Pair, Places)}{Range}";
        string mission = folder.Write("day.yaml", yaml);
        var silent = new Terminal(TextWriter.Null, TextWriter.Null);

        await ToolRun.Of("plan", "build", mission, "-o", folder.PathOf("day.plan"));

        byte[][] others = [Bytes(Load(yaml)), PlanFile.Encode(PlanLoader.Load(mission, silent)), PlanFile.Encode(PlanLoader.LoadFixed(mission, silent))];
        Assert.That(others, Is.All.EqualTo(await File.ReadAllBytesAsync(folder.PathOf("day.plan"))));
    }

    [Test]
    public void NoRefineGivesThePlanOfAMissionThatDoesNotRefine()
    {
        string yaml = $"{Yaml(Pair, $"{Places}, {{ lat_deg: 0, lon_deg: 0, value: 3, sensor: infrared }}")}{Range}bundle_limit: 1\n";
        NamedPlan named = Load(yaml).Named;
        Assert.That(named.Plan.Tasks[2].FirstOwner, Is.Zero, "only the refinement finds room for it");

        RefineOption.Apply(noRefine: true, named);

        Assert.That(named.Plan.Tasks[2].FirstOwner, Is.EqualTo(PlanTask.NoOwner));
        Assert.That(PlanFile.Encode(named), Is.EqualTo(Bytes(Load($"{yaml}refine: false"))));
    }

    [Test]
    public async Task CtrlCStopsTheAllocationAndWritesNoPlan()
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("day.yaml", Yaml(Pair, Places) + Range);
        var interrupted = new CancellationToken(canceled: true);

        ToolRun build = await ToolRun.Of(CommandList.Create, ["plan", "build", mission, "-o", folder.PathOf("day.plan")], interrupted);

        Assert.That((build.ExitCode, File.Exists(folder.PathOf("day.plan"))), Is.EqualTo((ExitCode.Interrupted, false)));
        Assert.Catch<OperationCanceledException>(() => PlanLoader.Load(mission, new(TextWriter.Null, TextWriter.Null) { Cancellation = interrupted }));
    }

    [Test]
    public async Task AnImportedCaseTakesARange()
    {
        using var folder = new ScratchFolder();
        string source = TestFiles.InRepository("hil/FlightAllocator.ReleaseGuard/Inputs/formats/aeossp");

        ToolRun import = await ToolRun.Of("plan", "import", "aeossp", source, "--crosslink-range", "1500", "-o", folder.PathOf("case.plan"));
        ToolRun refused = await ToolRun.Of("plan", "import", "aeossp", source, "--crosslink-range", "0", "-o", folder.PathOf("case.plan"));

        Assert.That(import.Out, Does.Contain("1,500 km").And.Contain("made on the ground"));
        Assert.That(refused.ExitCode, Is.EqualTo(ExitCode.BadInput));
    }

    [Test]
    public async Task AClusterTooLargeForTheDefaultRoomForAddedTasksIsToldWhatToSet()
    {
        using var folder = new ScratchFolder();
        string mission = folder.Write("big.yaml", Yaml("{ walker: { satellites: 114, planes: 6, altitude_km: 600, inclination_deg: 55 } }"));

        ToolRun build = await ToolRun.Of("plan", "build", mission, "-o", folder.PathOf("big.plan"));

        Assert.That(build.Out, Does.Contain("limits.added_tasks from 1024 to 1824").And.Contain("'added_tasks_per_satellite: 8'"));
    }

    private static string Fields(JsonElement element, params string[] names) => string.Join(' ', names.Select(name => element.GetProperty(name)));
}
