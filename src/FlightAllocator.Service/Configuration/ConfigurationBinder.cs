using System.Collections;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace FlightAllocator.Service.Configuration;

/// <summary>Fills the classes of a JSON file from their generated metadata. The stock binders stop at the first fault; this goes on.</summary>
internal sealed class ConfigurationBinder(ConfigurationFaults faults, JsonSerializerContext shapes)
{
    public T? Bind<T>(string json)
        where T : class
    {
        try
        {
            using var document = JsonDocument.Parse(json, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
            return (T?)Bind(document.RootElement, typeof(T), "");
        }
        catch (JsonException error)
        {
            faults.Add("", $"not valid JSON at line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}");
        }
        catch (InvalidOperationException)
        {
            faults.Add("", "a \\u escape in it is not a whole character");
        }

        return null;
    }

    private static string Expectation(Type type) =>
        type == typeof(int) ? "a whole number"
        : type == typeof(bool) ? "true or false"
        : type == typeof(string) ? "text in double quotes"
        : type.IsAssignableTo(typeof(IList)) ? "a list in [ ]"
        : "an object in { }";

    private object? Bind(JsonElement element, Type type, string key)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        JsonTypeInfo shape = shapes.GetTypeInfo(type)!;
        object? value = element.ValueKind switch
        {
            JsonValueKind.Object when shape.Kind == JsonTypeInfoKind.Object => BindObject(element, shape, key),
            JsonValueKind.Array when shape.Kind == JsonTypeInfoKind.Enumerable => BindList(element, shape, key),
            JsonValueKind.Number when type == typeof(int) && element.TryGetInt32(out int number) => number,
            JsonValueKind.True or JsonValueKind.False when type == typeof(bool) => element.GetBoolean(),
            JsonValueKind.String when type == typeof(string) => element.GetString(),
            _ => null,
        };
        if (value is null)
        {
            faults.Add(key, $"must be {Expectation(type)}");
        }

        return value;
    }

    private object BindObject(JsonElement element, JsonTypeInfo shape, string parent)
    {
        object target = shape.CreateObject!();
        HashSet<string> seen = [];
        foreach (JsonProperty given in element.EnumerateObject())
        {
            string key = parent == "" ? given.Name : $"{parent}.{given.Name}";
            JsonPropertyInfo? known = shape.Properties.FirstOrDefault(property => property.Name == given.Name);
            if (known is null)
            {
                faults.Add(key, $"unknown key; the keys here are {string.Join(", ", shape.Properties.Select(property => property.Name))}");
            }
            else if (!seen.Add(given.Name))
            {
                faults.Add(key, "is given twice");
            }
            else if (Bind(given.Value, known.PropertyType, key) is { } value)
            {
                known.Set!(target, value);
            }
        }

        return target;
    }

    /// <summary>An item of the wrong type stays in the list as null, so that later faults name the right index.</summary>
    private IList BindList(JsonElement element, JsonTypeInfo shape, string key)
    {
        var list = (IList)shape.CreateObject!();
        foreach (JsonElement item in element.EnumerateArray())
        {
            list.Add(Bind(item, shape.ElementType!, $"{key}[{list.Count}]"));
        }

        return list;
    }
}
