using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Unicode;

namespace FlightAllocator.Ground.Cli;

/// <summary>
/// JSON as every command prints it: property and enum names in snake_case, a <see cref="DateTimeOffset"/> as
/// ISO 8601 UTC, and null for a number that is not finite.
/// </summary>
internal static class JsonOutput
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
        Converters = { new TimeWriter(), new NumberWriter(), new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    private static readonly JsonSerializerOptions LineOptions = new(Options) { WriteIndented = false };

    public static Option<bool> CreateOption() => new("--json") { Description = "Print JSON in place of tables." };

    public static string Format(object value) => JsonSerializer.Serialize(value, Options);

    public static string FormatLine(object value) => JsonSerializer.Serialize(value, LineOptions);

    /// <summary>One object with the fields of both.</summary>
    public static object Join(object first, object second) =>
        new OrderedDictionary<string, JsonElement>(
            new[] { first, second }.SelectMany(part => JsonSerializer.SerializeToElement(part, Options).EnumerateObject()).Select(field => KeyValuePair.Create(field.Name, field.Value)));

    private sealed class TimeWriter : JsonConverter<DateTimeOffset>
    {
        public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDateTimeOffset();

        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) => writer.WriteStringValue(UtcTime.Format(value));
    }

    private sealed class NumberWriter : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
