using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json;

namespace FlightAllocator.Protocol.Security;

/// <summary>The text of a key file. No fault ever quotes it, since faults end up in logs.</summary>
internal static class KeyFile
{
    private const int Version = 1;

    public static string Format(KeyRing ring) => $$"""
        {
          "version": {{Version}},
          "cluster_key": "{{Convert.ToHexStringLower(ring.ClusterKey.Span)}}",
          "ground_key": "{{Convert.ToHexStringLower(ring.GroundKey.Span)}}"
        }

        """;

    public static bool TryParse(string text, [NotNullWhen(true)] out KeyRing? ring, [NotNullWhen(false)] out string? fault)
    {
        byte[] cluster = new byte[KeyRing.KeyBytes];
        byte[] ground = new byte[KeyRing.KeyBytes];
        try
        {
            using var document = JsonDocument.Parse(text, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
            JsonElement root = document.RootElement;
            fault = CheckVersion(root) ?? ReadKey(root, "cluster_key", cluster) ?? ReadKey(root, "ground_key", ground)
                ?? (cluster.AsSpan().SequenceEqual(ground) ? "the cluster key and the ground key must differ" : null);
        }
        catch (JsonException error)
        {
            fault = $"line {error.LineNumber + 1} is not valid JSON; `flightalloc keygen` writes a key file";
        }

        ring = fault is null ? new KeyRing(cluster, ground) : null;
        return fault is null;
    }

    private static string? CheckVersion(JsonElement root) =>
        root.ValueKind == JsonValueKind.Object && root.TryGetProperty("version", out JsonElement version)
        && version.ValueKind == JsonValueKind.Number && version.TryGetInt32(out int number) && number == Version
            ? null
            : $"it is not a key file of version {Version}; `flightalloc keygen` writes one";

    private static string? ReadKey(JsonElement root, string name, Span<byte> key) =>
        root.TryGetProperty(name, out JsonElement value) && value.ValueKind == JsonValueKind.String
        && Convert.FromHexString(value.GetRawText().AsSpan().Trim('"').Trim(), key, out _, out int written) == OperationStatus.Done
        && written == key.Length
            ? null
            : $"{name} must be {2 * KeyRing.KeyBytes} hexadecimal digits";
}
