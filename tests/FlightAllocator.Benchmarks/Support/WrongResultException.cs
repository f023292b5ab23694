namespace FlightAllocator.Benchmarks.Support;

/// <summary>A run ended in the wrong result, so its figures mean nothing.</summary>
internal sealed class WrongResultException(string message) : Exception(message)
{
    public static void ThrowUnless(bool right, string message)
    {
        if (!right)
        {
            throw new WrongResultException(message);
        }
    }
}
