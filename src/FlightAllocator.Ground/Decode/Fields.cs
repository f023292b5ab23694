using System.Text.Json;
using FlightAllocator.Ground.Cli;

namespace FlightAllocator.Ground.Decode;

/// <summary>What a frame says, in order, under the names that the JSON has.</summary>
internal sealed class Fields : OrderedDictionary<string, object?>
{
    public static string Hex(uint id) => $"{id:x8}";

    public Fields With(Fields more)
    {
        foreach ((string name, object? value) in more)
        {
            this[name] = value;
        }

        return this;
    }

    /// <summary>The same as the JSON, in words, and without what is empty.</summary>
    public string ToWords() => WordsOf(JsonElement.Parse(JsonOutput.FormatLine(this)));

    private static string WordsOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => string.Join(", ", value.EnumerateObject().Where(field => !IsEmpty(field.Value)).Select(field => $"{field.Name.Replace('_', ' ')} {Nested(field.Value)}")),
        JsonValueKind.Array => string.Join(' ', value.EnumerateArray().Select(Nested)),
        JsonValueKind.True => "yes",
        JsonValueKind.False => "no",
        _ => value.ToString(),
    };

    private static string Nested(JsonElement value) => value.ValueKind == JsonValueKind.Object ? $"({WordsOf(value)})" : WordsOf(value);

    private static bool IsEmpty(JsonElement value) => value.ValueKind == JsonValueKind.Null || (value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 0);
}
