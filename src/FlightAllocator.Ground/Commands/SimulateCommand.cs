using System.CommandLine;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Ground.Simulate;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Flights;

namespace FlightAllocator.Ground.Commands;

internal sealed class SimulateCommand
{
    private const double DefaultTimeoutSeconds = 6 * 3600;

    private readonly Argument<string> _path = PlanLoader.CreateArgument();
    private readonly Option<bool> _fly = new("--fly") { Description = "Flies the plan to its end, and gives what was really flown." };
    private readonly Option<string> _scenario = new("--scenario") { Description = "Flies the plan through the alerts, clouds, commands and failures in this file. A flag overrides the file.", HelpName = "FILE" };
    private readonly Option<bool> _asPlanned = new("--as-planned") { Description = "Flies the ground's allocation unchanged, with no retries and no alerts, for comparison." };
    private readonly Option<long> _seed = NumberOption.Of<long>("--seed", "The same seed gives the same run.", 0, long.MaxValue, 1);
    private readonly Option<double> _positionError = NumberOption.Of<double>("--position-error", "The error of each satellite's own target positions: σ on each axis, in km.", 0, 10_000, 0);
    private readonly Option<double> _cloud = NumberOption.Of<double>("--cloud", "The mean of each satellite's own cloud estimates, which it takes off the values.", 0, 1, 0);
    private readonly RangedOption<double> _lead = NumberOption.Of<double>("--lead", "Seconds before the plan's start at which the auction starts.", -1e7, 1e7, new ClusterSettings().LeadMilliseconds / 1000.0);
    private readonly Option<double> _timeout = NumberOption.Of<double>("--timeout", "Simulated seconds to wait for agreement. By default 6 hours, after any failure has been noticed.", 0, 1e7);
    private readonly Option<bool> _noRefine = RefineOption.Create();
    private readonly Option<string[]> _failures = new("--fail") { Description = "Silences a satellite for good, that many seconds after the auction starts.", HelpName = "SATELLITE@SECONDS" };
    private readonly TopologyOptions _topology = new();
    private readonly ChannelOptions _channel = new();
    private readonly ResultOptions _output = new();

    public static Command Create(Terminal terminal) => new SimulateCommand().Build(terminal);

