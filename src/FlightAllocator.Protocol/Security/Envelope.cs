using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Security;

/// <summary>The first field of every payload. Kinds below 16 are signed with the cluster key, the rest with the ground key.</summary>
internal enum PayloadKind
{
    Consensus = 1,
    CounterNotice = 2,
    AddedTask = 3,
    PlanNotice = 4,
    RelayOffer = 5,
    RelayWant = 6,
    RelayChunk = 7,
    News = 8,
    RenewedTask = 9,
    TimeNotice = 10,
    PlanWithdrawal = 11,
    CommandPiece = 12,
    RelayNotice = 13,
    RelayDifference = 15,
    Command = 16,
    Answer = 17,
    PlanChunk = 18,
    AgendaNotice = 19,
}

internal enum KeyRole
{
    Cluster = 0,
    Ground = 1,
}

/// <summary>The opening of every payload but ping: <c>[kind, tag, epoch, sequence, fields…]</c>.</summary>
/// <param name="Counter">Defeats replay: the epoch in its high half and the sequence in its low half.</param>
/// <param name="Fields">How many fields follow the opening.</param>
internal readonly record struct Envelope(PayloadKind Kind, long Counter, int Fields)
{
    public const int TagBytes = 8;

    /// <summary>Leaves a counter room to rise without overflow.</summary>
    public const long MaxEpoch = 1 << 30;

    private const int OpeningFields = 4;

    public KeyRole Role => Kind < PayloadKind.Command ? KeyRole.Cluster : KeyRole.Ground;

    public static long EpochOf(long counter) => counter >> 32;

    public static long ReadCounter(ref PackReader reader) => (reader.ReadInteger(0, MaxEpoch) << 32) | reader.ReadUInt32();

    public static void WriteCounter(ref PackWriter writer, long counter)
    {
        writer.Write(EpochOf(counter));
        writer.Write((uint)counter);
    }

    /// <summary>Leaves the reader at the first field after the opening. An unknown kind is read no further.</summary>
    public static Envelope Read(ref PackReader reader, out Range tag)
    {
        int fields = reader.ReadArray(1) - OpeningFields;
        var kind = (PayloadKind)reader.ReadInt32();
        tag = default;
        if (!IsKnown(kind))
        {
            return new Envelope(kind, 0, 0);
        }

        int tagLength = reader.ReadBytes().Length;
        tag = (reader.Position - tagLength)..reader.Position;
        reader.Require(fields >= 0);
        return new Envelope(kind, ReadCounter(ref reader), fields);
    }

    public static bool IsKnown(PayloadKind kind) =>
        kind is (>= PayloadKind.TimeNotice and <= PayloadKind.RelayNotice) or (>= PayloadKind.Consensus and <= PayloadKind.RenewedTask) or (>= PayloadKind.RelayDifference and <= PayloadKind.AgendaNotice);

    /// <summary>Writes the opening with a blank tag, or an empty one where nothing is signed.</summary>
    public void Write(ref PackWriter writer, bool signed)
    {
        writer.WriteArray(OpeningFields + Fields);
        writer.Write((int)Kind);
        writer.WriteBytes(stackalloc byte[signed ? TagBytes : 0]);
        WriteCounter(ref writer, Counter);
    }
}
