using System.Diagnostics.CodeAnalysis;

namespace FlightAllocator.Simulation;

/// <summary>
/// The runtime's cache of casts doubles now and then, at times that depend on addresses, up to a fixed size. If that happens while a
/// node's method is compiled, it is counted as the node's allocation. So it is grown to its full size first.
/// </summary>
internal static class RuntimeCaches
{
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "Any types will do, so it does not matter which are trimmed.")]
    public static void Fill()
    {
        Type[] types = [.. typeof(RuntimeCaches).Assembly.GetTypes().Take(150)];
        foreach (Type from in types)
        {
            foreach (Type to in types)
            {
                _ = to.IsAssignableFrom(from);
            }
        }
    }
}
