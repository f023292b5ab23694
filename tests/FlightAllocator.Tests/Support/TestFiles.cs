namespace FlightAllocator.Tests.Support;

internal static class TestFiles
{
    /// <summary>A file of this repository.</summary>
    public static string InRepository(string relativePath)
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "FlightAllocator.sln")))
        {
            folder = folder.Parent ?? throw new DirectoryNotFoundException("The tests must run inside the repository.");
        }

        return Path.Combine(folder.FullName, relativePath);
    }

    /// <summary>A file of the public data sets. Skips the test when they are not at hand.</summary>
    public static string InPublicData(string relativePath)
    {
        string? root = Environment.GetEnvironmentVariable("FLIGHTALLOCATOR_DATA");
        if (string.IsNullOrEmpty(root))
        {
            Assert.Ignore("FLIGHTALLOCATOR_DATA does not name a folder of public data; see docs/testing.md.");
        }

        return Path.GetFullPath(Path.Combine(root, relativePath));
    }
}
