using System.Runtime.InteropServices;
using FlightAllocator.Onboard;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Hosting;
using FlightAllocator.Service.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace FlightAllocator.Service;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        var command = CommandLine.Parse(arguments);
        if (command.ShowHelp || command.ShowVersion)
        {
            Console.WriteLine(command.ShowHelp ? CommandLine.Help : CommandLine.Version);
            return ExitCodes.Done;
        }

        if (command.Fault is not null)
        {
            return Refuse(ExitCodes.BadInput, $"{command.Fault}; see flightallocd --help");
        }

        var faults = new ConfigurationFaults();
        if (new ConfigurationReader(faults).Read(command.ConfigPath) is not { } settings)
        {
            return Refuse(ExitCodes.BadInput, $"cannot use {command.ConfigPath}", faults.Lines);
        }

        if (command.NoteExit)
        {
            return NoteExit(settings);
        }

        if (LacksOpenSsl())
        {
            return Refuse(ExitCodes.Fatal, "cannot load OpenSSL (libssl.so.3 or libssl.so.1.1), which authentication needs; on Debian or Raspberry Pi OS: apt install libssl3");
        }

        return command.Check ? Check(command.ConfigPath, settings) : ServiceHost.Run(settings, command.ExitWithStandardInput);
    }

    private static int Check(string path, ServiceSettings settings)
    {
        MemoryBudget budget;
        try
        {
            budget = MemoryBudget.Measure(() => new Node(settings.Node), out _);
        }
        catch (OutOfMemoryException)
        {
            return Refuse(ExitCodes.BadInput, $"cannot use {path}", ["limits: their tables do not fit in memory"]);
        }

        string keys = settings.Node.Keys is null ? "UNAUTHENTICATED" : "authenticated";
        Console.WriteLine($"{ConfigurationFaults.Printable(path)} is valid: address {settings.Node.Address}, {keys}");
        foreach ((int link, string name) in settings.Devices.Select(device => device.Name).Index())
        {
            Console.WriteLine($"Link {link}: {name}{(Path.IsPathRooted(name) && !File.Exists(name) ? " (not there now)" : "")}");
        }

        Console.WriteLine(budget.Describe());
        return ExitCodes.Done;
    }

    private static int NoteExit(ServiceSettings settings)
    {
        if (Environment.GetEnvironmentVariable("SERVICE_RESULT") is not { } result)
        {
            return Refuse(ExitCodes.BadInput, "--note-exit is for systemd's ExecStopPost, which sets SERVICE_RESULT");
        }

        var folder = new StateFolder(settings.StateDirectory, NullLogger.Instance);
        RunKeeper.NoteFromOutside(folder, settings.Clock, result, Environment.GetEnvironmentVariable("EXIT_STATUS") ?? "");
        return ExitCodes.Done;
    }

    /// <summary>The runtime loads it at the first hash, and aborts the process if it cannot.</summary>
    private static bool LacksOpenSsl() =>
        OperatingSystem.IsLinux() && !NativeLibrary.TryLoad("libssl.so.3", out _) && !NativeLibrary.TryLoad("libssl.so.1.1", out _);

    private static int Refuse(int exitCode, string message, IEnumerable<string>? details = null)
    {
        Console.Error.WriteLine($"flightallocd: {ConfigurationFaults.Printable(message)}");
        foreach (string detail in details ?? [])
        {
            Console.Error.WriteLine($"  {detail}");
        }

        return exitCode;
    }
}
