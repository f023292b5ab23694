using FlightAllocator.Fuzz.Rig;
using FlightAllocator.Fuzz.Targets;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

/// <summary>The fuzz targets without the fuzzer: their seeds, and every input that has ever broken one.</summary>
internal sealed class FuzzTests
{
    private static readonly Dictionary<string, IFuzzTarget> Targets = FuzzTargets.Names.ToDictionary(name => name, name => FuzzTargets.Find(name)!);
    private static readonly string FindingsFolder = TestFiles.InRepository("tests/FlightAllocator.Fuzz/Findings");

    private static IEnumerable<string> Names => Targets.Keys;

    private static IEnumerable<string> Findings => Directory.GetFiles(FindingsFolder).Select(file => Path.GetFileName(file)).Order();

    [TestCaseSource(nameof(Names))]
    public void EverySeedPasses(string target)
    {
        byte[][] seeds = [.. Targets[target].Seeds()];

        Assert.That(seeds, Has.Length.AtLeast(5));
        Assert.That(() => Array.ForEach(seeds, Targets[target].Run), Throws.Nothing);
    }

    /// <param name="name">It begins with its target's.</param>
    [TestCaseSource(nameof(Findings))]
    public void AFindingIsMended(string name) => Assert.That(() => Targets[name.Split('-')[0]].Run(File.ReadAllBytes(Path.Combine(FindingsFolder, name))), Throws.Nothing);
}
