namespace FlightAllocator.Protocol.Framing;

/// <summary>The header layout of the CubeSat Space Protocol. Every node on a link uses the same one.</summary>
internal enum CspVersion
{
    V1 = 1,
    V2 = 2,
}

/// <summary>How packets are told apart on a link.</summary>
internal enum LinkFraming
{
    /// <summary>A byte stream of KISS frames, each with a CRC-32C.</summary>
    Kiss = 0,

    /// <summary>One packet in each datagram.</summary>
    Datagram = 1,
}
