using System.Globalization;
using System.Text;
using FlightAllocator.Core;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using Microsoft.Extensions.Logging;

namespace FlightAllocator.Service.Configuration;

/// <summary>Reads and checks a configuration and its key file. It opens no device and writes nothing.</summary>
internal sealed class ConfigurationReader(ConfigurationFaults faults)
{
    private const int LargestFileCharacters = 1 << 20;

    /// <summary>Returns null if there are faults.</summary>
    public ServiceSettings? Read(string path)
    {
        if (ReadText("", path) is not { } json || new ConfigurationBinder(faults, ConfigurationJson.Default).Bind<ConfigurationFile>(json) is not { } file)
        {
            return null;
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var links = new LinkReader(faults, file.Links, folder);
        WallClock clock = ReadClock(file.MissionTime);
        KeyRing? keys = ReadKeys(file, folder);
        var node = new NodeSettings
        {
            Address = ReadAddress(file.Address, links.Settings),
            Limits = ReadLimits(file.Limits),
            CommitHorizonSeconds = faults.InRange("commit_horizon_s", file.CommitHorizonS ?? (int)new NodeSettings().CommitHorizonSeconds, 1, 86_400),
            TakeoverSeconds = file.TakeoverS is { } takeover ? faults.InRange("takeover_s", takeover, 0, 14 * 86_400) : null,
            SafeModeAfterCrashes = faults.InRange("safe_mode_after_crashes", file.SafeModeAfterCrashes ?? new NodeSettings().SafeModeAfterCrashes, 0, 1000),
            Payload = ReadPayload(file.Payload, file.Links.Count) is { } payload ? payload with { Key = ReadPayloadKey(file, keys, folder) } : null,
            ClockRate = clock.Speed,
            Links = links.Settings,
            Keys = keys,
            Seed = (ulong)Random.Shared.NextInt64(),
        };
        string? stateDirectory = ReadStateDirectory(file.StateDirectory, folder);
        LogLevel logLevel = ReadLogLevel(file.LogLevel);
        if (!faults.Any && node.FindFault() is { } fault)
        {
            faults.Add("", fault);
        }

        return faults.Any ? null : new ServiceSettings(node, links.Devices, stateDirectory!, logLevel, clock);
    }

    /// <summary>A path from the file, which is relative to the file's folder.</summary>
    internal static string? ResolvePath(ConfigurationFaults faults, string key, string path, string folder)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Any(char.IsControl))
        {
            faults.Add(key, "must be a path, not empty and without control characters");
            return null;
        }

