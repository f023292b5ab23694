using FlightAllocator.Benchmarks.Baselines;
using FlightAllocator.Benchmarks.Support;
using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Simulation.Study;

namespace FlightAllocator.Benchmarks.Sections;

/// <summary>The auction and the rules with no link: all hear all, on one thread.</summary>
internal static class LockstepSection
{
    public static void Run()
    {
        Plan[] plans = [.. Enumerable.Range(1, Scenes.Seeds).Select(Scenes.Planar)];
        Topology all = Topology.Full(Scenes.PlanarSatellites);
        var flight = new LockstepAuction(plans[0].SmallestLimits());
        (int Flight, int Plain)[] rounds = [.. plans.Select(plan => RunBoth(plan, flight, all))];

        double flightMilliseconds = ProcessorTime.BestMilliseconds(() => Array.ForEach(plans, plan => flight.Run(plan, all))) / plans.Length;
        double plainMilliseconds = ProcessorTime.BestMilliseconds(() => Array.ForEach(plans, plan => new PlainAuction(plan).Run())) / plans.Length;
        string[] Row(string name, double meanRounds, double milliseconds) => [name, $"{meanRounds:F1}", $"{milliseconds:F2}", $"{milliseconds / flightMilliseconds:F0}"];
        Markdown.PrintTable(["implementation", "rounds", "ms to convergence", "ratio"], [
            Row("flight code", rounds.Average(each => each.Flight), flightMilliseconds),
            Row("straightforward", rounds.Average(each => each.Plain), plainMilliseconds)]);
    }

    private static (int Flight, int Plain) RunBoth(Plan plan, LockstepAuction flight, Topology topology)
    {
        var plain = new PlainAuction(plan);
        (int, int) rounds = (flight.Run(plan, topology), plain.Run());
        bool same = flight.Bidders.ToArray().Zip(plain.Routes).All(pair => pair.First.Schedule.ToArray().Select(observation => observation.Task).SequenceEqual(pair.Second));
        WrongResultException.ThrowUnless(same, "The flight code and the straightforward implementation end in different routes.");
        return rounds;
    }
}