    private Command Build(Terminal terminal)
    {
        var command = new Command("simulate", "Run the flight software of a whole cluster over modelled radios, in virtual time.") { _path };
        _output.AddTo(command);
        Option[] options = [_fly, _scenario, _asPlanned, _seed, _noRefine, _failures, .. _topology.All, .. _channel.All, _positionError, _cloud, _lead, _timeout];
        Array.ForEach(options, command.Options.Add);
        command.SetAction((parsed, cancellation) =>
        {
            NamedPlan named = PlanLoader.Load(parsed.GetRequiredValue(_path), terminal);
            RefineOption.Apply(parsed.GetValue(_noRefine), named);
            _output.Check(parsed, named);
            bool flies = parsed.GetValue(_fly) || parsed.GetValue(_asPlanned) || parsed.GetValue(_scenario) is not null;
            ClusterResult result = flies ? Fly(parsed, named, terminal, cancellation) : Agree(parsed, named, terminal, cancellation);
            _output.Deliver(parsed, terminal, result, cancellation);
            return Task.FromResult(flies || result is { Agreed: true, Conflicts: 0 } ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }

    private ClusterResult Agree(ParseResult parsed, NamedPlan named, Terminal terminal, CancellationToken cancellation)
    {
        (int Satellite, long Milliseconds)[] failures = ReadFailures(parsed, named);
        double noticedSeconds = failures.Length == 0 ? 0 : Math.Min(1e7, (failures.Max(failure => failure.Milliseconds) / 1000.0) + named.Plan.Header.ReleaseAfterSeconds);
        var run = new SimulationRun(named, ReadSettings(parsed, named, null))
        {
            Perception = ReadPerception(parsed),
            TimeoutMilliseconds = (long)(1000 * (parsed.Given(_timeout) ?? Math.Max(noticedSeconds, _topology.LastChangeMilliseconds / 1000.0) + DefaultTimeoutSeconds)),
            Failures = failures,
            EarliestEndMilliseconds = _topology.LastChangeMilliseconds,
        };
        return terminal.WithProgress("Simulating", report => run.Run(report, cancellation));
    }

    private ClusterResult Fly(ParseResult parsed, NamedPlan named, Terminal terminal, CancellationToken cancellation)
    {
        if (named.Plan.Header.Model == RouteModel.Planar)
        {
            throw new BadInputException("only an orbital plan can be flown, and this one is planar");
        }

        ScenarioFile? file = parsed.GetValue(_scenario) is { } path ? new ScenarioFile(path, named) : null;
        ClusterSettings settings = ReadSettings(parsed, named, file);
        if (settings.LeadMilliseconds / 1000.0 <= -named.Plan.Header.DurationSeconds)
        {
            throw new BadInputException($"with a lead of {settings.LeadMilliseconds / 1000.0} s the plan has ended before it is uplinked");
        }

        foreach (string warning in file?.Reader.Problems.Warnings ?? [])
        {
            terminal.Warn(warning);
        }

        if (parsed.Given(_timeout) is not null)
        {
            terminal.Warn($"{_timeout.Name} has no effect on a flight, which lasts to the plan's end");
        }

        Scenario scenario = file?.Scenario ?? new Scenario();
        if (ReadFailures(parsed, named) is [_, ..] failures)
        {
            scenario = scenario with { Failures = [.. failures.Select(failure => new PowerFailure((failure.Milliseconds - settings.LeadMilliseconds) / 1000.0, failure.Satellite))] };
        }

        var run = new FlightRun(named, settings, scenario, file?.TaskNames ?? named.TaskNames) { Perception = ReadPerception(parsed) };
        return parsed.GetValue(_asPlanned) ? run.RunAsPlanned() : terminal.WithProgress("Flying", report => run.Run(report, cancellation));
    }

    private Perception ReadPerception(ParseResult parsed) => new(parsed.GetValue(_positionError), parsed.GetValue(_cloud));

    private (int Satellite, long Milliseconds) ReadFailure(string text, NamedPlan named) =>
        text.LastIndexOf('@') is > 0 and int at
            ? (TopologyOptions.FindSatellite(named, text[..at], _failures.Name), TopologyOptions.ParseMilliseconds(text[(at + 1)..], _failures.Name))
            : throw new BadInputException($"{_failures.Name} takes a satellite and a time, such as a@60, not '{text}'");

    private (int Satellite, long Milliseconds)[] ReadFailures(ParseResult parsed, NamedPlan named)
    {
        (int Satellite, long Milliseconds)[] failures = [.. (parsed.GetValue(_failures) ?? []).Select(text => ReadFailure(text, named))];
        return failures.DistinctBy(failure => failure.Satellite).Count() < named.SatelliteNames.Count ? failures : throw new BadInputException("--fail: at least one satellite must survive");
    }

    /// <exception cref="BadInputException">With every problem of the scenario, if it has any.</exception>
    private ClusterSettings ReadSettings(ParseResult parsed, NamedPlan named, ScenarioFile? file)
    {
        var top = new Settings(parsed, file?.Root, file?.Reader ?? new CellReader(new Problems()));
        Settings radio = top with { File = top.File?.Child("radio") };
        radio.File?.AllowOnly([.. TopologyOptions.Keys, .. ChannelOptions.Keys]);
        ulong seed = (ulong)parsed.GetValue(_seed);
        long lead = (long)(1000 * top.Number(_lead, "lead_s"));
        var settings = new ClusterSettings
        {
            Seed = seed,
            LeadMilliseconds = lead,
            Channel = _channel.Read(radio),
            Topology = _topology.Read(radio, named, seed, named.Plan.Header.StartUnixMilliseconds - lead),
        };
        top.Reader.Problems.ThrowIfAny();
        return settings;
    }
}
