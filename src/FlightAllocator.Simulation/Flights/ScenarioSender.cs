using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Simulation.Flights;

/// <summary>Has the payloads send a scenario's alerts and commands, and keeps what came of each.</summary>
internal sealed class ScenarioSender(SimulatedCluster cluster, Scenario scenario, FlightTasks tasks)
{
    private const string NeverSent = "its time is after the plan's end";
    private const string NoPower = "the satellite had no power";
    private const string NoAnswer = "the node did not answer";
    private const string NoRoom = "the node refused it: it has added as many tasks as the plan's added_tasks_per_satellite allows";
    private const string NoSuchAlert = "its alert had not been raised";

    private readonly string?[] _alertRefusals = [.. scenario.Alerts.Select(_ => NeverSent)];
    private readonly string?[] _commandRefusals = [.. scenario.Commands.Select(_ => NeverSent)];

    public IReadOnlyList<CommandOutcome> CommandOutcomes => [.. scenario.Commands.Zip(_commandRefusals, (command, refusal) => new CommandOutcome(command, refusal))];

    public string? RefusalOfAlert(int alert) => _alertRefusals[alert];

    public void RaiseAlert(int index)
    {
        Alert alert = scenario.Alerts[index];
        _alertRefusals[index] = SilenceOf(alert.Satellite);
        cluster.Payloads[alert.Satellite].Commander.Ask(Opcode.AddTask, AlertArguments.Of(alert.Task, cluster.Plan.Header), answer =>
        {
            _alertRefusals[index] = answer.Outcome == Outcome.NoRoom ? NoRoom : RefusalIn(answer);
            if (answer.Result is { } number)
            {
                tasks.NoteRaised(index, number);
            }
        });
    }

    public void SendCommand(int index)
    {
        TimedCommand command = scenario.Commands[index];
        double[] arguments = [.. command.Arguments];
        if (command.Alert is { } alert)
        {
            if (tasks.NumberOfAlert(alert) is not { } number)
            {
                _commandRefusals[index] = NoSuchAlert;
                return;
            }

            arguments[Array.FindIndex(command.Spec.Arguments, argument => argument.Kind == ArgumentKind.Task)] = number;
        }

        _commandRefusals[index] = SilenceOf(command.Satellite);
        cluster.Payloads[command.Satellite].Commander.Ask(command.Spec.Opcode, arguments, answer => _commandRefusals[index] = RefusalIn(answer));
    }

    private static string? RefusalIn(CommandResult answer) => answer.Outcome == Outcome.Accepted ? null : $"the node refused it: {answer.Outcome.Describe()}";

    /// <summary>What stands until an answer comes.</summary>
    private string SilenceOf(int satellite) => cluster.Satellites[satellite].Node is null ? NoPower : NoAnswer;
}
