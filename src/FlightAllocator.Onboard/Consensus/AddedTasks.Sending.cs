using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>Which definitions are owed to the neighbours, and their sending.</summary>
internal sealed partial class AddedTasks
{
    /// <summary>Known slots that a neighbour lacks.</summary>
    private readonly BitSet _toSend = new(limits.AddedTasks);

    /// <summary>For each slot, how many more times its task is worth offering to a neighbour that may never take it.</summary>
    private readonly byte[] _offersLeft = new byte[limits.AddedTasks];

    public bool HasToSend => _toSend.Count > 0;

    public void Queue(int slot) => _toSend.Add(slot);

    /// <summary>Marks for sending the next tasks that a neighbour's rows show it to lack.</summary>
    public void QueueFor(Mirror neighbour, bool ownOnly)
    {
        if (ownOnly)
        {
            QueueFor(neighbour, _self);
            return;
        }

        for (int member = 0; member < Plan.Satellites.Length; member++)
        {
            QueueFor(neighbour, member);
        }
    }

    /// <summary>For neighbours whose generations differ. The offers run out, since a node of the first release never takes one.</summary>
    public void QueueLatestRenewals()
    {
        for (int task = RenewedTasks.Next(0); task >= 0; task = RenewedTasks.Next(task + 1))
        {
            Offer(task - FirstTask);
        }
    }

    public void QueueAll() => AddKnownTo(_toSend);

    public void AddKnownTo(BitSet slots) => slots.UnionWith(_known);

    /// <summary>Marks for sending the tasks that were added through this satellite.</summary>
    public void QueueOwn()
    {
        for (int slot = _self * PerSatellite; slot < (_self + 1) * PerSatellite; slot++)
        {
            if (Knows(slot))
            {
                Queue(slot);
            }
        }
    }

    /// <summary>Takes a slot that a neighbour lacks.</summary>
    public int TakeToSend()
    {
        bool isTaken = _toSend.TryTakeLowest(out int slot);
        Invariant.Require(isTaken);
        return slot;
    }

    /// <summary>Sends a slot's definition, and returns the bytes of that payload.</summary>
    public int Broadcast(int slot, uint planId, Outbox outbox)
    {
        var frame = new AddedTaskFrame(planId, slot, _generations[slot], this[slot]);
        PackWriter writer = outbox.BeginOwn(frame.Kind, frame.Fields);
        frame.Write(ref writer);
        outbox.Broadcast(writer.Written);
        return writer.Length;
    }

    private void Offer(int slot)
    {
        if (_offersLeft[slot] > 0 && _toSend.Add(slot))
        {
            _offersLeft[slot]--;
        }
    }

    private void QueueFor(Mirror neighbour, int member)
    {
        const int MostAtOnce = 4;
        bool isPastRenewal = false;
        for (int next = neighbour.AddedTasksOf(member); next < CountFrom(member) && _toSend.Count < MostAtOnce; next++)
        {
            int slot = (member * PerSatellite) + next;

            // A node of the first release takes no later generation, and so never counts past one.
            isPastRenewal |= _generations[slot] > 0;
            if (!isPastRenewal)
            {
                Queue(slot);
            }
            else if (_generations[slot] == 0)
            {
                Offer(slot);
            }
        }
    }
}
