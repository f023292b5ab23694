namespace FlightAllocator.Benchmarks.Support;

/// <param name="NeedsData">A file of the public data sets, without which the section is skipped.</param>
internal sealed record Section(string Name, string Title, Action Run, string? NeedsData = null)
{
    public void Print()
    {
        Console.WriteLine($"\n### {Title}");
        if (NeedsData is not null && !File.Exists(PublicData.PathOf(NeedsData)))
        {
            Console.WriteLine($"\nSkipped: {PublicData.Variable} must name a folder that holds {NeedsData}; see docs/testing.md.");
            return;
        }

        Run();
    }
}
