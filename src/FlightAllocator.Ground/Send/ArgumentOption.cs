using System.CommandLine;
using System.Globalization;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Commands;

namespace FlightAllocator.Ground.Send;

/// <summary>An argument of the dictionary as an option, which turns what a user writes into the number that is sent.</summary>
internal sealed class ArgumentOption(ArgumentSpec spec)
{
    /// <summary>A bound this far out only keeps the arithmetic safe, and would tell a user nothing.</summary>
    private const double Vast = 1e9;

    public ArgumentSpec Spec => spec;

    public Option<string> Option { get; } = new($"--{spec.Name.Replace('_', '-')}")
    {
        Description = string.Join(' ', new[] { spec.Description, Sentence(FormOf(spec)), DefaultOf(spec) }.Where(part => part.Length > 0)),
        HelpName = spec.Kind switch { ArgumentKind.Time => "TIME", ArgumentKind.Task or ArgumentKind.Sensor or ArgumentKind.Address => "NAME|N", _ => "N" },
    };

    /// <summary>What may be written for it.</summary>
    public static string FormOf(ArgumentSpec spec) => spec.Kind switch
    {
        ArgumentKind.Time => "a time such as 2026-04-28T06:30:00Z",
        ArgumentKind.Plan => "a plan's id",
        ArgumentKind.Task => "a number or, with --plan, a name",
        ArgumentKind.Address => "an address or, with --plan, a name",
        ArgumentKind.Sensor => $"a number from {spec.Low} to {spec.High} or, with --plan, a name",
        _ => (spec.Kind == ArgumentKind.Whole ? "a whole number" : "a number")
            + (spec.High < Vast ? $" from {spec.Low} to {spec.High}" : spec.Low > -Vast ? $" of at least {spec.Low}" : ""),
    };

    /// <summary>Null if the option was not given.</summary>
    public double? Read(ParseResult parsed, NamedPlan? plan)
    {
        if (parsed.GetValue(Option) is not { } text)
        {
            return null;
        }

        double value = spec.Kind switch
        {
            ArgumentKind.Time => TimeText.Readings(text.Trim(), DateOrders.None) is [var only] ? UtcTime.ToUnixMicroseconds(only) / 1e6 : double.NaN,
            ArgumentKind.Address => LinkOptions.AddressOf(Option.Name, text, plan),
            ArgumentKind.Task when plan is not null => Find(text, plan.TaskNames, "task"),
            ArgumentKind.Sensor when plan is not null => Find(text.ToLowerInvariant(), plan.SensorNames, "sensor"),
            _ => NumberIn(text),
        };

        // The defaults that stand for "none" lie outside the range, and are not for typing.
        return value >= spec.Low && value <= spec.High && spec.Allows(value) ? value : throw new BadInputException($"{Option.Name} takes {FormOf(spec)}, not {Cell.Quote(text)}");
    }

    private static string Sentence(string text) => $"{char.ToUpperInvariant(text[0])}{text[1..]}.";

    private static string DefaultOf(ArgumentSpec spec) =>
        spec.Default is { } value && !spec.Description.Contains("by default", StringComparison.Ordinal) ? $"By default {value}." : "";

    private static double NumberIn(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;

    /// <summary>A name comes before a number, so "task 7", as a schedule prints an added task, is the way to be sure of a number.</summary>
    private double Find(string text, IReadOnlyList<string> names, string noun)
    {
        string composed = Accents.Compose(text);
        int index = names.ToList().FindIndex(name => name == text || name == composed);
        double number = index >= 0 ? index : NumberIn(text.StartsWith($"{noun} ", StringComparison.Ordinal) ? text[noun.Length..] : text);
        return double.IsNaN(number) ? throw new BadInputException($"{Option.Name}: the plan has no {noun} {Cell.Quote(text)}{Spelling.Suggest(text, names)}") : number;
    }
}
