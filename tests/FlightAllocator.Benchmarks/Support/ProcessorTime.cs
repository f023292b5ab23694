namespace FlightAllocator.Benchmarks.Support;

/// <summary>Times are the process's processor time, which other programs disturb far less than they do the wall clock.</summary>
internal static class ProcessorTime
{
    /// <summary>Long enough for the compiler to finish tuning the code.</summary>
    private static readonly TimeSpan LeastInAll = TimeSpan.FromSeconds(2);

    /// <summary>Several ticks of the coarsest processor clock, that of Windows.</summary>
    private static readonly TimeSpan LeastBatch = TimeSpan.FromMilliseconds(50);

    private const int LeastBatches = 3;

    public static TimeSpan Now => Environment.CpuUsage.TotalTime;

    /// <summary>The time of one call, in the fastest of several batches.</summary>
    public static double BestMilliseconds(Action action)
    {
        (double best, TimeSpan first) = (double.MaxValue, Now);
        for (int batch = 0; batch < LeastBatches || Now - first < LeastInAll; batch++)
        {
            (int calls, TimeSpan start) = (0, Now);
            for (; calls == 0 || Now - start < LeastBatch; calls++)
            {
                action();
            }

            best = Math.Min(best, (Now - start).TotalMilliseconds / calls);
        }

        return best;
    }
}
