using System.Text;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Events;

/// <summary>Why a run of the service ended. The numbers are stored and sent.</summary>
internal enum ExitReason
{
    /// <summary>There was no earlier run, or none that left a record.</summary>
    Unknown = 0,
    Stopped = 1,

    /// <summary>The computer has booted since, with no word of why.</summary>
    PowerLost = 2,
    Exception = 3,
    Watchdog = 4,
    OutOfMemory = 5,

    /// <summary>The process ended without a word, while the computer ran on.</summary>
    Killed = 6,
}

/// <summary>How one run of the service ended.</summary>
/// <param name="UnixMilliseconds">By the node's clock; 0 if nobody noted it.</param>
/// <param name="Detail">UTF-8, such as an exception's type and where it was thrown.</param>
internal readonly record struct ExitNote(ExitReason Reason, long UnixMilliseconds = 0, ReadOnlyMemory<byte> Detail = default)
{
    public const int MaxDetailBytes = 120;
    public const int MaxBytes = 20 + MaxDetailBytes;

    private const int Fields = 3;

    public bool IsCrash => Reason >= ExitReason.Exception;

    public string DetailText => Encoding.UTF8.GetString(Detail.Span);

    /// <summary>The detail is cut short if need be.</summary>
    public static ExitNote Of(ExitReason reason, long unixMilliseconds, string detail)
    {
        byte[] bytes = new byte[MaxDetailBytes];
        System.Text.Unicode.Utf8.FromUtf16(detail, bytes, out _, out int length);
        return new ExitNote(reason, unixMilliseconds, bytes.AsMemory(0, length));
    }

    /// <summary>For a boot and for the ground: it allocates.</summary>
    public static ExitNote Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        var note = new ExitNote((ExitReason)reader.ReadInt32(), reader.ReadInt64(), reader.ReadUtf8().ToArray());
        reader.Require(note.Detail.Length <= MaxDetailBytes);
        reader.Skip(fields - Fields);
        return reader.Failed ? default : note;
    }

    public static string Describe(ExitReason reason) => reason switch
    {
        ExitReason.Unknown => "nothing is known of it",
        ExitReason.Stopped => "it was told to stop",
        ExitReason.PowerLost => "the computer lost power or was reset",
        ExitReason.Exception => "a fatal error",
        ExitReason.Watchdog => "a watchdog reset",
        ExitReason.OutOfMemory => "it ran out of memory",
        ExitReason.Killed => "it was killed",
        _ => $"reason {(int)reason}, which this release does not know",
    };

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields);
        writer.Write((int)Reason);
        writer.Write(UnixMilliseconds);
        writer.WriteUtf8(Detail.Span);
    }
}
