using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>One place of the table of relayed commands.</summary>
internal struct HeldCommand(int mostAcknowledgements)
{
    public AcknowledgementSet Acknowledgements = new(mostAcknowledgements);

    private readonly byte[] _bytes = new byte[RelayedCommand.MaxBytes];
    private int _length;

    public long Stamp { get; private set; }

    public RelayedCommand Command { get; private set; }

    /// <summary>As the ground signed them.</summary>
    public readonly ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _length);

    public Lifetime Lifetime { get; set; }

    /// <summary>When it came, in seconds since this boot.</summary>
    public double ArrivalSeconds { get; private set; }

    /// <summary>It was found busy, and is not tried again before this time.</summary>
    public double RetrySeconds { get; set; }

    /// <summary>The table's revision when there was last something new to tell of it.</summary>
    public long Revision { get; set; }

    public void Fill(long stamp, in RelayedCommand command, ReadOnlySpan<byte> bytes, double nowSeconds)
    {
        Stamp = stamp;
        Command = command;
        bytes.CopyTo(_bytes);
        _length = bytes.Length;
        ArrivalSeconds = nowSeconds;
        RetrySeconds = nowSeconds;
        Acknowledgements.Clear();
    }
}
