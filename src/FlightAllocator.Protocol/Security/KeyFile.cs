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

    public static string Format(PayloadKey key) => $$"""
        {
          "version": {{Version}},
          "satellite": {{key.Satellite}},
          "payload_key": "{{Convert.ToHexStringLower(key.Key.Span)}}"
        }

        """;

    public static bool TryParse(string text, [NotNullWhen(true)] out KeyRing? ring, [NotNullWhen(false)] out string? fault)
    {
        byte[] cluster = new byte[KeyRing.KeyBytes];
        byte[] ground = new byte[KeyRing.KeyBytes];
        fault = Parse(text, root => ReadRing(root, cluster, ground));
        ring = fault is null ? new KeyRing(cluster, ground) : null;
        return fault is null;
    }

    public static bool TryParsePayloadKey(string text, [NotNullWhen(true)] out PayloadKey? key, [NotNullWhen(false)] out string? fault)
    {
        byte[] bytes = new byte[KeyRing.KeyBytes];
        int satellite = 0;
        fault = Parse(text, root => TryReadInteger(root, "satellite", out satellite)
            ? ReadKey(root, "payload_key", bytes)
            : "it is not a payload's key file; `flightalloc keygen --payload-of ADDRESS` writes one");
        key = fault is null ? new PayloadKey(satellite, bytes) : null;
        return fault is null;
    }

    /// <summary>Returns the fault, if there is one.</summary>
    private static string? Parse(string text, Func<JsonElement, string?> readKeys)
    {
        try
        {
            using var document = JsonDocument.Parse(text, new() { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true });
            return CheckVersion(document.RootElement) ?? readKeys(document.RootElement);
        }
        catch (JsonException error)
        {
            return $"line {error.LineNumber + 1} is not valid JSON; `flightalloc keygen` writes a key file";
        }
    }

    private static string? ReadRing(JsonElement root, byte[] cluster, byte[] ground)
    {
        if (root.TryGetProperty("payload_key", out _) && !root.TryGetProperty("ground_key", out _))
        {
            return "it holds only a payload's key; give the file with the cluster key and the ground key";
        }

        return ReadKey(root, "cluster_key", cluster) ?? ReadKey(root, "ground_key", ground)
            ?? (cluster.AsSpan().SequenceEqual(ground) ? "the cluster key and the ground key must differ" : null);
    }

    private static string? CheckVersion(JsonElement root) =>
        root.ValueKind == JsonValueKind.Object && TryReadInteger(root, "version", out int number) && number == Version
            ? null
            : $"it is not a key file of version {Version}; `flightalloc keygen` writes one";

    private static bool TryReadInteger(JsonElement root, string name, out int number)
    {
        number = 0;
        return root.TryGetProperty(name, out JsonElement value) && value.ValueKind == JsonValueKind.Number && value.TryGetInt32(out number);
    }

    private static string? ReadKey(JsonElement root, string name, Span<byte> key) =>
        root.TryGetProperty(name, out JsonElement value) && value.ValueKind == JsonValueKind.String
        && Convert.FromHexString(value.GetRawText().AsSpan().Trim('"').Trim(), key, out _, out int written) == OperationStatus.Done
        && written == key.Length
            ? null
            : $"{name} must be {2 * KeyRing.KeyBytes} hexadecimal digits";
}
