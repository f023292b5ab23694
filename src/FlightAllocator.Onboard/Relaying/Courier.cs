using System.Numerics;
using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Relaying;

/// <summary>
/// Carries relayed commands and their acknowledgements over the crosslinks. It says each change once, and then asks every neighbour
/// that it hears until that one is in step. So it is silent once all are, and nearly so while it is out of their range.
/// </summary>
internal sealed class Courier(int address, RelayTable table, PieceAssembly pieces, Peers peers, RelayComposer composer, PlanStore plans, Outbox outbox, SeededRandom random)
{
    /// <summary>After a change, the neighbours have so long to show unasked that they have it too.</summary>
    private const int SettleTurns = 5;

    /// <summary>An open command is called out now and then, for nodes that send nothing. Without a plan that is all of them.</summary>
    private const int MostCallTurns = 2048;
    private const int MostCallTurnsWithoutPlan = 256;

    /// <summary>What each slot held when it was last told of.</summary>
    private readonly (long Stamp, long Revision)[] _told = new (long, long)[RelayTable.Capacity];
    private long _toldRevision;
    private long _lastMilliseconds;

    /// <summary>Turns since the boot. Their length changes with the plan on a shared channel.</summary>
    private double _turn;
    private double _lookTurn = double.PositiveInfinity;
    private double _settledTurn;
    private double _callTurn;
    private int _calls;

    /// <summary>Any authentic frame of the cluster shows that its sender is in range.</summary>
    public void Hear(int source, long nowMilliseconds)
    {
        SetTime(nowMilliseconds);
        if (peers.BehindIn(peers.Hear(source, _turn), CarriedSlots()) != 0)
        {
            LookSoon();
        }
    }

    public DropCause? TakePiece(ref PackReader reader)
    {
        var piece = CommandPiece.Read(ref reader, out ReadOnlySpan<byte> bytes);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        NoteChanges();
        if (table.Find(piece.Stamp) is not RelayTable.None and var slot)
        {
            composer.SpareCommand(slot);
            return null;
        }

        ReadOnlySpan<byte> command = pieces.Add(piece, bytes);
        Outcome? outcome = command.Length == piece.Length ? table.Add(piece.Stamp, command, piece.LeftSeconds) : null;
        return outcome switch
        {
            Outcome.BadArguments => DropCause.Malformed,
            Outcome.NoSuchKey => DropCause.WrongKey,
            Outcome.Superseded => DropCause.Replay,
            _ => null,
        };
    }

    public DropCause? TakeNotice(int source, ref PackReader reader)
    {
        var notice = RelayNotice.Read(ref reader, out ReadOnlySpan<byte> runs);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        LookSoon();
        int slot = table.Find(notice.Stamp);
        if (slot == RelayTable.None)
        {
            ReplyToUnknown(source, notice);
            return null;
        }

        bool isSound = table.TryMerge(slot, runs);
        if (notice.LeftSeconds is { } left)
        {
            table.SettleLifetime(slot, left);
        }

        NoteChanges();
        Compare(peers.Hear(source, _turn), slot, notice);
        return isSound ? null : DropCause.Malformed;
    }

    /// <summary>Sends a frame if one is due and the air is clear.</summary>
    public void Cycle(long nowMilliseconds)
    {
        SetTime(nowMilliseconds);
        NoteChanges();
        if (_turn < _lookTurn || !outbox.IsClear(nowMilliseconds))
        {
            return;
        }

        if (!composer.HasToSend)
        {
            _lookTurn = Math.Min(Ask(), Call());
        }

        if (composer.HasToSend)
        {
            composer.SendNext();
            _lookTurn = _turn;
        }
    }

    /// <summary>When to come again.</summary>
    public long NextMilliseconds(long nowMilliseconds)
    {
        NoteChanges();
        double turns = Math.Min(_lookTurn - _turn, table.HasToRun ? 1 : double.PositiveInfinity);
        if (double.IsPositiveInfinity(turns))
        {
            return long.MaxValue;
        }

        return turns > 0 ? nowMilliseconds + (long)Math.Ceiling(turns * outbox.TurnMilliseconds) : outbox.ClearMilliseconds(nowMilliseconds);
    }

    private void SetTime(long nowMilliseconds)
    {
        _turn += (nowMilliseconds - _lastMilliseconds) / outbox.TurnMilliseconds;
        _lastMilliseconds = nowMilliseconds;
        table.SetTime(nowMilliseconds);
    }

    private void LookSoon() => _lookTurn = Math.Min(_lookTurn, _turn + random.Between(0.25, 1.25));

