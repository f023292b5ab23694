using FlightAllocator.Core;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>
/// The counters that must never go back: this node's own, and the highest accepted from each sender. Only their
/// high parts are stored, ahead of use, so flash is written about once a reboot and not once a frame. After a
/// reboot a sender's whole stored epoch counts as used, and the sender is told to move on to the next.
/// </summary>
internal sealed class CounterLedger(Limits limits, SaveGate gate)
{
    private const int Fields = 4;
    private const int SenderFields = 3;
    private const long FirstCounter = 1L << 32;

    /// <summary>Ground stations and payload computers, beyond the satellites.</summary>
    private const int OtherSenders = 16;
    private const long FreshnessStoredAhead = 4096;

    /// <summary>Fewer stale frames in a row than this are put down to duplication or reordering.</summary>
    private const int StaleFramesBeforeNotice = 4;

    private readonly Sender[] _senders = new Sender[limits.Satellites + OtherSenders];
    private int _senderCount;
    private long _heardOrder;

    /// <summary>For each key, the highest epoch of any sender that had to make room. A sender not in the table must be above it.</summary>
    private readonly long[] _forgottenEpochs = [-1, -1];

    /// <summary>For each key, in the epochs that others give.</summary>
    private readonly Credence[] _credences = [new(Envelope.MaxEpoch), new(Envelope.MaxEpoch)];
    private long _nextCounter = FirstCounter;
    private long _freshnessCeiling;

    /// <summary>Something has changed that must be stored before any frame leaves.</summary>
    public bool IsDirty { get; private set; } = true;

    public long Epoch => Envelope.EpochOf(_nextCounter);

    /// <summary>A frame that bears its own counter must wait for this <see cref="SaveGate">mark</see>.</summary>
    public long EpochMark { get; private set; } = gate.Present;

    /// <summary>The highest value of this satellite's own entry in s that anyone may have seen.</summary>
    public long Freshness { get; private set; }

    public int MaxBytes => 48 + (_senders.Length * 12);

    public long TakeCounter()
    {
        long counter = _nextCounter;
        MovePast(counter);
        return counter;
    }

    /// <summary>Whether a sender's counter, or what a neighbour says of this node's own, is low enough to be taken up.</summary>
    public bool Believes(KeyRole role, long counter, long nowMilliseconds) => _credences[(int)role].Believes(Envelope.EpochOf(counter), nowMilliseconds);

    /// <summary>Makes sure that the next own counter is above one that a neighbour says is used.</summary>
    public void MovePast(long usedCounter) => GoOnFrom(Math.Max(_nextCounter, Math.Min(usedCounter + 1, EndOf(Envelope.MaxEpoch))));

    /// <summary>The first value of its own entry in s under a plan that begins. One that a fault has pushed up starts again, as after a loss of storage.</summary>
    public long BeginFreshness()
    {
        if (Freshness > Credence.FreeOf(MemberRow.MaxFreshness))
        {
            Freshness = 0;
            _freshnessCeiling = 0;
        }

        return Freshness + 1;
    }

    /// <summary>Brings the satellites' counters that a fault has pushed up back to where all believe them. Frames from before the fault stay refused.</summary>
    public void PullBack()
    {
        long free = Credence.FreeOf(Envelope.MaxEpoch);
        if (Epoch > free)
        {
            GoOnFrom(free << 32);
        }

        PullBack(KeyRole.Cluster, above: free);
        IsDirty = true;
    }

    public void UseFreshness(long freshness)
    {
        Freshness = Math.Max(Freshness, freshness);
        if (Freshness > _freshnessCeiling)
        {
            _freshnessCeiling = Freshness + FreshnessStoredAhead;
            IsDirty = true;
        }
    }

    /// <summary>Records an authentic payload's counter, or refuses it.</summary>
    /// <param name="noticeDue">The sender seems to be behind, and should be told <paramref name="highest"/>.</param>
    public bool TryAdmit(int address, KeyRole role, long counter, out long highest, out bool noticeDue)
    {
        highest = 0;
        noticeDue = false;
        ref Sender sender = ref Find(address, role);
        sender.HeardOrder = ++_heardOrder;
        if (counter <= sender.Highest)
        {
            highest = sender.Highest;
            sender.StaleInARow++;
            noticeDue = sender.StaleInARow >= StaleFramesBeforeNotice;
            if (noticeDue)
            {
                sender.StaleInARow -= StaleFramesBeforeNotice / 2;
            }

            return false;
        }

        IsDirty |= Envelope.EpochOf(counter) != Envelope.EpochOf(sender.Highest);
        sender.Highest = counter;
        sender.StaleInARow = 0;
        return true;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(Fields);
        writer.Write(Epoch);
        writer.Write(_freshnessCeiling);
        writer.WriteArray(_senderCount);
        foreach (ref readonly Sender sender in _senders.AsSpan(0, _senderCount))
        {
            writer.WriteIntegers([sender.Address, (int)sender.Role, Envelope.EpochOf(sender.Highest)]);
        }

        writer.WriteIntegers(_forgottenEpochs);
        IsDirty = false;
    }

