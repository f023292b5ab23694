using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Client;

/// <summary>An authentic answer. <paramref name="Fields"/> is the MessagePack that follows its outcome.</summary>
internal sealed record Answer(int Node, Outcome Outcome, byte[] Fields)
{
    public PackReader Reader => new(Fields);
}

/// <summary>A node did not answer, or not as it should. The message says which node, and why if that is known.</summary>
internal sealed class NodeException(string message) : IOException(message)
{
    /// <summary>No answer came for as long as the station waits, so asking something else is unlikely to help.</summary>
    public bool IsSilence { get; init; }
}
