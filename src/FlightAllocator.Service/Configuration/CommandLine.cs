using System.Reflection;

namespace FlightAllocator.Service.Configuration;

/// <summary>What the service was asked to do.</summary>
/// <param name="Fault">What is wrong with the arguments, or null.</param>
internal sealed record CommandLine(
    string ConfigPath = CommandLine.DefaultConfigPath,
    bool Check = false,
    bool ExitWithStandardInput = false,
    bool NoteExit = false,
    bool ShowHelp = false,
    bool ShowVersion = false,
    string? Fault = null)
{
    public const string DefaultConfigPath = "/etc/flightallocd/config.json";

    public const string Help = $"""
        flightallocd: shares out imaging tasks with the other satellites of a cluster.

        Usage: flightallocd [--config FILE] [--check] [--exit-with-stdin] [--note-exit]

          --config FILE      The configuration: JSON, with comments. Default: {DefaultConfigPath}
          --check            Check the configuration and keys, print the memory budget, and exit.
          --exit-with-stdin  Stop when standard input closes, so as not to outlive a parent process.
          --note-exit        For systemd's ExecStopPost: note how the last run ended, and exit.
          --version          Print the version.
          -h, --help         Print this help.

        Exit codes: 0 stopped or checked, 1 fatal error, 2 bad usage, configuration or keys.
        """;

    public static string Version { get; } =
        typeof(CommandLine).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static CommandLine Parse(ReadOnlySpan<string> arguments) => arguments switch
    {
        [] => new CommandLine(),
        ["--config", { Length: > 0 } path, .. var rest] when !path.StartsWith("--", StringComparison.Ordinal) => Parse(rest) with { ConfigPath = path },
        ["--config", .. var rest] => Parse(rest) with { Fault = "--config needs a file" },
        [var joined, .. var rest] when joined.Split('=', 2) is ["--config", var path] => Parse(["--config", path, .. rest]),
        ["--check", .. var rest] => Parse(rest) with { Check = true },
        ["--exit-with-stdin", .. var rest] => Parse(rest) with { ExitWithStandardInput = true },
        ["--note-exit", .. var rest] => Parse(rest) with { NoteExit = true },
        ["--version", .. var rest] => Parse(rest) with { ShowVersion = true },
        ["--help" or "-h", .. var rest] => Parse(rest) with { ShowHelp = true },
        [var other, .. var rest] => Parse(rest) with { Fault = $"unknown argument '{other}'" },
    };
}
