using System.Numerics;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>What this satellite owes its neighbours of relayed commands, and the frames that carry it, oldest command first.</summary>
internal sealed class RelayComposer(RelayTable table, Outbox outbox)
{
    /// <summary>A reply that finds no place is not sent, and the neighbour asks again.</summary>
    private const int MostReplies = 4;

    private readonly Debt[] _debts = new Debt[RelayTable.Capacity];
    private readonly RelayNotice[] _replies = new RelayNotice[MostReplies];
    private readonly byte[] _runs = new byte[PacketCodec.MaxPayloadBytes];
    private int _replyCount;

    /// <summary>A bit for each slot whose command, or whose notice, is owed.</summary>
    private ulong _commands;
    private ulong _notices;

    public bool HasToSend => _replyCount > 0 || (_commands | _notices) != 0;

    public bool Owes(int slot) => ((_commands | _notices) & (1UL << slot)) != 0;

    /// <summary>Only a command whose time left is known is passed on.</summary>
    public void OweCommand(int slot, bool isAskedFor)
    {
        if (table[slot].Lifetime.IsSure)
        {
            _commands |= 1UL << slot;
            _debts[slot].IsAskedFor |= isAskedFor;
        }
    }

    /// <summary>Another satellite has sent it, and whoever still lacks it will ask.</summary>
    public void SpareCommand(int slot)
    {
        if (!_debts[slot].IsAskedFor && _debts[slot].Offset == 0)
        {
            _commands &= ~(1UL << slot);
        }
    }

    public void OweNotice(int slot, bool withAcknowledgements, int? asked = null)
    {
        _notices |= 1UL << slot;
        _debts[slot].HasAcknowledgements |= withAcknowledgements;
        _debts[slot].Asked ??= asked;
    }

    /// <summary>Says how it stands with a command that it does not hold.</summary>
    public void OweReply(in RelayNotice reply)
    {
        CancelReply(reply.Stamp);
        if (_replyCount < MostReplies)
        {
            _replies[_replyCount++] = reply;
        }
    }

    /// <summary>Another command has taken the slot.</summary>
    public void Begin(int slot)
    {
        _debts[slot] = default;
        _commands &= ~(1UL << slot);
        CancelReply(table[slot].Stamp);
    }

    public void SendNext()
    {
        if (_replyCount > 0)
        {
            Send(_replies[0], []);
            CancelReply(_replies[0].Stamp);
            return;
        }

        int slot = OldestOwed();
        if ((_commands & (1UL << slot)) != 0)
        {
            SendPiece(slot);
        }
        else
        {
            SendNotice(slot);
        }
    }

    private void CancelReply(long stamp)
    {
        int kept = 0;
        foreach (RelayNotice reply in _replies.AsSpan(0, _replyCount))
        {
            _replies[kept] = reply;
            kept += reply.Stamp == stamp ? 0 : 1;
        }

        _replyCount = kept;
    }

    private int OldestOwed()
    {
        int oldest = BitOperations.TrailingZeroCount(_commands | _notices);
        for (int slot = oldest + 1; slot < table.Count; slot++)
        {
            oldest = Owes(slot) && table[slot].Stamp < table[oldest].Stamp ? slot : oldest;
        }

        return oldest;
    }

    private void SendPiece(int slot)
    {
        ref Debt debt = ref _debts[slot];
        ReadOnlySpan<byte> bytes = table[slot].Bytes;
        PackWriter writer = outbox.BeginOwn(PayloadKind.CommandPiece, CommandPiece.Fields);
        debt.Offset = new CommandPiece(table[slot].Stamp, table.LeftSecondsOf(slot), bytes.Length, debt.Offset).Write(ref writer, bytes);
        outbox.Broadcast(writer.Written);
        if (debt.Offset == bytes.Length)
        {
            debt.Offset = 0;
            debt.IsAskedFor = false;
            _commands &= ~(1UL << slot);
        }
    }

    private void SendNotice(int slot)
    {
        ref Debt debt = ref _debts[slot];
        ref readonly HeldCommand held = ref table[slot];
        ReadOnlySpan<Acknowledgement> unsent = debt.HasAcknowledgements ? held.Acknowledgements.All[debt.SentAcknowledgements..] : [];
        int? left = held.Lifetime.IsSure ? table.LeftSecondsOf(slot) : null;
        int sent = Send(new RelayNotice(held.Stamp, Standing.Holds, debt.Asked ?? RelayNotice.Nobody, left, held.Acknowledgements.Check), unsent);
        debt.SentAcknowledgements += sent;
        if (sent == unsent.Length)
        {
            debt = default;
            _notices &= ~(1UL << slot);
        }
    }

    /// <summary>Returns how many acknowledgements fitted.</summary>
    private int Send(in RelayNotice notice, ReadOnlySpan<Acknowledgement> acknowledgements)
    {
        PackWriter writer = outbox.BeginOwn(PayloadKind.RelayNotice, RelayNotice.Fields);
        PackWriter opening = writer;
        notice.Write(ref writer);
        var runs = new VarintWriter(_runs.AsSpan(0, writer.RoomForBytes));
        int sent = Acknowledgement.Write(ref runs, acknowledgements);
        if (sent < acknowledgements.Length)
        {
            // An answer is worth having only once the neighbour has heard them all.
            writer = opening;
            (notice with { Asked = RelayNotice.Nobody }).Write(ref writer);
        }

        writer.WriteBytes(runs.Written);
        outbox.Broadcast(writer.Written);
        return sent;
    }

    private struct Debt
    {
        /// <summary>Of the next piece.</summary>
        public int Offset;
        public bool IsAskedFor;
        public bool HasAcknowledgements;
        public int SentAcknowledgements;
        public int? Asked;
    }
}
