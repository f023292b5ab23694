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

    private readonly FormatOption<ClusterResult> _format = new("the schedule", Formats);
    private readonly ReportOption _report = new();

    public void AddTo(Command command) => Array.ForEach<Option>([.. _format.Options, _report.Option], command.Options.Add);

    /// <summary>Refuses what could not be delivered. Call it before the long work.</summary>
    public void Check(ParseResult parsed, NamedPlan? plan)
    {
        bool isGeoJson = _format.NameIn(parsed) == "geojson";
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
        _format.Print(parsed, terminal, result);
        if (_format.NameIn(parsed) != "table" && AlertPrinter.Of(result) is { } alert)
        {
            terminal.Note(alert.Sentence());
        }

        if (FormatOf(parsed) != "table" && result.Coverage is { IsWhole: false })
        {
            terminal.Warn(ResultPrinter.Verdict(result));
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

    public bool HasReport(ParseResult parsed) => _report.IsGiven(parsed);

    public string FormatOf(ParseResult parsed) => _format.NameIn(parsed);
}
