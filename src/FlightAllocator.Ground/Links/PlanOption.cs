using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Ground.Links;

/// <summary>The plan that a command may be given, since nodes know only numbers.</summary>
internal static class PlanOption
{
    public static Option<string> Create(string purpose) => new("--plan") { Description = $"The plan that the nodes run, or its mission, {purpose}.", HelpName = "PLAN" };

    /// <summary>So that every command which reaches nodes takes --plan.</summary>
    public static Option<string> InPlaceOfArgument() => new("--plan") { Description = "The same as the argument PLAN.", HelpName = "PLAN" };

    public static NamedPlan? Load(this Option<string> option, ParseResult parsed, Terminal terminal) => parsed.GetValue(option) is { } path ? PlanLoader.LoadFixed(path, terminal) : null;

    /// <summary>For a command that takes its plan either way. Null if it is given neither.</summary>
    public static string? PathOr(this Option<string> option, Argument<string?> argument, ParseResult parsed) =>
        parsed.GetValue(option) is not null && parsed.GetValue(argument) is not null
            ? throw new BadInputException($"give the plan as {argument.Name} or with {option.Name}, not both")
            : parsed.GetValue(option) ?? parsed.GetValue(argument);

    /// <summary>A <see cref="Label"/> inside a sentence.</summary>
    public static string Mention(this NamedPlan? plan, int node) => $"n{plan.Label(node)[1..]}";

    public static uint IdOf(NamedPlan plan) => PlanOffer.IdOf(PlanFile.FlightBytes(plan.Plan));

    /// <summary>"Node 3", with its name if the plan has one.</summary>
    public static string Label(this NamedPlan? plan, int node) => plan?.Plan.IndexOfAddress(node) is >= 0 and int index ? $"Node {node} ({plan.SatelliteNames[index]})" : $"Node {node}";
}
