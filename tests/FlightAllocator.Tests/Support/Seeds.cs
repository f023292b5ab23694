using FlightAllocator.Core;

namespace FlightAllocator.Tests.Support;

internal static class Seeds
{
    /// <summary>Checks a property for the seeds from 1 up, and names the one for which it fails.</summary>
    public static void Check(int count, Action<SeededRandom> property)
    {
        for (ulong seed = 1; seed <= (ulong)count; seed++)
        {
            try
            {
                property(new SeededRandom(seed));
            }
            catch
            {
                TestContext.Out.WriteLine($"Failed for seed {seed}.");
                throw;
            }
        }
    }

    public static byte[] Bytes(this SeededRandom random, int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)random.NextWord())];
}
