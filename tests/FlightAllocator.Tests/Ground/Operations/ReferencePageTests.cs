using System.CommandLine;
using System.Text.RegularExpressions;
using FlightAllocator.Ground.Commands;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class ReferencePageTests
{
    private static Command[] Commands => CommandList.Create(new(TextWriter.Null, TextWriter.Null));

    [Test]
    public void TheDictionaryPageIsCurrent()
    {
        string path = TestFiles.InRepository("docs/dictionary.md");
        if (Environment.GetEnvironmentVariable("FLIGHTALLOCATOR_WRITE_DOCS") == "1")
        {
            File.WriteAllText(path, DictionaryPage.Write());
        }

        Assert.That(File.ReadAllText(path).ReplaceLineEndings("\n"), Is.EqualTo(DictionaryPage.Write()), "The page says how to write it again.");
    }

    [Test]
    public void TheCommandsPageListsEveryCommand()
    {
        string page = File.ReadAllText(TestFiles.InRepository("docs/commands.md"));
        Assert.That(Commands.Select(command => command.Name).Where(name => !Regex.IsMatch(page, $@"\| `{name}[ `]")), Is.Empty);
    }

    [Test]
    public void EveryExampleInTheOperatorsGuideParses()
    {
        var root = new RootCommand();
        Array.ForEach(Commands, root.Subcommands.Add);
        string[] examples = [.. Regex.Matches(File.ReadAllText(TestFiles.InRepository("docs/operations.md")), @"^flightalloc ([^#\r\n]+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];

        Assert.That(examples, Is.Not.Empty);
        Assert.That(examples.Where(example => root.Parse(example.Replace("$LINK", "--link device", StringComparison.Ordinal)).Errors.Count > 0), Is.Empty);
    }
}
