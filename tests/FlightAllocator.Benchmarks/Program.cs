using FlightAllocator.Benchmarks.Sections;
using FlightAllocator.Benchmarks.Support;
using FlightAllocator.Ground.Cli;

Section[] sections =
[
    new("aeossp", "AEOSSP", AeosspSection.Run, NeedsData: "aeossp/published.csv"),
    new("traffic", "Traffic", TrafficSection.RunPlanar),
    new("flocks", "Traffic of a large cluster", TrafficSection.RunFlocks, NeedsData: "orbits/planet.tle"),
    new("study", "The paper's experiment", StudySection.Run),
    new("lockstep", "The auction in lockstep", LockstepSection.Run),
    new("windows", "Window search", SatelliteSection.RunWindows),
    new("growth", "Growth", SatelliteSection.RunGrowth),
    new("cycles", "The longest cycles", CycleSection.Run),
    new("flash", "Flash wear", FlashSection.Run),
];

if (args.Except(sections.Select(section => section.Name)).Any())
{
    bool asked = args is ["-h" or "--help"];
    (asked ? Console.Out : Console.Error).WriteLine($"Name any of these sections, or none to run them all: {string.Join(' ', sections.Select(section => section.Name))}");
    return asked ? 0 : 2;
}

Console.WriteLine(Hardware.Describe());
try
{
    foreach (Section section in sections.Where(section => args.Length == 0 || args.Contains(section.Name)))
    {
        section.Print();
    }
}
catch (Exception failure) when (failure.GetBaseException() is WrongResultException or BadInputException or CommandFailedException)
{
    Console.Error.WriteLine(failure.GetBaseException().Message);
    return 1;
}

return 0;
