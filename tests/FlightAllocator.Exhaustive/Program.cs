using System.Diagnostics;
using FlightAllocator.Exhaustive;
using FlightAllocator.Exhaustive.Search;
using FlightAllocator.Simulation.Campaign;

Case[] cases = [.. Cases.All.Where(each => args.Length == 0 || args.Any(word => each.Name.Contains(word, StringComparison.Ordinal)))];
if (cases.Length == 0)
{
    Console.Error.WriteLine($"Give a part of any of these names, or nothing to run them all:\n{string.Join('\n', Cases.All.Select(each => each.Name))}");
    return 2;
}

Console.WriteLine("| case | states | steps | with a task committed twice | s |\n| --- | ---: | ---: | ---: | ---: |");
foreach (Case each in cases)
{
    long start = Stopwatch.GetTimestamp();
    try
    {
        Tally tally = new Explorer(each).Run();
        Console.WriteLine($"| {each.Name} | {tally.States:N0} | {tally.Steps:N0} | {tally.WithRepeat:N0} | {Stopwatch.GetElapsedTime(start).TotalSeconds:F0} |");
    }
    catch (BrokenPromiseException broken)
    {
        Console.WriteLine($"{each.Name} failed: {broken.Message}");
        return 1;
    }
}

return 0;
