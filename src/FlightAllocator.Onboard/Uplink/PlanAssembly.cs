using FlightAllocator.Core;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Plans;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Puts a plan's bytes together from chunks that come in any order.</summary>
internal sealed class PlanAssembly(Limits limits)
{
    private readonly byte[] _bytes = new byte[PlanCodec.MaxBytes(limits)];
    private readonly BitSet _missing = new((PlanCodec.MaxBytes(limits) / PlanOffer.BlockBytes) + 1);
    private PlanOffer _offer;

    public int Capacity => _bytes.Length;

    public bool IsComplete => _offer.Length > 0 && _missing.Count == 0;

    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, _offer.Length);

    /// <summary>Starts on a plan that fits. What has already come of the same plan is kept.</summary>
    public void Expect(in PlanOffer offer)
    {
        if (offer.PlanId != _offer.PlanId || offer.Length != _offer.Length)
        {
            _offer = offer;
            _missing.Clear();
            for (int block = 0; block < offer.Blocks; block++)
            {
                _missing.Add(block);
            }
        }
    }

    public void Clear() => Expect(default);

    public DropCause? Add(in PlanChunk chunk, ReadOnlySpan<byte> bytes)
    {
        if (chunk.PlanId != _offer.PlanId || _offer.Length == 0)
        {
            return DropCause.OtherPlan;
        }

        long start = (long)chunk.FirstBlock * PlanOffer.BlockBytes;
        long end = start + bytes.Length;
        if (end > _offer.Length || (end < _offer.Length && end % PlanOffer.BlockBytes != 0))
        {
            return DropCause.OutOfRange;
        }

        bytes.CopyTo(_bytes.AsSpan((int)start));
        for (int block = chunk.FirstBlock; block * PlanOffer.BlockBytes < end; block++)
        {
            _missing.Remove(block);
        }

        return null;
    }

    /// <summary>Lists as many runs of missing blocks as fit, from the first on.</summary>
    public void WriteMissing(ref VarintWriter writer)
    {
        for (int end = 0, first = _missing.Next(0); first >= 0; first = _missing.Next(end))
        {
            int present = first - end;
            for (end = first; end < _offer.Blocks && _missing.Contains(end);)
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
}
