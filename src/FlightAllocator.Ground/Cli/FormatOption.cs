using System.CommandLine;

namespace FlightAllocator.Ground.Cli;

/// <summary>The options <c>--format</c> and <c>--json</c>, for a result that has more forms than two.</summary>
/// <param name="formats">How to print it in each, by name. Among them are "table" and "json".</param>
internal sealed class FormatOption<T>(string what, OrderedDictionary<string, Action<Terminal, T>> formats)
{
    private readonly Option<bool> _json = JsonOutput.CreateOption();
    private readonly Option<string?> _format = new("--format") { Description = $"How to print {what}. By default, as a table.", HelpName = string.Join('|', formats.Keys) };

    public Option[] Options => [_json, _format];

    /// <exception cref="BadInputException"/>
    public string NameIn(ParseResult parsed)
    {
        string? given = parsed.GetValue(_format);
        string format = given?.ToLowerInvariant() ?? (parsed.GetValue(_json) ? "json" : "table");
        if (!formats.ContainsKey(format))
        {
            throw new BadInputException($"--format: '{given}' is none of {string.Join(", ", formats.Keys)}{Spelling.Suggest(format, formats.Keys)}");
        }

        return parsed.GetValue(_json) && format != "json" ? throw new BadInputException($"--json and --format {format} exclude each other") : format;
    }

    public void Print(ParseResult parsed, Terminal terminal, T result) => formats[NameIn(parsed)](terminal, result);
}
