using System.Collections.Concurrent;
using FlightAllocator.Core;

namespace FlightAllocator.Simulation.Campaign;

internal sealed record CampaignFailure(long Seed, string Fault)
{
    public string Replay => $"flightalloc campaign --seed {Seed} --seeds 1";
}

/// <summary>Runs trials, one a seed, on every core.</summary>
internal static class FaultCampaign
{
    /// <summary>A fault that common needs no more examples.</summary>
    public const int MostFailures = 10;

    /// <summary>Of so many seeds in a row, the first flies a mission through faults, the third a moving network, the fifth changes of plan, and the rest test the auction alone.</summary>
    private const int SeedsInCycle = 5;

    /// <summary>Returns how many seeds ran, and those that failed.</summary>
    public static (int Ran, IReadOnlyList<CampaignFailure> Failures) Run(long firstSeed, int seeds, Action<double>? progress = null, CancellationToken cancellation = default)
    {
        var failures = new ConcurrentBag<CampaignFailure>();
        int ran = 0;
        var options = new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(firstSeed, firstSeed + seeds, options, (seed, loop) =>
        {
            if (Replay(seed, _ => { }) is { } failure)
            {
                failures.Add(failure);
            }

            int done = Interlocked.Increment(ref ran);
            progress?.Invoke((double)done / seeds);
            if (failures.Count >= MostFailures)
            {
                loop.Stop();
            }
        });
        return (ran, [.. failures.OrderBy(failure => failure.Seed)]);
    }

    /// <summary>Runs one seed, telling each thing that is done to the cluster. Null if it passes.</summary>
    public static CampaignFailure? Replay(long seed, Action<string> trace)
    {
        try
        {
            Action run = (seed % SeedsInCycle) switch
            {
                0 => new MissionTrial((ulong)seed, trace).Run,
                2 => new MovingTrial((ulong)seed, trace).Run,
                4 => () => new DailyTrial(DailyMission.InShortDays(new SeededRandom(~(ulong)seed)), (ulong)seed, trace).Run(),
                _ => new AuctionTrial((ulong)seed, trace).Run,
            };
            run();
            return null;
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return new CampaignFailure(seed, Describe(fault));
        }
    }

    /// <summary>A crash of the flight code is a finding like any other.</summary>
    public static string Describe(Exception fault) => fault is BrokenPromiseException ? fault.Message : fault.ToString();
}
