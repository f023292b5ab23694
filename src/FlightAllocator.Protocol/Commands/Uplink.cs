using System.Buffers.Binary;
using System.Security.Cryptography;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Commands;

/// <summary>Announces a plan, or asks how its uplink stands. The plan's signature follows it. Repeating it is harmless.</summary>
internal readonly record struct PlanOffer(uint PlanId, int Length, long SignedUnixMilliseconds)
{
    public const int Fields = 4;

    /// <summary>The offer of a difference ends with its base.</summary>
    public const int DifferenceFields = Fields + 1;

    /// <summary>Plans are tracked in blocks, not chunks, so an uplink can resume with another packet size.</summary>
    public const int BlockBytes = 8;

    /// <summary>The plan from which this one is sent as a difference, of <see cref="Length"/> bytes. 0 if it is sent whole.</summary>
    public uint BaseId { get; init; }

    public bool IsDifference => BaseId != 0;

    /// <summary>What its chunks and wants go under. Those of a plan and of its differences are all broadcast, and must not mix.</summary>
    public uint TransferId => IsDifference ? (uint)SeededRandom.Mix((((ulong)BaseId << 32) | PlanId) + (ulong)Length) : PlanId;

    public int Blocks => (int)(((long)Length + BlockBytes - 1) / BlockBytes);

    /// <summary>The first four bytes of the plan's SHA-256.</summary>
    public static uint IdOf(ReadOnlySpan<byte> plan)
    {
        Span<byte> hash = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(plan, hash);
        return IdIn(hash);
    }

    public static uint IdIn(ReadOnlySpan<byte> hash) => BinaryPrimitives.ReadUInt32BigEndian(hash);

    public static PlanOffer Read(ref PackReader reader, out ReadOnlySpan<byte> signature)
    {
        var offer = new PlanOffer(reader.ReadUInt32(), (int)reader.ReadInteger(1, int.MaxValue), reader.ReadInt64());
        signature = reader.ReadBytes();
        return offer;
    }

    public static PlanOffer Read(ref PackReader reader, bool isDifference, out ReadOnlySpan<byte> signature)
    {
        PlanOffer offer = Read(ref reader, out signature);
        return isDifference ? offer with { BaseId = (uint)reader.ReadInteger(1, uint.MaxValue) } : offer;
    }

    public void Write(ref PackWriter writer, scoped ReadOnlySpan<byte> signature)
    {
        writer.Write(PlanId);
        writer.Write(Length);
        writer.Write(SignedUnixMilliseconds);
        writer.WriteBytes(signature);
        if (IsDifference)
        {
            writer.Write(BaseId);
        }
    }
}

/// <summary>Tells of a plan that a satellite holds, with what orders it among plans for the same period. All zero if it has none.</summary>
internal readonly record struct PlanNotice(uint PlanId, uint Revision, long StartUnixMilliseconds, long SignedUnixMilliseconds)
{
    public const int Fields = 4;

    public static PlanNotice Read(ref PackReader reader) => new(reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadInt64(), reader.ReadInt64());

    public bool IsOlderThan(in PlanNotice other) =>
        PlanId != other.PlanId
        && (this == default || other == default ? this == default
            : Revision != other.Revision ? Revision < other.Revision
            : StartUnixMilliseconds != other.StartUnixMilliseconds ? StartUnixMilliseconds < other.StartUnixMilliseconds
            : SignedUnixMilliseconds != other.SignedUnixMilliseconds ? SignedUnixMilliseconds < other.SignedUnixMilliseconds
            : PlanId < other.PlanId);

    public void Write(ref PackWriter writer)
    {
        writer.Write(PlanId);
        writer.Write(Revision);
        writer.Write(StartUnixMilliseconds);
        writer.Write(SignedUnixMilliseconds);
    }
}

/// <summary>Says that a plan is not to be flown, unless the ground sends it again.</summary>
/// <param name="SignedBefore">It holds for every copy that was signed before this time, in ms since 1970.</param>
internal readonly record struct PlanWithdrawal(uint PlanId, long SignedBefore)
{
    public const int Fields = 2;

    public static PlanWithdrawal Read(ref PackReader reader) => new(reader.ReadUInt32(), reader.ReadInt64());

    public void Write(ref PackWriter writer)
    {
        writer.Write(PlanId);
        writer.Write(SignedBefore);
    }
}

/// <summary>Opens a run of whole blocks, whose bytes follow. Chunks are not answered.</summary>
internal readonly record struct PlanChunk(uint PlanId, int FirstBlock)
{
    public const int Fields = 3;

    public static PlanChunk Read(ref PackReader reader, out ReadOnlySpan<byte> bytes)
    {
        var chunk = new PlanChunk(reader.ReadUInt32(), reader.ReadInt32());
        bytes = reader.ReadBytes();
        return chunk;
    }

    /// <summary>Writes as many blocks as fit, short of <paramref name="endBlock"/>, and returns the next block.</summary>
    public int Write(ref PackWriter writer, ReadOnlySpan<byte> plan, int endBlock)
    {
        writer.Write(PlanId);
        writer.Write(FirstBlock);
        int end = Math.Min(endBlock, FirstBlock + (writer.RoomForBytes / PlanOffer.BlockBytes));
        writer.WriteBytes(plan[(FirstBlock * PlanOffer.BlockBytes)..Math.Min(plan.Length, end * PlanOffer.BlockBytes)]);
        return end;
    }
}

internal enum UplinkState
{
    Receiving = 0,
    Running = 1,
    Refused = 2,

    /// <summary>Accepted, and kept until shortly before its start.</summary>
    Waiting = 3,
}

/// <summary>
/// The answer to an offer. A byte string follows it with the first missing blocks, as pairs of numbers:
/// how many to pass over, and how many are then missing. Last comes the plan's id, which the first release leaves out.
/// </summary>
internal readonly record struct UplinkReport(UplinkState State, PlanVerdict Verdict)
{
    public const int Fields = 4;

    public static UplinkReport Read(ref PackReader reader, out ReadOnlySpan<byte> missing)
    {
        var report = new UplinkReport((UplinkState)reader.ReadInt32(), new PlanVerdict((PlanFault)reader.ReadInt32(), reader.ReadInt32()));
        missing = reader.ReadBytes();
        return report;
    }

    public void Write(ref PackWriter writer)
    {
        writer.Write((int)State);
        writer.Write((int)Verdict.Fault);
        writer.Write(Verdict.Detail);
    }
}
