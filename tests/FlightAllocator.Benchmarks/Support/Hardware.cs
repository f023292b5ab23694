using System.Runtime.InteropServices;

namespace FlightAllocator.Benchmarks.Support;

internal static class Hardware
{
    private const string CpuInfo = "/proc/cpuinfo";

    public static string Describe()
    {
        string? line = File.Exists(CpuInfo) ? File.ReadLines(CpuInfo).FirstOrDefault(each => each.StartsWith("model name", StringComparison.Ordinal)) : null;
        string model = line?.Split(':', 2)[^1].Trim() ?? Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER") ?? "an unnamed processor";
        return $"Measured on {model} ({RuntimeInformation.ProcessArchitecture}, {Environment.ProcessorCount} cores), "
            + $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}.";
    }
}
