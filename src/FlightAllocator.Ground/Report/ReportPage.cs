using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Results;
using FlightAllocator.Simulation.Study;

namespace FlightAllocator.Ground.Report;

/// <summary>Joins the files of Assets/ and one block of data into a page. Users' text is only ever in that block.</summary>
internal static partial class ReportPage
{
    // The default encoder escapes <, so nothing in the data can close its element.
    private static readonly JsonSerializerOptions DataFormat = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <param name="result">It must have its plan.</param>
    public static string Of(ClusterResult result, ReportProgress report, CancellationToken cancellation) => OfSchedule(ScheduleData.Of(result, report, cancellation));

    public static string Of(LoggedFlight flight, ReportProgress report, CancellationToken cancellation) => OfSchedule(ScheduleData.Of(flight, report, cancellation));

    public static string Of(StudyResult study) => Assemble("study", ["dom", "chart"], study);

    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream($"report/{name}")!);

        // A browser hashes a script after it has made its line ends the same.
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static string OfSchedule(object data) =>
        Assemble("schedule", ["dom", "chart", "filter", "flight", "tracks", "cluster", "map", "lanes", "timeline", "tables", "outcome", "logbook"], data);

    private static string Assemble(string kind, string[] libraries, object data)
    {
        (string style, string script) = (Asset("report.css"), string.Concat(libraries.Append(kind).Select(name => Asset($"{name}.js"))));
        var parts = new Dictionary<string, string>
        {
            ["policy"] = $"default-src 'none'; script-src {Hash(script)}; style-src {Hash(style)}; img-src data:; "
                + "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
            ["style"] = style,
            ["body"] = Asset($"{kind}.html"),
            ["data"] = JsonSerializer.Serialize(data, DataFormat),
            ["script"] = script,
        };

        // One pass, so that a name which looks like a slot is not filled in.
        return Slot().Replace(Asset("page.html"), slot => parts[slot.Groups[1].Value]);
    }

    private static string Hash(string text) => $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Slot();
}