    private void NoteChanges()
    {
        if (_toldRevision == table.Revision)
        {
            return;
        }

        for (int slot = 0; slot < table.Count; slot++)
        {
            if (_told[slot].Revision != table[slot].Revision)
            {
                Tell(slot);
            }
        }

        _toldRevision = table.Revision;
        _settledTurn = _turn + (SettleTurns * random.Between(0.75, 1.25));
        LookSoon();
    }

    private void Tell(int slot)
    {
        bool isNew = _told[slot].Stamp != table[slot].Stamp;
        _told[slot] = (table[slot].Stamp, table[slot].Revision);
        peers.NoteChange(slot);
        if (isNew)
        {
            composer.Begin(slot);
            _calls = 0;
            _callTurn = _turn + (2 * SettleTurns);
        }

        if (isNew && table.IsOpen(slot))
        {
            composer.OweCommand(slot, isAskedFor: false);
        }

        if (table.IsCarried(slot))
        {
            composer.OweNotice(slot, withAcknowledgements: true);
        }
    }

    private void ReplyToUnknown(int source, in RelayNotice notice)
    {
        if (notice.Standing != Standing.Holds)
        {
            return;
        }

        if (table.IsTooOld(notice.Stamp))
        {
            if (notice.Asked == address)
            {
                composer.OweReply(new RelayNotice(notice.Stamp, Standing.Declines, RelayNotice.Nobody));
            }
        }
        else if (table.HasRoom() && notice.LeftSeconds is not null)
        {
            composer.OweReply(new RelayNotice(notice.Stamp, Standing.Lacks, source));
        }
    }

    private void Compare(int peer, int slot, in RelayNotice notice)
    {
        bool holdsTheSame = notice.Standing == Standing.Holds && notice.Check == table[slot].Acknowledgements.Check;
        if (holdsTheSame || notice.Standing == Standing.Declines)
        {
            peers.NoteInStep(peer, slot, _turn);
        }
        else
        {
            peers.NoteOutOfStep(peer, slot);
        }

        if (notice.Asked != address)
        {
            return;
        }

        if (notice.Standing == Standing.Lacks && table[slot].Lifetime.IsSure)
        {
            composer.OweCommand(slot, isAskedFor: true);
        }
        else if (notice.Standing == Standing.Holds)
        {
            composer.OweNotice(slot, withAcknowledgements: !holdsTheSame);
        }
    }

    /// <summary>Asks a neighbour about one command, if that is due. Returns when it next is.</summary>
    private double Ask()
    {
        ulong carried = CarriedSlots();
        int peer = peers.NextToAsk(carried, _turn, out double askTurn);
        askTurn = Math.Max(askTurn, _settledTurn);
        if (askTurn <= _turn)
        {
            // A command that the neighbour cannot take must not hold up the others.
            composer.OweNotice(Choose(peers.BehindIn(peer, carried), peers.UnansweredBy(peer)), withAcknowledgements: true, peers.AddressOf(peer));
            peers.NoteAsked(peer, _turn + random.Between(0, 1));
        }

        return askTurn;
    }

    /// <summary>Calls out one open command, if that is due. Returns when it next is.</summary>
    private double Call()
    {
        ulong open = 0;
        for (int slot = 0; slot < table.Count; slot++)
        {
            open |= table.IsOpen(slot) ? 1UL << slot : 0;
        }

        if (open == 0)
        {
            return double.PositiveInfinity;
        }

        if (_callTurn <= _turn)
        {
            composer.OweNotice(Choose(open, _calls), withAcknowledgements: true);
            _calls++;
            double pause = Math.Min(SettleTurns * Math.Pow(plans.HasPlan ? 4 : 2, _calls), plans.HasPlan ? MostCallTurns : MostCallTurnsWithoutPlan);
            _callTurn = _turn + (pause * random.Between(0.75, 1.25));
        }

        return _callTurn;
    }

    private ulong CarriedSlots()
    {
        ulong slots = 0;
        for (int slot = 0; slot < table.Count; slot++)
        {
            slots |= table.IsCarried(slot) ? 1UL << slot : 0;
        }

        return slots;
    }

    /// <summary>Takes the slots in turn, from the oldest command on.</summary>
    private int Choose(ulong slots, int attempt)
    {
        int toPassOver = attempt % BitOperations.PopCount(slots);
        for (int slot = table.After(0); ; slot = table.After(table[slot].Stamp))
        {
            if ((slots & (1UL << slot)) != 0 && toPassOver-- == 0)
            {
                return slot;
            }
        }
    }
}
