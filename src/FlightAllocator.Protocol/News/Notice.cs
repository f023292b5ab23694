using System.Runtime.InteropServices;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.News;

/// <summary>What a notice says of the satellite in whose log it stands. A kind that is not listed is passed on, and otherwise ignored.</summary>
internal enum NoticeKind
{
    /// <summary>It has no claim to the task that is the subject. There is no value.</summary>
    Withdrawal = 0,

    /// <summary>Its bid for the task that is the subject is the value.</summary>
    Claim = 1,

    /// <summary>The subject is the slot of an added task, whose definition travels in a payload of its own. The value is the slot's generation.</summary>
    Added = 2,

    /// <summary>It is alive, and all that it has claimed for a step before the subject is done. The value numbers the heartbeat.</summary>
    Heartbeat = 3,

    /// <summary>It counts the member that is the subject as lost, after the heartbeat that the value numbers.</summary>
    Release = 4,

    /// <summary>Its claims for the slot that is the subject are from now on about the generation that is the value.</summary>
    Renewal = 5,

    /// <summary>Its view goes on differing from a neighbour's that has equal logs, so all are to start new editions. Subject and value are 0.</summary>
    Dispute = 6,
}

/// <summary>One entry of a satellite's log. On the air it is <c>8·subject + kind</c> and, unless it is a withdrawal, a 16-bit value.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 2)]
internal readonly record struct Notice
{
    private const int Kinds = 8;
    private const int MostSubject = 1 << 20;

    private readonly int _key;
    private readonly ushort _value;

    public Notice(NoticeKind kind, int subject, int value = 0)
    {
        _key = (subject * Kinds) + (int)kind;
        _value = (ushort)value;
    }

    public NoticeKind Kind => (NoticeKind)(_key % Kinds);

    public int Subject => _key / Kinds;

    public int Value => _value;

    public int Bytes => VarintWriter.SizeOf(_key) + ValueBytesOf(Kind);

    public static Notice OfBid(int task, int bid) => new(bid == 0 ? NoticeKind.Withdrawal : NoticeKind.Claim, task, bid);

    public static Notice Read(ref VarintReader reader)
    {
        (int subject, int kind) = Math.DivRem((int)reader.Read(Kinds * MostSubject), Kinds);
        return new Notice((NoticeKind)kind, subject, (int)reader.ReadFixed(ValueBytesOf((NoticeKind)kind)));
    }

    public void Write(ref VarintWriter writer)
    {
        writer.Write(_key);
        writer.WriteFixed(_value, ValueBytesOf(Kind));
    }

    private static int ValueBytesOf(NoticeKind kind) => kind == NoticeKind.Withdrawal ? 0 : sizeof(ushort);
}
