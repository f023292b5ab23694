using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;
using FlightAllocator.Ground.Simulate;
using FlightAllocator.Simulation;

namespace FlightAllocator.Ground.Commands;

internal sealed class SimulateCommand
{
    private const double DefaultTimeoutSeconds = 6 * 3600;

    private readonly Argument<string> _path = PlanLoader.CreateArgument();
    private readonly Option<long> _seed = NumberOption.Of<long>("--seed", "The same seed gives the same run.", 0, long.MaxValue, 1);
    private readonly Option<double> _positionError = NumberOption.Of<double>("--position-error", "The error of each satellite's own target positions: σ on each axis, in km.", 0, 10_000, 0);
    private readonly Option<double> _cloud = NumberOption.Of<double>("--cloud", "The mean of each satellite's own cloud estimates, which it takes off the values.", 0, 1, 0);
    private readonly Option<double> _lead = NumberOption.Of<double>("--lead", "Seconds before the plan's start at which the auction starts.", -1e7, 1e7, new ClusterSettings().LeadMilliseconds / 1000.0);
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
        Option[] options = [_seed, _noRefine, _failures, .. _topology.All, .. _channel.All, _positionError, _cloud, _lead, _timeout];
        Array.ForEach(options, command.Options.Add);
        command.SetAction((parsed, cancellation) =>
        {
            SimulationRun run = Read(parsed, PlanLoader.Load(parsed.GetRequiredValue(_path), terminal));
            _output.Check(parsed, run.Named);
            ClusterResult result = terminal.WithProgress("Simulating", report => run.Run(report, cancellation));
            _output.Deliver(parsed, terminal, result, cancellation);
            return Task.FromResult(result is { Agreed: true, Conflicts: 0 } ? ExitCode.Done : ExitCode.Failed);
        });
        return command;
    }

    private (int Satellite, long Milliseconds) ReadFailure(string text, NamedPlan named) =>
        text.LastIndexOf('@') is > 0 and int at
            ? (TopologyOptions.FindSatellite(named, text[..at], _failures.Name), TopologyOptions.ParseMilliseconds(text[(at + 1)..], _failures.Name))
            : throw new BadInputException($"{_failures.Name} takes a satellite and a time, such as a@60, not '{text}'");

    private SimulationRun Read(ParseResult parsed, NamedPlan named)
    {
        (ulong seed, long lead) = ((ulong)parsed.GetValue(_seed), (long)(1000 * parsed.GetValue(_lead)));
        RefineOption.Apply(parsed.GetValue(_noRefine), named);
        (int Satellite, long Milliseconds)[] failures = [.. (parsed.GetValue(_failures) ?? []).Select(text => ReadFailure(text, named))];
        if (failures.DistinctBy(failure => failure.Satellite).Count() == named.SatelliteNames.Count)
        {
            throw new BadInputException("--fail: at least one satellite must survive");
        }

        double noticedSeconds = failures.Length == 0 ? 0 : Math.Min(1e7, (failures.Max(failure => failure.Milliseconds) / 1000.0) + named.Plan.Header.ReleaseAfterSeconds);
        var settings = new ClusterSettings
        {
            Seed = seed,
            LeadMilliseconds = lead,
            Channel = _channel.Read(parsed),
            Topology = _topology.Read(parsed, named, seed, named.Plan.Header.StartUnixMilliseconds - lead),
        };
        return new SimulationRun(named, settings)
        {
            Perception = new Perception(parsed.GetValue(_positionError), parsed.GetValue(_cloud)),
            TimeoutMilliseconds = (long)(1000 * (parsed.Given(_timeout) ?? Math.Max(noticedSeconds, _topology.LastChangeMilliseconds / 1000.0) + DefaultTimeoutSeconds)),
            Failures = failures,
            EarliestEndMilliseconds = _topology.LastChangeMilliseconds,
        };
    }
}
