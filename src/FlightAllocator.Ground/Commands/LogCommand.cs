using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Archiving;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Report;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Commands;

/// <summary>Every read goes through an archive. Without <c>--archive</c> it is a new one in memory, so it gets all that each node holds.</summary>
internal sealed class LogCommand(Terminal terminal, IStationLink? standIn)
{
    private readonly Argument<string[]> _plans = new("PLAN")
    {
        Description = "Plans, or their missions, for the names in them. A report is of the last.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string?> _archive = new("--archive")
    {
        Description = "An SQLite file that gathers every pass, each from where the last left off. It can be read without --link.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _new = new("--new") { Description = "Print only what this pass adds to the archive." };
    private readonly Option<string> _plan = PlanOption.InPlaceOfArgument();
    private readonly LinkOptions _link = new(standIn);
    private readonly ReportOption _report = new();
    private readonly FormatOption<LogResult> _format = new("the record", new()
    {
        ["table"] = LogPrinter.WriteTables,
        ["json"] = LogPrinter.WriteJson,
        ["csv"] = LogPrinter.WriteCsv,
        ["geojson"] = LogPrinter.WriteGeoJson,
    });

    public static Command Create(Terminal terminal, IStationLink? standIn = null) => new LogCommand(terminal, standIn).Build();

    private Command Build()
    {
        var command = new Command("log", "Fetch each node's record of outcomes and warnings, over all plans.") { _plans };
        Array.ForEach([_archive, _new, .. _format.Options, _report.Option], command.Options.Add);
        command.Options.Add(_plan);
        _link.AddTo(command, isRequired: false);
        command.SetAction((parsed, cancellation) => Task.FromResult(Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        CheckUsage(parsed);
        NamedPlan[] given = [.. PlanPaths(parsed).Select(path => PlanLoader.LoadFixed(path, terminal))];
        NamedPlan? last = given.LastOrDefault();
        CheckReport(parsed, last);
        int[] named = _link.Named(parsed, last);

        using Contact? contact = _link.IsGiven(parsed) ? _link.Open(parsed, cancellation, last) : null;
        using ArchiveFile file = OpenArchive(parsed);
        var plans = new ArchivedPlans(file);
        Array.ForEach(given, plans.Add);
        LogbookMerger? pass = contact is null ? null : Fetch(contact, file, plans);
        plans.AddMissing(PlanShelf.Open());

        LogResult all = ArchiveContents.Read(file, pass?.Visits ?? new Dictionary<int, NodeVisit>());
        LogResult log = named.Length > 0 ? all.Of(named) : all;
        Print(parsed, log, log.Where(place => pass?.IsNew(place) ?? false));
        cancellation.ThrowIfCancellationRequested();
        if (contact is { Named: [] } && pass is not null)
        {
            var statuses = Contact.ReadEach(pass.Visits.Keys.Where(node => pass.Visits[node].Problem is null), contact.Station.ReadStatus, terminal.Warn);
            Roster.Of(contact.Station, statuses, last).Without(pass.Visits.Keys).WarnIfAny(terminal, last);
        }

        _report.Write(parsed, terminal, () => terminal.WithProgress("Drawing the report", report => ReportPage.Of(LoggedFlight.Of(last!, all, plans.Find), report, cancellation)));
        return log.Nodes.Any(node => node.Visit?.Problem is not null) ? ExitCode.Failed : ExitCode.Done;
    }

    private string[] PlanPaths(ParseResult parsed) => [.. (parsed.GetValue(_plans) ?? []).Append(parsed.GetValue(_plan)).OfType<string>()];

    private void CheckUsage(ParseResult parsed)
    {
        _format.NameIn(parsed);
        if (PlanPaths(parsed).FirstOrDefault(path => path.StartsWith("--", StringComparison.Ordinal)) is { } mistyped)
        {
            // With any number of plans allowed, the parser takes every unknown word for one.
            throw new BadInputException($"unknown option '{mistyped}'{Spelling.Suggest(mistyped, parsed.CommandResult.Command.Options.Select(option => option.Name))}");
        }

        if (!_link.IsGiven(parsed) && parsed.GetValue(_archive) is null)
        {
            throw new BadInputException("give --link to read the nodes, --archive to read an archive, or both to add to it");
        }

        if (!_link.IsGiven(parsed) && parsed.GetValue(_new))
        {
            throw new BadInputException("--new needs --link, since only a pass brings anything new");
        }
    }

    private void CheckReport(ParseResult parsed, NamedPlan? plan)
    {
        if (parsed.GetValue(_report.Option) is not { } path)
        {
            return;
        }

        if (plan?.Plan.Header.Model != RouteModel.Orbital)
        {
            throw new BadInputException(plan is null ? "--report needs the PLAN whose flight it is to show" : "--report shows what was flown, and a planar plan is only allocated");
        }

        _report.Check(parsed);
        if (parsed.GetValue(_archive) is { } archive)
        {
            OutputFile.CheckApart(path, archive);
        }
    }

    private ArchiveFile OpenArchive(ParseResult parsed)
    {
        if (parsed.GetValue(_archive) is not { } path)
        {
            return ArchiveFile.InMemory();
        }

        return _link.IsGiven(parsed) ? ArchiveFile.OpenToAdd(path) : ArchiveFile.OpenToRead(path);
    }

    private LogbookMerger Fetch(Contact contact, ArchiveFile file, ArchivedPlans plans)
    {
        var pass = new LogbookMerger(file, plans, contact.Station);
        IReadOnlyList<int> nodes = contact.Nodes();
        return terminal.WithProgress("Reading", report =>
        {
            foreach ((int index, int node) in nodes.Index().TakeWhile(_ => !pass.IsInterrupted))
            {
                pass.Read(node, share => report((index + share) / nodes.Count, $"node {node}"));
                if (pass.Visits[node].Problem is { } problem)
                {
                    terminal.Note($"error: {problem}");
                }
            }

            return pass;
        });
    }

    /// <summary>The table says what is missing. Beside the other formats it goes to standard error.</summary>
    private void Print(ParseResult parsed, LogResult log, LogResult fresh)
    {
        _format.Print(parsed, terminal, parsed.GetValue(_new) ? fresh : log);
        if (_format.NameIn(parsed) == "table")
        {
            return;
        }

        foreach (string loss in fresh.Gaps.Select(log.Describe).Concat(log.Nodes.SelectMany(node => node.Shortfalls())))
        {
            terminal.Warn(loss);
        }
    }
}
