using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Demo;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Ground.Results;

namespace FlightAllocator.Ground.Commands;

internal static class DemoCommand
{
    public static Command Create(Terminal terminal)
    {
        var path = new Argument<string?>("MISSION") { Description = "A mission or plan file. By default, the example of five satellites.", Arity = ArgumentArity.ZeroOrOne };
        (Option<int> airRate, Option<double> loss, var output) = (RadioOptions.AirRate(57_600), RadioOptions.Loss(0.1), new ResultOptions());
        Option<double> timeout = NumberOption.Of<double>("--timeout", "Seconds to wait for agreement, and then for the alert to be taken.", 1, 86_400, 1800);
        Option<bool> noRefine = RefineOption.Create();
        var command = new Command("demo", "Start a real flightallocd for each satellite on emulated radios, uplink a mission, print the schedule that they agree on, and show one take an alert that another raises.")
        {
            path, airRate, loss, noRefine, timeout,
        };
        output.AddTo(command);
        command.SetAction(async (parsed, cancellation) =>
        {
            NamedPlan plan = parsed.GetValue(path) is { } given ? PlanLoader.Load(given, terminal) : MissionLoader.LoadExample();
            RefineOption.Apply(parsed.GetValue(noRefine), plan);
            output.Check(parsed, plan);
            var demo = new DemoRun(plan, parsed.GetValue(airRate), parsed.GetValue(loss), TimeSpan.FromSeconds(parsed.GetValue(timeout)), terminal);
            ClusterResult result = await demo.RunAsync(cancellation);
            output.Deliver(parsed, terminal, result, cancellation);
            return result is { Agreed: true, Conflicts: 0 } ? ExitCode.Done : ExitCode.Failed;
        });
        return command;
    }
}