        return Path.GetFullPath(path, folder);
    }

    internal KeyRing? ReadKeyFile(string given, string folder)
    {
        KeyRing? keys = null;
        if (ResolvePath(faults, "key_file", given, folder) is { } path && ReadText("key_file", path) is { } text && !KeyFile.TryParse(text, out keys, out string? fault))
        {
            faults.Add("key_file", $"{path}: {fault}");
        }

        return keys;
    }

    internal string? ReadText(string key, string path)
    {
        try
        {
            using var reader = new StreamReader(path);
            var text = new StringBuilder();
            for (int next = reader.Read(); next >= 0; next = reader.Read())
            {
                if (text.Append((char)next).Length > LargestFileCharacters)
                {
                    throw new IOException("it is over 1 MiB");
                }
            }

            return text.ToString();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string reason = error is FileNotFoundException or DirectoryNotFoundException ? "there is no such file"
                : Directory.Exists(path) ? "it is a directory"
                : error.GetBaseException().Message;
            faults.Add(key, $"cannot read {path}: {reason}");
            return null;
        }
    }

    private int ReadAddress(int? address, IEnumerable<LinkSettings> links)
    {
        if (address is null)
        {
            faults.Add("address", "is required: this satellite's CSP address, as the plan gives it");
        }

        CspVersion narrowest = links.Any(link => link.Csp == CspVersion.V1) ? CspVersion.V1 : CspVersion.V2;
        return faults.InRange("address", address ?? 0, 0, CspHeader.BroadcastIn(narrowest) - 1);
    }

    private Limits ReadLimits(LimitsSection given) => new()
    {
        Satellites = faults.InRange("limits.satellites", given.Satellites, 1, Limits.Largest.Satellites),
        Tasks = faults.InRange("limits.tasks", given.Tasks, 1, Limits.Largest.Tasks),
        AddedTasks = faults.InRange("limits.added_tasks", given.AddedTasks, 1, Limits.Largest.AddedTasks),
        Bundle = faults.InRange("limits.bundle", given.Bundle, 1, Limits.Largest.Bundle),
        Hours = faults.InRange("limits.hours", given.Hours, 1, Limits.Largest.Hours),
        Blackouts = faults.InRange("limits.blackouts", given.Blackouts, 1, Limits.Largest.Blackouts),
        WindowsPerTask = faults.InRange("limits.windows_per_task", given.WindowsPerTask, 1, Limits.Largest.WindowsPerTask),
    };

    private PayloadSettings? ReadPayload(PayloadSection? given, int links)
    {
        if (given is { Address: null } or { Link: null })
        {
            faults.Add("payload", "needs an address, the payload computer's, and a link, its position in links counting from 0");
        }

        return given is not { Address: { } address, Link: { } link } ? null : new PayloadSettings(
            faults.InRange("payload.address", address, 0, CspHeader.BroadcastIn(CspVersion.V2) - 1),
            faults.InRange("payload.link", link, 0, Math.Max(0, links - 1)),
            faults.InRange("payload.report_within_s", given.ReportWithinS ?? (int)new PayloadSettings(0, 0).ReportWithinSeconds, 1, 86_400));
    }

    private PayloadKey? ReadPayloadKey(ConfigurationFile file, KeyRing? keys, string folder)
    {
        const string Key = "payload.key_file";
        if (file.Payload?.KeyFile is not { } given || ResolvePath(faults, Key, given, folder) is not { } path || ReadText(Key, path) is not { } text)
        {
            return null;
        }

        if (!KeyFile.TryParsePayloadKey(text, out PayloadKey? key, out string? fault))
        {
            faults.Add(Key, $"{path}: {fault}");
        }
        else if (file.RunUnauthenticated)
        {
            faults.Add(Key, "cannot be given while run_unauthenticated is true");
        }
        else if (key.Satellite != file.Address)
        {
            faults.Add(Key, $"{path} is for the payload of satellite {key.Satellite}; each satellite needs a key of its own");
        }
        else if (keys is not null && (key.Key.Span.SequenceEqual(keys.GroundKey.Span) || key.Key.Span.SequenceEqual(keys.ClusterKey.Span)))
        {
            faults.Add(Key, $"{path}: the payload's key must differ from the cluster key and the ground key");
        }

        return key;
    }

    private WallClock ReadClock(MissionTimeSection? given) => given is null ? new() : new(
        ReadTime("mission_time.start", given.Start),
        given.At is null ? DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() : ReadTime("mission_time.at", given.At),
        faults.InRange("mission_time.speed", given.Speed ?? 1, 1, 10_000));

    private long ReadTime(string key, string? text)
    {
        if (!DateTimeOffset.TryParseExact(text, "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time))
        {
            faults.Add(key, "must be a time such as 2026-04-28T00:00:00Z");
        }

        return time.ToUnixTimeMilliseconds();
    }

    private KeyRing? ReadKeys(ConfigurationFile file, string folder)
    {
        switch (file)
        {
            case { KeyFile: null, RunUnauthenticated: false }:
                faults.Add("key_file", "is required (`flightalloc keygen` writes one); to let anyone command this satellite instead, set \"run_unauthenticated\": true");
                break;
            case { KeyFile: not null, RunUnauthenticated: true }:
                faults.Add("run_unauthenticated", "cannot be true while key_file is given");
                break;
            case { KeyFile: { } given }:
                return ReadKeyFile(given, folder);
        }

        return null;
    }

    private string? ReadStateDirectory(string? given, string folder)
    {
        if (given is null)
        {
            faults.Add("state_directory", "is required: where the satellite keeps what must survive a restart");
            return null;
        }

        string? path = ResolvePath(faults, "state_directory", given, folder);
        if (File.Exists(path))
        {
            faults.Add("state_directory", $"{path} is a file, not a directory");
        }

        return path;
    }

    private LogLevel ReadLogLevel(string? given)
    {
        LogLevel? level = given switch
        {
            "info" or null => LogLevel.Information,
            "warning" => LogLevel.Warning,
            "error" => LogLevel.Error,
            _ => null,
        };
        if (level is null)
        {
            faults.Add("log_level", $"must be info, warning or error, not \"{given}\"");
        }

        return level ?? LogLevel.Information;
    }
}
