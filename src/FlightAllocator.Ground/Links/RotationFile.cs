using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Links;

/// <summary>Carries a rotation's progress from pass to pass, beside the new key file. It holds no secret, and losing it costs only passes.</summary>
internal sealed class RotationFile(string newKeysPath, KeyRing oldKeys, KeyRing newKeys, Terminal terminal)
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false) },
    };

    public string Path => $"{newKeysPath}.rotation";

    private string Fingerprints =>
        string.Join(' ', new[] { oldKeys.ClusterKey, oldKeys.GroundKey, newKeys.ClusterKey, newKeys.GroundKey }.Select(key => $"{KeySlots.FingerprintOf(key.Span):x8}"));

    public SortedDictionary<int, RotationMark> Read()
    {
        try
        {
            Contents? contents = File.Exists(Path) ? JsonSerializer.Deserialize<Contents>(File.ReadAllText(Path), Options) : new(Fingerprints, []);
            if (contents?.Keys == Fingerprints && contents.Nodes.Values.All(mark => mark is not null && Enum.IsDefined(mark.Finished)))
            {
                return contents.Nodes;
            }
        }
        catch (JsonException)
        {
            // Starting afresh is safe: it can only make the rotation wait.
        }

        terminal.Warn($"{Path} is damaged or belongs to other keys; every node must be reached again");
        return [];
    }

    public void Write(SortedDictionary<int, RotationMark> marks)
    {
        try
        {
            OutputFile.Write(Path, Encoding.UTF8.GetBytes(JsonOutput.Format(new Contents(Fingerprints, marks)) + "\n"));
        }
        catch (Exception failure) when (failure is BadInputException or IOException or UnauthorizedAccessException)
        {
            terminal.Warn($"the progress is not kept for a later pass: {failure.Message}");
        }
    }

    private sealed record Contents(string Keys, SortedDictionary<int, RotationMark> Nodes);
}
