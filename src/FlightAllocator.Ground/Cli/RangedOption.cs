using System.CommandLine;

namespace FlightAllocator.Ground.Cli;

/// <summary>An option that knows its range, so that a file's key for the same setting can be held to it too.</summary>
internal sealed class RangedOption<T>(string name, T low, T high) : Option<T>(name)
{
    public T Low => low;

    public T High => high;
}
