using System.CommandLine;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Report;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Commands;

/// <summary>How the commands that end in a schedule deliver it.</summary>
internal sealed class ResultOptions
{
    private static readonly OrderedDictionary<string, Action<Terminal, ClusterResult>> Formats = new()
    {
        ["table"] = ResultPrinter.WriteTable,
        ["json"] = ResultPrinter.WriteJson,
        ["csv"] = ScheduleCsv.Write,
        ["geojson"] = ScheduleGeoJson.Write,
    };

    private readonly Option<bool> _json = JsonOutput.CreateOption();
    private readonly Option<string?> _format = new("--format") { Description = "How to print the schedule. By default, as a table.", HelpName = string.Join('|', Formats.Keys) };
    private readonly ReportOption _report = new();

    public void AddTo(Command command) => Array.ForEach<Option>([_json, _format, _report.Option], command.Options.Add);

    /// <summary>Refuses what could not be delivered. Call it before the long work.</summary>
    public void Check(ParseResult parsed, NamedPlan? plan)
    {
        bool isGeoJson = FormatOf(parsed) == "geojson";
        if (plan is null && (isGeoJson || _report.IsGiven(parsed)))
        {
            throw new BadInputException($"{(isGeoJson ? "--format geojson" : "--report")} needs the PLAN, which says where the targets are");
        }

        if (isGeoJson && plan?.Plan.Header.Model == RouteModel.Planar)
        {
            throw new BadInputException("--format geojson needs latitudes and longitudes, and this plan is planar");
        }

        _report.Check(parsed);
    }

    /// <summary>Prints the result, and on standard error who differs if they do. The report comes last, so that its failure loses nothing.</summary>
    public void Deliver(ParseResult parsed, Terminal terminal, ClusterResult result, CancellationToken cancellation)
    {
        Formats[FormatOf(parsed)](terminal, result);
        if (FormatOf(parsed) != "table" && AlertPrinter.Of(result) is { } alert)
        {
            terminal.Note(alert.Sentence());
        }

        foreach (string difference in result.Differences())
        {
            terminal.Note($"not agreed: {difference}");
        }

        foreach (string problem in FlightPrinter.Of(result)?.Problems() ?? [])
        {
            terminal.Warn(problem);
        }

        _report.Write(parsed, terminal, () => terminal.WithProgress("Drawing the report", report => ReportPage.Of(result, report, cancellation)));
    }

    private string FormatOf(ParseResult parsed)
    {
        string? given = parsed.GetValue(_format);
        string format = given?.ToLowerInvariant() ?? (parsed.GetValue(_json) ? "json" : "table");
        return !Formats.ContainsKey(format) ? throw new BadInputException($"--format: '{given}' is none of {string.Join(", ", Formats.Keys)}{Spelling.Suggest(format, Formats.Keys)}")
            : parsed.GetValue(_json) && format != "json" ? throw new BadInputException($"--json and --format {format} exclude each other")
            : format;
    }
}
