using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Puts a plan's bytes together from chunks that come in any order.</summary>
internal sealed class PlanAssembly(Limits limits)
{
    public const int StoredFields = 2;

    /// <summary>What has come is stored after each such part of the plan, and when a pass seems to be over.</summary>
    private const int CheckpointParts = 8;
    private const int MinCheckpointBlocks = 4096 / PlanOffer.BlockBytes;
    private const int PassOverMilliseconds = 20_000;

    private readonly byte[] _bytes = new byte[PlanCodec.MaxBytes(limits)];
    private readonly BitSet _missing = new((PlanCodec.MaxBytes(limits) / PlanOffer.BlockBytes) + 1);
    private readonly byte[] _missingRuns = new byte[(PlanCodec.MaxBytes(limits) / PlanOffer.BlockBytes) + 16];
    private int _missingAtCheckpoint;
    private bool _hasCheckpoint;

    /// <summary>The plan being put together; it has no length if there is none.</summary>
    public PlanOffer Offer { get; private set; }

    public long TouchedMilliseconds { get; private set; }

    public int Capacity => _bytes.Length;

    public bool IsUnderWay => Offer.Length > 0;

    public bool IsComplete => IsUnderWay && _missing.Count == 0;

    public bool IsWholeAndUnstored => IsComplete && _missingAtCheckpoint > 0;

    public int PercentDone => (int)(100L * (Offer.Blocks - _missing.Count) / Math.Max(1, Offer.Blocks));

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, Offer.Length);

    /// <summary>What <see cref="Bytes"/> leaves free, in which a difference is made into its plan.</summary>
    public Span<byte> Room => _bytes.AsSpan(Offer.Length);

    /// <summary>Starts on a plan that fits. What has already come of the same plan stays.</summary>
    public void Expect(in PlanOffer offer, long nowMilliseconds)
    {
        TouchedMilliseconds = nowMilliseconds;
        if (offer.TransferId != Offer.TransferId || offer.Length != Offer.Length)
        {
            Offer = offer;
            _missingAtCheckpoint = offer.Blocks;
            _missing.Clear();
            for (int block = 0; block < offer.Blocks; block++)
            {
                _missing.Add(block);
            }
        }
    }

    public void Clear() => Expect(default, TouchedMilliseconds);

    /// <summary>Puts a plan in the place of its complete difference, as if it had come whole.</summary>
    public void BecomeWhole(ReadOnlySpan<byte> plan)
    {
        Invariant.Require(IsComplete && Offer.IsDifference);
        plan.CopyTo(_bytes);
        Offer = Offer with { Length = plan.Length, BaseId = 0 };
    }

    public DropCause? Add(in PlanChunk chunk, ReadOnlySpan<byte> bytes, long nowMilliseconds)
    {
        if (chunk.PlanId != Offer.TransferId || !IsUnderWay)
        {
            return DropCause.OtherPlan;
        }

        long start = (long)chunk.FirstBlock * PlanOffer.BlockBytes;
        long end = start + bytes.Length;
        bool endsMidBlock = end < Offer.Length && end % PlanOffer.BlockBytes != 0;
        if (end > Offer.Length || endsMidBlock)
        {
            return DropCause.OutOfRange;
        }

        // A whole plan may have been verified already.
        if (IsComplete)
        {
            return null;
        }

        TouchedMilliseconds = nowMilliseconds;
        bytes.CopyTo(_bytes.AsSpan((int)start));
        for (int block = chunk.FirstBlock; block * PlanOffer.BlockBytes < end; block++)
        {
            _missing.Remove(block);
        }

        return null;
    }

    public bool IsCheckpointDue(long nowMilliseconds) => CheckpointMilliseconds(nowMilliseconds) <= nowMilliseconds;

    public long CheckpointMilliseconds(long nowMilliseconds)
    {
        if (!IsUnderWay)
        {
            // What was stored of an uplink that has ended is wiped.
            return _hasCheckpoint ? nowMilliseconds : long.MaxValue;
        }

        int unstored = _missingAtCheckpoint - _missing.Count;
        if (unstored == 0)
        {
            return long.MaxValue;
        }

        // A whole plan is still here only while it waits for the bidder, and the ground is told that it is safe.
        int partBlocks = Math.Max(MinCheckpointBlocks, Offer.Blocks / CheckpointParts);
        return IsComplete || unstored >= partBlocks ? nowMilliseconds : TouchedMilliseconds + PassOverMilliseconds;
    }

    public void Write(ref PackWriter writer)
    {
        var runs = new VarintWriter(_missingRuns);
        WriteMissing(ref runs);
        writer.WriteBytes(runs.Written);
        writer.WriteBytes(Bytes);
        _missingAtCheckpoint = _missing.Count;
        _hasCheckpoint = IsUnderWay;
    }

    /// <summary>Fills in what was stored of the plan that is now expected.</summary>
    public void Read(ref PackReader reader)
    {
        var runs = new VarintReader(reader.ReadBytes());
        ReadOnlySpan<byte> bytes = reader.ReadBytes();
        if (bytes.Length == Offer.Length)
        {
            AddAllBut(ref runs, bytes);
        }

        _missingAtCheckpoint = _missing.Count;
        _hasCheckpoint = true;
    }

    /// <summary>Lists as many runs of missing blocks as fit, from the first on.</summary>
    public void WriteMissing(ref VarintWriter writer)
    {
        int end = 0;
        for (int first = _missing.Next(0); first >= 0; first = _missing.Next(end))
        {
            int present = first - end;
            end = first;
            while (end < Offer.Blocks && _missing.Contains(end))
            {
                end++;
            }

            if (VarintWriter.SizeOf(present) + VarintWriter.SizeOf(end - first) > writer.Room)
            {
                return;
            }

            writer.Write(present);
            writer.Write(end - first);
        }
    }

    /// <param name="runs">As <see cref="WriteMissing"/> lists them: the blocks present, then the blocks missing, and so on.</param>
    private void AddAllBut(ref VarintReader runs, ReadOnlySpan<byte> bytes)
    {
        int first = 0;
        while (first < Offer.Blocks && !runs.Failed)
        {
            int end = runs.HasMore ? first + (int)runs.Read(Offer.Blocks - first) : Offer.Blocks;
            int endByte = Math.Min(bytes.Length, end * PlanOffer.BlockBytes);
            Add(new PlanChunk(Offer.TransferId, first), bytes[(first * PlanOffer.BlockBytes)..endByte], TouchedMilliseconds);
            first = runs.HasMore ? end + (int)runs.Read(Offer.Blocks - end) : Offer.Blocks;
        }
    }
}
