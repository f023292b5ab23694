namespace FlightAllocator.Simulation.Campaign;

/// <summary>The cluster did something that it never may.</summary>
internal sealed class BrokenPromiseException(string message) : Exception(message)
{
    public static void ThrowIf(string? fault)
    {
        if (fault is not null)
        {
            throw new BrokenPromiseException(fault);
        }
    }
}
