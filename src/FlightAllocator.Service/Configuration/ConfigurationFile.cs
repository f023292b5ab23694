using System.Text.Json.Serialization;
using FlightAllocator.Core;

namespace FlightAllocator.Service.Configuration;

/// <summary>The configuration file as written, before any check. Each property is a key, in snake_case; null is a key left out.</summary>
internal sealed class ConfigurationFile
{
    public int? Address { get; set; }

    public string? KeyFile { get; set; }

    public bool RunUnauthenticated { get; set; }

    public string? StateDirectory { get; set; }

    public string? LogLevel { get; set; }

    public int? CommitHorizonS { get; set; }

    public int? TakeoverS { get; set; }

    public int? SafeModeAfterCrashes { get; set; }

    public PayloadSection? Payload { get; set; }

    public MissionTimeSection? MissionTime { get; set; }

    public LimitsSection Limits { get; set; } = new();

    public List<LinkSection> Links { get; set; } = [];
}

internal sealed class LinkSection
{
    public string? Device { get; set; }

    public int? Baud { get; set; }

    public int? UdpPort { get; set; }

    public string? UdpBind { get; set; }

    public List<string>? UdpPeers { get; set; }

    public int? CspVersion { get; set; }

    public int? AirBitsPerS { get; set; }

    public int? MaxPayloadBytes { get; set; }

    public bool? Crosslink { get; set; }

    public bool? SharedChannel { get; set; }
}

internal sealed class PayloadSection
{
    public int? Address { get; set; }

    public int? Link { get; set; }

    public int? ReportWithinS { get; set; }

    public string? KeyFile { get; set; }
}

internal sealed class MissionTimeSection
{
    public string? Start { get; set; }

    public string? At { get; set; }

    public int? Speed { get; set; }
}

internal sealed class LimitsSection(Limits limits)
{
    public LimitsSection()
        : this(Limits.Default)
    {
    }

    public int Satellites { get; set; } = limits.Satellites;

    public int Tasks { get; set; } = limits.Tasks;

    public int AddedTasks { get; set; } = limits.AddedTasks;

    public int Bundle { get; set; } = limits.Bundle;

    public int Hours { get; set; } = limits.Hours;

    public int Blackouts { get; set; } = limits.Blackouts;

    public int WindowsPerTask { get; set; } = limits.WindowsPerTask;
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    WriteIndented = true)]
[JsonSerializable(typeof(ConfigurationFile))]
internal sealed partial class ConfigurationJson : JsonSerializerContext;
