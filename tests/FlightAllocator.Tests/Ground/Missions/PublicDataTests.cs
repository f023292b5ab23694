using System.Text.Json;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;
using static FlightAllocator.Tests.Ground.Missions.Sample;

namespace FlightAllocator.Tests.Ground.Missions;

internal sealed class PublicDataTests
{
    /// <summary>For each file, how many of its objects can be flown and how many are in deep space.</summary>
    private static readonly Dictionary<string, (int NearEarth, int DeepSpace)> OrbitFiles = new()
    {
        ["alpha5-100000.tle"] = (1, 0),
        ["analyst.json"] = (573, 16),
        ["eo.csv"] = (187, 0),
        ["OMM-empty-object-id.txt"] = (0, 1),
        ["OMM-with-units.xml"] = (0, 1),
        ["OMMExample1.txt"] = (0, 1),
        ["planet.json"] = (136, 0),
        ["planet.tle"] = (136, 0),
        ["skysat.tle"] = (15, 0),
    };

    private static readonly Dictionary<string, (int Rows, string FirstName, double FirstLatitude)> TargetFiles = new()
    {
        ["capitals.geojson"] = (243, "Vatican City", 41.903282),
        ["cities.csv"] = (1249, "Bombo", 0.583299),
        ["firms_MODIS_C6_1_Global_24h.csv"] = (36_555, "8.9865S 42.4632W", -8.98654),
        ["gvp_holocene_with_banner.csv"] = (1422, "West Eifel Volcanic Field", 50.17),
        ["usgs_4.5_month.csv"] = (602, "40 km W of Aitape, Papua New Guinea", -3.1183),
        ["usgs_all_day.geojson"] = (146, "M 1.7 - 8km W of Templeton, California", 35.5448),
    };

    [Test]
    public void EveryOrbitFileIsReadOrRefusedAsDeepSpace()
    {
        foreach (string path in Files("orbits"))
        {
            (int nearEarth, int deepSpace) = OrbitFiles[Path.GetFileName(path)];
            if (deepSpace > 0)
            {
                Assert.That(Errors(() => FromDisk(Yaml($"{{ from: '{path}' }}"))).Where(error => error.StartsWith(path, StringComparison.Ordinal)).ToList(),
                    Has.Count.EqualTo(deepSpace).And.All.Contain("deep-space"), path);
            }

            Mission mission = FromDisk(Yaml($"{{ {Orbit} }}, {{ from: '{path}', skip_unusable: {deepSpace > 0} }}"));
            Assert.That(mission.Named.SatelliteNames.Skip(1).Distinct().Count(), Is.EqualTo(nearEarth), path);
        }
    }

    [Test]
    public void EveryTargetFileIsReadWhole()
    {
        foreach (string path in Files("targets"))
        {
            NamedPlan named = FromDisk(Yaml(targets: $"{{ from: '{path}' }}")).Named;
            Assert.That((named.TaskNames.Distinct().Count(), named.TaskNames[0], named.Plan.Tasks[0].LatitudeDegrees), Is.EqualTo(TargetFiles[Path.GetFileName(path)]), path);
        }
    }

    [Test]
    public async Task TleAndOmmGiveTheSamePasses()
    {
        (string Pair, DateTimeOffset Start, DateTimeOffset End)[] tle = await Passes("planet.tle"), omm = await Passes("planet.json");
        Assert.That(tle, Has.Length.GreaterThan(5000));
        Assert.That(omm.Select(pass => pass.Pair), Is.EqualTo(tle.Select(pass => pass.Pair)));
        Assert.That(tle.Zip(omm).Max(pair => Math.Max((pair.First.Start - pair.Second.Start).Duration().TotalSeconds, (pair.First.End - pair.Second.End).Duration().TotalSeconds)), Is.LessThan(1));
    }

    [Test]
    public void ABenchmarkCaseImportsWhole()
    {
        NamedPlan named = AeosspCase.Load(TestFiles.InPublicData("aeossp/test/case_0002")).Named;
        Assert.That((named.SatelliteNames.Count, named.TaskNames.Count, named.TaskNames[^1]), Is.EqualTo((24, 1791, "task_1791")));
    }

    private static IEnumerable<string> Files(string folder) =>
        Directory.GetFiles(TestFiles.InPublicData(folder)).Where(path => !Path.GetFileName(path).StartsWith("LICENSE", StringComparison.Ordinal));

    private static Mission FromDisk(string mission) =>
        MissionLoader.Load("mission.yaml", file => file == "mission.yaml" ? System.Text.Encoding.UTF8.GetBytes(mission) : File.ReadAllBytes(file));

    private static async Task<(string, DateTimeOffset, DateTimeOffset)[]> Passes(string orbits)
    {
        using var folder = new ScratchFolder();
        string mission = Yaml($"{{ from: '{TestFiles.InPublicData($"orbits/{orbits}")}' }}", $"{{ from: '{TestFiles.InPublicData("targets/capitals.geojson")}' }}");
        JsonElement passes = (await ToolRun.Of("passes", folder.Write("mission.yaml", mission), "--json")).Json.GetProperty("passes");
        return [.. passes.EnumerateArray()
            .Select(pass => ($"{pass.GetProperty("satellite")} over {pass.GetProperty("task")}", pass.GetProperty("start").GetDateTimeOffset(), pass.GetProperty("end").GetDateTimeOffset()))
            .OrderBy(pass => pass.Item1, StringComparer.Ordinal)];
    }
}
