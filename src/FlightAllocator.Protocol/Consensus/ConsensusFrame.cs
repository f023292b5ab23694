using FlightAllocator.Core.Allocation;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Consensus;

/// <summary>Change numbers from <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct ChangeRange(long First, long End)
{
    public long Count => End - First;

    public bool IsEmpty => End <= First;
}

/// <summary>Where a sender's log of changes stands.</summary>
/// <param name="Id">Differs after a reboot, when the numbering starts again.</param>
/// <param name="Head">How many changes it has numbered.</param>
/// <param name="Check">16 bits of the digest of all its rows.</param>
internal readonly record struct LogState(int Id, long Head, int Check)
{
    public const int MaxId = 127;
}

/// <summary>
/// The fields of a consensus payload: <c>plan, stage code, log, head, check, status, wants</c> and, if it carries changes,
/// <c>back, count, rows</c>: the rows now numbered from head − back − count up to head − back. Once a slot of an added task has
/// been used again, those three are always there, and <c>renewals</c> follows.
/// </summary>
internal readonly ref struct ConsensusFrame
{
    public const int BeaconFields = 7;
    public const int Fields = 10;

    /// <summary>Room for back, count and the longest row, whatever their values.</summary>
    public const int MinChangeBytes = 5 + 5 + 2 + 11;

    public uint PlanId { get; init; }

    public StageCode StageCode { get; init; }

    public LogState Log { get; init; }

    /// <summary>Empty while the sender is still bidding; see <see cref="StatusCodec"/>.</summary>
    public ReadOnlySpan<byte> Status { get; init; }

    /// <summary>The changes that the sender lacks from its neighbours; see <see cref="WantCodec"/>.</summary>
    public ReadOnlySpan<byte> Wants { get; init; }

    public ChangeRange Changes { get; init; }

    public ReadOnlySpan<byte> Rows { get; init; }

    /// <summary>A digest of the generations of the sender's slots for added tasks, as of its rows. 0 if all are in their first.</summary>
    public int RenewalDigest { get; init; }

    public static ConsensusFrame Read(ref PackReader reader, int fields)
    {
        reader.Require(fields is BeaconFields or >= Fields);
        var frame = new ConsensusFrame
        {
            PlanId = reader.ReadUInt32(),
            StageCode = new StageCode(reader.ReadInt32(StageCode.FirmNumber)),
            Log = new LogState(reader.ReadInt32(LogState.MaxId), reader.ReadUInt32(), reader.ReadInt32(ushort.MaxValue)),
            Status = ReadOptional(ref reader),
            Wants = ReadOptional(ref reader),
        };
        if (fields < Fields)
        {
            return frame;
        }

        long end = frame.Log.Head - reader.ReadInteger(0, frame.Log.Head);
        return frame with
        {
            Changes = new ChangeRange(end - reader.ReadInteger(0, end), end),
            Rows = reader.ReadBytes(),
            RenewalDigest = fields > Fields && reader.NextType == MessagePackType.Integer ? reader.ReadInt32(ushort.MaxValue) : 0,
        };
    }

    public static void WriteOpening(ref PackWriter writer, uint planId, StageCode stage, in LogState log)
    {
        writer.Write(planId);
        writer.Write(stage.Number);
        writer.Write(log.Id);
        writer.Write(log.Head);
        writer.Write(log.Check);
    }

    public static void WriteOptional(ref PackWriter writer, scoped ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            writer.WriteNil();
        }
        else
        {
            writer.WriteBytes(bytes);
        }
    }

    public static void WriteChanges(ref PackWriter writer, long head, ChangeRange changes, scoped ReadOnlySpan<byte> rows)
    {
        writer.Write(head - changes.End);
        writer.Write(changes.Count);
        writer.WriteBytes(rows);
    }

    /// <summary>Every index in the frame is one that the plan has.</summary>
    /// <param name="highestFreshness">Of any member row.</param>
    public bool IsInRange(int satellites, int tasks, out long highestFreshness)
    {
        highestFreshness = 0;
        var rows = new RowReader(Rows, satellites, tasks);
        long rowCount = 0;
        while (rows.TryRead(out Row row))
        {
            highestFreshness = Math.Max(highestFreshness, row.Member.Freshness);
            rowCount++;
        }

        var wants = new VarintReader(Wants);
        while (wants.HasMore)
        {
            WantCodec.Read(ref wants, satellites, out _);
        }

        return !rows.Failed && rowCount <= Changes.Count && !wants.Failed && (Status.IsEmpty || StatusCodec.IsInRange(Status, satellites));
    }

    public static ReadOnlySpan<byte> ReadOptional(scoped ref PackReader reader)
    {
        if (reader.NextType != MessagePackType.Nil)
        {
            return reader.ReadBytes();
        }

        reader.Skip();
        return default;
    }
}

/// <summary>A want is three numbers: the neighbour, the first change lacked, and how many.</summary>
internal static class WantCodec
{
    public static bool TryWrite(ref VarintWriter writer, int neighbour, ChangeRange changes)
    {
        if (VarintWriter.SizeOf(neighbour) + VarintWriter.SizeOf(changes.First) + VarintWriter.SizeOf(changes.Count) > writer.Room)
        {
            return false;
        }

        writer.Write(neighbour);
        writer.Write(changes.First);
        writer.Write(changes.Count);
        return true;
    }

    /// <summary>Returns the neighbour.</summary>
    public static int Read(ref VarintReader reader, int satellites, out ChangeRange changes)
    {
        int neighbour = (int)reader.Read(satellites - 1);
        long first = reader.Read(uint.MaxValue);
        changes = new ChangeRange(first, first + reader.Read(uint.MaxValue));
        return neighbour;
    }
}