    /// <summary>Takes up where the last boot can at most have got to.</summary>
    public void Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        MovePast(EndOf(reader.ReadInteger(0, Envelope.MaxEpoch)));
        Freshness = _freshnessCeiling = reader.ReadInteger(0, long.MaxValue);
        for (int left = reader.ReadArray(); left > 0; left--)
        {
            int senderFields = reader.ReadArray(SenderFields);
            var sender = new Sender
            {
                Address = reader.ReadInt32(),
                Role = (KeyRole)reader.ReadInt32((int)KeyRole.Ground),
                Highest = EndOf(reader.ReadInteger(-1, Envelope.MaxEpoch)),
                StaleInARow = StaleFramesBeforeNotice,
            };
            reader.Skip(senderFields - SenderFields);
            if (!reader.Failed)
            {
                Find(sender.Address, sender.Role) = sender;
            }
        }

        int roles = reader.ReadArray(_forgottenEpochs.Length);
        foreach (ref long epoch in _forgottenEpochs.AsSpan())
        {
            epoch = Math.Max(epoch, reader.ReadInteger(-1, Envelope.MaxEpoch));
        }

        reader.Skip(roles - _forgottenEpochs.Length);
        reader.Skip(fields - Fields);
        PullBack(KeyRole.Cluster, above: Envelope.MaxEpoch);

        // Release 2fd4d41 could store a station's last epoch, which no command could pass to mend it.
        PullBack(KeyRole.Ground, above: Envelope.MaxEpoch - 1);
    }

    private static long EndOf(long epoch) => (epoch << 32) | uint.MaxValue;

    private void GoOnFrom(long counter)
    {
        if (Envelope.EpochOf(counter) != Epoch)
        {
            IsDirty = true;
            EpochMark = gate.Present;
        }

        _nextCounter = counter;
    }

    /// <summary>Pulls back the epochs under one key that are above a bound, and then believes just what the table holds.</summary>
    private void PullBack(KeyRole role, long above)
    {
        long Pulled(long epoch) => epoch > above ? Credence.FreeOf(Envelope.MaxEpoch) - 1 : epoch;
        Credence credence = _credences[(int)role];
        credence.Reset();
        _forgottenEpochs[(int)role] = Pulled(_forgottenEpochs[(int)role]);
        credence.Recall(Math.Max(_forgottenEpochs[(int)role], role == KeyRole.Cluster ? Epoch : 0));
        foreach (ref Sender sender in _senders.AsSpan(0, _senderCount))
        {
            if (sender.Role == role)
            {
                sender.Highest = Math.Min(sender.Highest, EndOf(Pulled(Envelope.EpochOf(sender.Highest))));
                credence.Recall(Envelope.EpochOf(sender.Highest));
            }
        }
    }

    /// <summary>A new sender takes the place of the one longest unheard, if it must.</summary>
    private ref Sender Find(int address, KeyRole role)
    {
        int oldest = 0;
        for (int index = 0; index < _senderCount; index++)
        {
            if (_senders[index].Address == address && _senders[index].Role == role)
            {
                return ref _senders[index];
            }

            if (_senders[index].HeardOrder < _senders[oldest].HeardOrder)
            {
                oldest = index;
            }
        }

        bool full = _senderCount == _senders.Length;
        ref Sender slot = ref _senders[full ? oldest : _senderCount++];
        if (full)
        {
            _forgottenEpochs[(int)slot.Role] = Math.Max(_forgottenEpochs[(int)slot.Role], Envelope.EpochOf(slot.Highest));
        }

        slot = new Sender { Address = address, Role = role, Highest = EndOf(_forgottenEpochs[(int)role]), StaleInARow = StaleFramesBeforeNotice };
        return ref slot;
    }

    private struct Sender
    {
        public int Address;
        public KeyRole Role;
        public long Highest;
        public long HeardOrder;
        public int StaleInARow;
    }
}
