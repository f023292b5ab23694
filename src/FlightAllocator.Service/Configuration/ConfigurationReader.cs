using System.Text;
using FlightAllocator.Core;
using FlightAllocator.Onboard;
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
        if (ReadText("", path) is not { } json || new ConfigurationBinder(faults).Bind(json) is not { } file)
        {
            return null;
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var links = new LinkReader(faults, file.Links, folder);
        var node = new NodeSettings
        {
            Address = ReadAddress(file.Address, links.Settings),
            Limits = ReadLimits(file.Limits),
            Links = links.Settings,
            Keys = ReadKeys(file, folder),
            Seed = (ulong)Random.Shared.NextInt64(),
        };
        string? stateDirectory = ReadStateDirectory(file.StateDirectory, folder);
        LogLevel logLevel = ReadLogLevel(file.LogLevel);
        if (!faults.Any && node.FindFault() is { } fault)
        {
            faults.Add("", fault);
        }

        return faults.Any ? null : new ServiceSettings(node, links.Devices, stateDirectory!, logLevel);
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

    private string? ReadText(string key, string path)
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
        Bundle = faults.InRange("limits.bundle", given.Bundle, 1, Limits.Largest.Bundle),
        Hours = faults.InRange("limits.hours", given.Hours, 1, Limits.Largest.Hours),
        Blackouts = faults.InRange("limits.blackouts", given.Blackouts, 1, Limits.Largest.Blackouts),
        WindowsPerTask = faults.InRange("limits.windows_per_task", given.WindowsPerTask, 1, Limits.Largest.WindowsPerTask),
        Neighbours = faults.InRange("limits.neighbours", given.Neighbours, 1, Limits.Largest.Neighbours),
    };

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
            case { KeyFile: { } given } when ResolvePath(faults, "key_file", given, folder) is { } path && ReadText("key_file", path) is { } text:
                if (!KeyFile.TryParse(text, out KeyRing? keys, out string? fault))
                {
                    faults.Add("key_file", $"{path}: {fault}");
                }

                return keys;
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
