using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace FlightAllocator.Ground.Importers.Text;

/// <summary>Reads JSON into nodes that know their lines. Comments, trailing commas and one record a line are accepted.</summary>
internal sealed partial class JsonTree
{
    private static readonly JsonReaderOptions Options = new()
    {
        AllowTrailingCommas = true,
        AllowMultipleValues = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = InputLimits.Nesting + 1,
    };

    private readonly string _file;
    private readonly byte[] _utf8;
    private readonly HashSet<string> _keys = [];
    private int _line = 1;
    private int _countedTo;
    private int _values;

    private JsonTree(SourceText source) => (_file, _utf8) = (source.File, Encoding.UTF8.GetBytes(source.Text));

    /// <summary>Looks past the first bracket, with which a name or a title can start too.</summary>
    public static bool Opens(SourceText source) => Opening().IsMatch(source.Text);

    /// <exception cref="UnreadableFileException"/>
    public static Node Parse(SourceText source)
    {
        var tree = new JsonTree(source);
        var reader = new Utf8JsonReader(tree._utf8, Options);
        try
        {
            List<Node> documents = [];
            while (reader.Read())
            {
                documents.Add(tree.ReadValue(ref reader));
            }

            return documents is [Node only] ? only : new ListNode(1, documents);
        }
        catch (Exception invalid) when (invalid is JsonException or InvalidOperationException)
        {
            int line = (int?)(invalid as JsonException)?.LineNumber + 1 ?? tree._line;
            throw new UnreadableFileException(new(source.File, line), $"not valid JSON: {invalid.Message.Split(" LineNumber:")[0]}");
        }
    }

    private Node ReadValue(ref Utf8JsonReader reader)
    {
        int line = LineOf(ref reader);
        if (reader.CurrentDepth >= InputLimits.Nesting || ++_values > InputLimits.Cells)
        {
            throw new UnreadableFileException(new(_file, line), $"the file is past the limits of {InputLimits.Nesting} levels of nesting and {InputLimits.Cells:N0} values");
        }

        return reader.TokenType switch
        {
            JsonTokenType.StartObject => new MapNode(line, ReadEntries(ref reader)),
            JsonTokenType.StartArray => new ListNode(line, ReadItems(ref reader)),
            JsonTokenType.String or JsonTokenType.Null => new ScalarNode(line, reader.GetString()),
            _ => new ScalarNode(line, Encoding.UTF8.GetString(reader.ValueSpan)),
        };
    }

    private List<MapEntry> ReadEntries(ref Utf8JsonReader reader)
    {
        List<MapEntry> entries = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            (string key, int line) = (Shared(reader.GetString()!), LineOf(ref reader));
            reader.Read();
            entries.Add(new(key, line, ReadValue(ref reader)));
        }

        return entries;
    }

    private List<Node> ReadItems(ref Utf8JsonReader reader)
    {
        List<Node> items = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            items.Add(ReadValue(ref reader));
        }

        return items;
    }

    // Every record repeats the same keys.
    private string Shared(string key) => !_keys.Add(key) && _keys.TryGetValue(key, out string? known) ? known : key;

    private int LineOf(ref Utf8JsonReader reader)
    {
        int start = (int)reader.TokenStartIndex;
        _line += _utf8.AsSpan(_countedTo..start).Count((byte)'\n');
        _countedTo = start;
        return _line;
    }

    [GeneratedRegex("""\A(?>\s+|//.*|/\*(?s:.*?)\*/)*(\[\s*[{\]/]|\{\s*["}/])""")]
    private static partial Regex Opening();
}
