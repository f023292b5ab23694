using FlightAllocator.Ground.Cli;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Cli;

internal sealed class OutputFileTests
{
    [Test]
    public void ReplacesAFileAndLeavesNoDraft()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("out", "a longer text");
        OutputFile.Write(path, "new");
        Assert.That(Directory.GetFiles(folder.Root).Select(File.ReadAllText).Single(), Is.EqualTo("new"));
    }

    [TestCase("missing/out", "its folder does not exist")]
    [TestCase(".", "it is a folder")]
    [TestCase("./input", "it is one of the input files")]
    public void RefusesAPathThatCannotBeTheOutput(string name, string cause)
    {
        using var folder = new ScratchFolder();
        string input = folder.Write("input", "kept");
        Assert.That(() => OutputFile.Check(folder.PathOf(name), input), Throws.TypeOf<BadInputException>().With.Message.Contain(cause));
    }

    [Test]
    [Platform(Exclude = "Win")]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void WritesASecretThroughALinkForItsOwnerAlone()
    {
        using var folder = new ScratchFolder();
        string target = folder.Write("target", "old");
        File.CreateSymbolicLink(folder.PathOf("link"), target);
        OutputFile.Write(folder.PathOf("link"), "key"u8, secret: true);
        Assert.That((File.ReadAllText(target), File.GetUnixFileMode(target)), Is.EqualTo(("key", UnixFileMode.UserRead | UnixFileMode.UserWrite)));
    }
}
