using System.Runtime.InteropServices;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Service.Hosting;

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
            budget = MemoryBudget.Measure(settings.Node, null, out _);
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
