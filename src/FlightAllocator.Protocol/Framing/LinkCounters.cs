namespace FlightAllocator.Protocol.Framing;

/// <summary>Why a frame was dropped. The numbers go on the wire, so new causes go at the end.</summary>
internal enum DropCause
{
    /// <summary>Bytes between frame marks that are no KISS data frame, or that break its escapes.</summary>
    Noise,
    TooLong,
    TooShort,
    BadCrc,

    /// <summary>A CSP port or option that this software does not serve.</summary>
    Unsupported,
    Malformed,
    UnknownKind,
    Unsigned,
    WrongKey,
    Replay,
    OtherPlan,

    /// <summary>From an address that the plan does not list.</summary>
    Stranger,
    OutOfRange,

    /// <summary>An outgoing packet that found its link's queue full.</summary>
    QueueFull,

    /// <summary>The frame completed a mirror that then failed its digest.</summary>
    MirrorMismatch,
}

/// <summary>What one link has sent, received and dropped. Bytes include all framing.</summary>
internal sealed class LinkCounters
{
    public const int Causes = (int)DropCause.MirrorMismatch + 1;

    private readonly long[] _drops = new long[Causes];

    public long SentFrames { get; set; }

    public long SentBytes { get; set; }

    /// <summary>Frames that were sound as CSP packets, whatever became of them.</summary>
    public long ReceivedFrames { get; set; }

    public long ReceivedBytes { get; set; }

    public long this[DropCause cause] => _drops[(int)cause];

    public void Reset()
    {
        Array.Clear(_drops);
        (SentFrames, SentBytes, ReceivedFrames, ReceivedBytes) = (0, 0, 0, 0);
    }

    public void Drop(DropCause cause) => _drops[(int)cause]++;
}
