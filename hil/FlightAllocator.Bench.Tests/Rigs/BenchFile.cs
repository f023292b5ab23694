using System.Text.Json.Serialization;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Transport.Serial;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>The bench file. Each property is a key, in snake_case; docs/bench.md describes them.</summary>
internal sealed class BenchFile
{
    public string? KeyFile { get; set; }

    public int? AirBitsPerS { get; set; }

    public int? GroundBitsPerS { get; set; }

    public int Baud { get; set; } = SerialLinkDevice.DefaultBaud;

    public int CspVersion { get; set; } = 2;

    public int MaxPayloadBytes { get; set; } = PacketCodec.DefaultPayloadBytes;

    public int PatienceS { get; set; } = 180;

    public List<NodeEntry> Nodes { get; set; } = [];
}

/// <summary>A board if it has a device, and otherwise a process that the bench runs itself.</summary>
internal sealed class NodeEntry
{
    public int? Address { get; set; }

    public string? Program { get; set; }

    public string? Device { get; set; }

    public string? CrosslinkDevice { get; set; }

    public string? Start { get; set; }

    public string? Stop { get; set; }

    public string? Erase { get; set; }

    public string? PowerCycle { get; set; }

    public string? Unplug { get; set; }

    public string? Plug { get; set; }

    public string? Hang { get; set; }

    public string? Crash { get; set; }

    public string? Log { get; set; }
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(BenchFile))]
internal sealed partial class BenchJson : JsonSerializerContext;
