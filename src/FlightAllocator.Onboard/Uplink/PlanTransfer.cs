using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Uplink;

/// <summary>Carries a plan's bytes over the crosslinks: the receiver asks one holder for what it lacks, and the chunks are broadcast.</summary>
internal sealed class PlanTransfer(int address, Differences held, PlanAssembly assembly, Outbox outbox, RelayPace pace)
{
    /// <summary>Chunks have stopped coming if there has been none for this long.</summary>
    private const int WantTurns = 3;
    private const int MostUnansweredWants = 12;

    private readonly RangeSet _wantedBlocks = new();
    private readonly byte[] _missing = new byte[PacketCodec.MaxPayloadBytes];

    /// <summary>The plan whose blocks it is sending.</summary>
    private uint _wanted;

    /// <summary>The plan that it is fetching, and the address of the neighbour that it asks.</summary>
    private uint _fetched;
    private int _holder;
    private int _wantsLeft;
    private long _wantAtMilliseconds;

    public bool IsSending => !_wantedBlocks.IsEmpty && !held.BytesOf(_wanted).IsEmpty;

    /// <summary>It is not, once the ground has begun to send another plan.</summary>
    public bool IsReceiving => _wantsLeft > 0 && assembly.IsUnderWay && !assembly.IsComplete && assembly.Offer.TransferId == _fetched;

    public long WantMilliseconds => IsReceiving ? _wantAtMilliseconds : long.MaxValue;

    public void Fetch(uint planId, int holder, long nowMilliseconds)
    {
        _fetched = planId;
        _holder = holder;
        _wantsLeft = MostUnansweredWants;
        _wantAtMilliseconds = pace.After(1, nowMilliseconds);
    }

    public DropCause? TakeWant(ref PackReader reader)
    {
        int holder = reader.ReadInt32();
        uint planId = reader.ReadUInt32();
        var runs = new VarintReader(reader.ReadBytes());
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        bool isSendingOther = IsSending && planId != _wanted;
        if (holder != address || isSendingOther || held.BytesOf(planId).IsEmpty)
        {
            return null;
        }

        if (planId != _wanted)
        {
            _wantedBlocks.Clear();
        }

        _wanted = planId;
        int blocks = new PlanOffer(planId, held.BytesOf(planId).Length, 0).Blocks;
        long end = 0;
        while (runs.HasMore)
        {
            long first = end + runs.Read(blocks - end);
            end = first + runs.Read(blocks - first);
            _wantedBlocks.Add(new ChangeRange(first, end));
        }

        return runs.Failed ? DropCause.OutOfRange : null;
    }

    public DropCause? TakeChunk(ref PackReader reader, long nowMilliseconds)
    {
        var chunk = PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        if (chunk.PlanId != assembly.Offer.TransferId)
        {
            // Chunks are broadcast, so those meant for others are no fault.
            return null;
        }

        if (_wantsLeft > 0)
        {
            _wantsLeft = MostUnansweredWants;
        }

        _wantAtMilliseconds = pace.After(WantTurns, nowMilliseconds);
        return assembly.Add(chunk, bytes, nowMilliseconds);
    }

    public void SendWant(long nowMilliseconds)
    {
        PackWriter writer = outbox.BeginOwn(PayloadKind.RelayWant, 3);
        writer.Write(_holder);
        writer.Write(_fetched);
        var missing = new VarintWriter(_missing.AsSpan(0, writer.RoomForBytes));
        assembly.WriteMissing(ref missing);
        writer.WriteBytes(missing.Written);
        outbox.Broadcast(writer.Written);
        _wantsLeft--;
        _wantAtMilliseconds = pace.After(WantTurns, nowMilliseconds);
    }

    public void SendChunk()
    {
        Invariant.Require(IsSending);
        ChangeRange run = _wantedBlocks.Ranges[0];
        PackWriter writer = outbox.BeginOwn(PayloadKind.RelayChunk, PlanChunk.Fields);
        int sentEnd = new PlanChunk(_wanted, (int)run.First).Write(ref writer, held.BytesOf(_wanted), (int)run.End);
        outbox.Broadcast(writer.Written);
        _wantedBlocks.Remove(run with { End = sentEnd });
    }
}
