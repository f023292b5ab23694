using System.Text.RegularExpressions;

namespace FlightAllocator.Architecture;

/// <summary>Holds the layers that docs/architecture.md draws.</summary>
internal sealed partial class LayerTests
{
    /// <summary>A folder may use only those in the layers before its own. The empty name is the project's root.</summary>
    private static readonly Dictionary<string, string[][]> Layers = new()
    {
        ["Core"] = [[""], ["Orbits"], ["Plans"], ["Visibility"], ["Routes"], ["Routes.Orbital"], ["Claims"], ["Auction", "Refinement"], ["Allocation"]],
        ["Onboard"] = [["Settings", "Events"], ["Links", "Recovery"], ["Consensus", "Uplink"], ["News"], ["Flight"], ["Relaying"], ["Storage"], ["Reports"], ["Commands"], [""]],
        ["Ground"] =
        [
            ["Cli", "Plans"], ["Importers.Text"], ["Importers.Headings"], ["Importers.Tables"], ["Importers.Columns", "Importers.Orbits", "Importers.Workbooks"],
            ["Importers.Targets"], ["Missions"], ["Links"], ["Results"], ["Archiving", "Decode", "Demo", "Report", "Send", "Simulate", "Uplink"], ["Commands"], [""],
        ],
    };

    private static IEnumerable<string> LayeredProjects => Layers.Keys;

    [TestCaseSource(typeof(Project), nameof(Project.All))]
    public void NoFoldersNeedEachOther(Project project) => Assert.That(new FolderGraph(project).UsesInCycles, Is.Empty);

    [TestCaseSource(nameof(LayeredProjects))]
    public void AFolderUsesOnlyTheLayersBelowIt(string name)
    {
        var project = Project.Named(name);
        int LayerOf(string folder) => Array.FindIndex(Layers[name], layer => layer.Contains(folder));

        Assert.That(project.Files("*.cs").Select(project.FolderOf).Distinct(), Is.EquivalentTo(Layers[name].SelectMany(layer => layer)), "each folder has its layer");
        IReadOnlyList<FolderUse> uses = new FolderGraph(project).Uses;
        Assert.That(uses, Is.Not.Empty);
        Assert.That(uses.Where(use => LayerOf(use.To) >= LayerOf(use.From)), Is.Empty);
    }

    [Test]
    public void NothingUnderSrcRefersToHilOrTests()
    {
        string[] files = [.. Project.All.Where(project => project.IsShipped).SelectMany(project => project.Files("*.cs").Append(project.File))];

        Assert.That(files, Is.Not.Empty);
        Assert.That(files.Where(file => PathOutsideSrc().IsMatch(File.ReadAllText(file))), Is.Empty);
    }

    [GeneratedRegex(@"\b(hil|tests)[/\\]")]
    private static partial Regex PathOutsideSrc();
}
