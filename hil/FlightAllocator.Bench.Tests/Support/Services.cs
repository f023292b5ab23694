using FlightAllocator.Bench.Cluster;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Bench.Tests.Support;

/// <summary>The builds of flightallocd under test: the one beside the tests, or those in FLIGHTALLOCATOR_SERVICES, which nodes take in turn.</summary>
internal static class Services
{
    private static readonly string[] Programs =
        (Environment.GetEnvironmentVariable("FLIGHTALLOCATOR_SERVICES") ?? "").Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);

    public static KeyRing Keys { get; } = new(Enumerable.Repeat((byte)1, KeyRing.KeyBytes).ToArray(), Enumerable.Repeat((byte)2, KeyRing.KeyBytes).ToArray());

    public static IReadOnlyList<string> CommandOf(int node) => Programs is [] ? ServiceProcess.BuiltCommand : [Programs[node % Programs.Length]];

    public static BenchSettings Cluster(params int[] addresses) => new() { Addresses = addresses, Keys = Keys, Command = CommandOf };
}
