namespace FlightAllocator.Benchmarks.Support;

/// <summary>The public data sets, which are not part of the repository.</summary>
internal static class PublicData
{
    public const string Variable = "FLIGHTALLOCATOR_DATA";

    public static string PathOf(string relativePath) => Path.GetFullPath(Path.Combine(Environment.GetEnvironmentVariable(Variable) ?? "", relativePath));
}
