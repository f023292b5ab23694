using System.Globalization;
using System.Text.RegularExpressions;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>The decimal marks that a file is known to use.</summary>
[Flags]
internal enum DecimalMarks
{
    None = 0,
    Point = 1,
    Comma = 2,
}

/// <summary>Numbers with either decimal mark and with grouped thousands.</summary>
internal static partial class NumberText
{
    /// <summary>"1,234" and "1.234" are each a thousand in one country and about one in another.</summary>
    public static bool IsAmbiguous(string text, DecimalMarks marks) =>
        text.Length is >= 5 and <= 8
        && (marks == (DecimalMarks.Point | DecimalMarks.Comma) || (marks == DecimalMarks.None && text[^4] == ','))
        && OneGroup().IsMatch(text);

    /// <summary>The decimal mark that this text proves, if any.</summary>
    public static DecimalMarks MarkOf(string text)
    {
        int last = text.AsSpan().LastIndexOfAny('.', ',');
        return last < 0 || OneGroup().IsMatch(text) || text.AsSpan().Count(text[last]) > 1 || Parse(text, DecimalMarks.None) is null ? DecimalMarks.None
            : text[last] == '.' ? DecimalMarks.Point
            : DecimalMarks.Comma;
    }

    /// <summary>Null unless the text is one finite number.</summary>
    public static double? Parse(string text, DecimalMarks marks)
    {
        if (OneGroup().IsMatch(text) && marks == (text[^4] == ',' ? DecimalMarks.Point : DecimalMarks.Comma))
        {
            text = text.Remove(text.Length - 4, 1);
        }

        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            text = WithPlainMinus(text);
            if (!OneGroup().IsMatch(text) && Grouped().Match(text) is { Success: true } grouped)
            {
                text = text.Replace(grouped.Groups["gap"].Value, "", StringComparison.Ordinal);
            }

            if (!double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            {
                return null;
            }
        }

        return double.IsFinite(number) ? number + 0.0 : null;
    }

    /// <summary>Word processors and encyclopedias write a minus sign or a dash.</summary>
    public static string WithPlainMinus(string text) => text.Replace('\u2212', '-').Replace('\u2013', '-');

    [GeneratedRegex(@"^[-+\u2212\u2013]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?<gap>[.,'’_ \u00a0\u2009\u202f])([0-9]{2,3}\k<gap>)*[0-9]{3}((?!\k<gap>)[.,][0-9]*)?$")]
    private static partial Regex Grouped();
}
