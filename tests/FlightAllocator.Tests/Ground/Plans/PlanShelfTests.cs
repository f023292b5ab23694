using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Plans;

internal sealed class PlanShelfTests
{
    [Test]
    public void APlanThatWasKeptIsFoundByALaterRunWithItsNames()
    {
        using var folder = new ScratchFolder();
        new PlanShelf(folder.PathOf("a/b")).Keep(Named(1));

        var later = new PlanShelf(folder.PathOf("a/b"));

        Assert.That(later.Find(IdOf(1))?.TaskNames, Is.EqualTo(["task 1"]));
        Assert.That(later.Find(IdOf(2)), Is.Null);
    }

    [Test]
    public void APlanBesideTheGivenOneIsFoundAmongJunk()
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder.PathOf("monday.plan"), PlanFile.Encode(Named(1)));
        File.WriteAllBytes(folder.PathOf("cut.plan"), PlanFile.Encode(Named(2))[..^1]);
        folder.Write("empty.plan", "");
        File.CreateSymbolicLink(folder.PathOf("dangling.plan"), "nowhere");
        Directory.CreateDirectory(folder.PathOf("folder.plan"));
        var shelf = new PlanShelf(null);

        shelf.LookBeside(folder.PathOf("tuesday.plan"));

        Assert.That(shelf.Find(IdOf(1))?.Name, Is.EqualTo("plan 1"));
        Assert.That(shelf.Find(IdOf(2)), Is.Null);
    }

    [Test]
    public void AFolderThatCannotBeWrittenIsNoError()
    {
        using var folder = new ScratchFolder();
        string underAFile = Path.Combine(folder.Write("file", ""), "plans");

        new PlanShelf(underAFile).Keep(Named(1));

        Assert.That(new PlanShelf(underAFile).Find(IdOf(1)), Is.Null);
    }

    [Test]
    public void TheOldestCopiesGoAndTheUsersOwnFilesStay()
    {
        using var folder = new ScratchFolder();
        File.SetLastWriteTimeUtc(folder.Write("monday.plan", "mine"), DateTime.UnixEpoch);
        for (int copy = 0; copy < PlanShelf.MostPlans; copy++)
        {
            File.SetLastWriteTimeUtc(folder.Write($"{copy:x8}.plan", "old"), DateTime.UnixEpoch.AddDays(1 + copy));
        }

        new PlanShelf(folder.Root).Keep(Named(1));

        string?[] left = [.. Directory.GetFiles(folder.Root).Select(Path.GetFileName)];
        Assert.That(left, Has.Length.EqualTo(PlanShelf.MostPlans + 1).And.Contain("monday.plan").And.Contain($"{IdOf(1):x8}.plan").And.No.Member("00000000.plan"));
    }

    [TestCase("mine", "/xdg", "/home/u", "mine/plans")]
    [TestCase("", "/xdg", "/home/u", "/xdg/flightalloc/plans")]
    [TestCase(null, "relative", "/home/u", "/home/u/.local/state/flightalloc/plans")]
    [TestCase(null, null, null, null)]
    public void TheFolderFollowsTheEnvironment(string? own, string? xdg, string? home, string? expected)
    {
        var environment = new Dictionary<string, string?> { [PlanShelf.Variable] = own, ["XDG_STATE_HOME"] = xdg, ["HOME"] = home };

        Assert.That(PlanShelf.FolderFrom(environment.GetValueOrDefault), Is.EqualTo(expected));
    }

    private static NamedPlan Named(ulong seed) => new($"plan {seed}", Clusters.Planar(1, 1, seed: seed), ["one"], [$"task {seed}"], []);

    private static uint IdOf(ulong seed) => PlanOption.IdOf(Named(seed));
}
