using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace FlightAllocator.Ground.Cli;

/// <summary>Options that take a number within a range, and say the range when given anything else.</summary>
internal static class NumberOption
{
    public static RangedOption<T> Of<T>(string name, string description, T low, T high, T? fallback = null)
        where T : struct, INumber<T>
    {
        var option = new RangedOption<T>(name, low, high) { Description = description, HelpName = "N", Arity = ArgumentArity.ExactlyOne };
        option.CustomParser = result => Parse(result, result.Tokens[0].Value, name, low, high);
        option.DefaultValueFactory = fallback is { } value ? _ => value : null;
        return option;
    }

    /// <summary>May be repeated, and each value may be a list with commas.</summary>
    public static Option<int[]> List(string name, string description, int low, int high) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result => [.. result.Tokens.SelectMany(token => token.Value.Split(',')).Select(text => Parse(result, text, name, low, high))],
    };

    /// <summary>Null if the option was not on the command line.</summary>
    public static T? Given<T>(this ParseResult parsed, Option<T> option)
        where T : struct => parsed.GetResult(option) is { Implicit: false } ? parsed.GetValue(option) : null;

    private static T Parse<T>(System.CommandLine.Parsing.ArgumentResult result, string text, string name, T low, T high)
        where T : struct, INumber<T>
    {
        if (!T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) || !(value >= low && value <= high))
        {
            string kind = T.One / (T.One + T.One) == T.Zero ? "whole number" : "number";
            result.AddError(string.Create(CultureInfo.InvariantCulture, $"{name} takes a {kind} from {low} to {high}, not '{text}'"));
        }

        return value;
    }
}
