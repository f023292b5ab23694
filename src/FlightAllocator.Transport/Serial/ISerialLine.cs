namespace FlightAllocator.Transport.Serial;

/// <summary>An open port. Nothing waits, and a port that has broken throws.</summary>
internal interface ISerialLine : IDisposable
{
    /// <summary>The file descriptor to wait on, or -1.</summary>
    int Descriptor { get; }

    /// <summary>Returns how many bytes had arrived.</summary>
    int Read(Span<byte> buffer);

    /// <summary>Returns how many of the bytes the port took.</summary>
    int Write(ReadOnlySpan<byte> bytes);
}
