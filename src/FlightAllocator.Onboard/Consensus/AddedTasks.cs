using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// The tasks added since the plan. Each satellite fills its own block of slots, so two can add at once on either side of a
/// partition. Slot n is the task numbered n after the plan's last.
/// </summary>
internal sealed class AddedTasks(Limits limits, EventLog events)
{
    private readonly byte[] _definitions = new byte[limits.AddedTasks * AddedTask.Bytes];
    private readonly BitSet _known = new(limits.AddedTasks);

    /// <summary>Known slots that the bidder has yet to take in.</summary>
    private readonly BitSet _waiting = new(limits.AddedTasks);

    /// <summary>Known slots that a neighbour lacks.</summary>
    private readonly BitSet _toSend = new(limits.AddedTasks);
    private Plan? _plan;
    private int _self;

    public int Count => _known.Count;

    /// <summary>Equal for equal sets of tasks.</summary>
    public uint Digest { get; private set; }

    public bool HasToSend => _toSend.Count > 0;

    public int MaxStoredBytes => 8 + (limits.AddedTasks * (AddedTask.Bytes + 8));

    private Plan Plan => _plan ?? throw new InvalidOperationException("Begin comes first.");

    private int PerSatellite => Plan.Header.AddedTasksPerSatellite;

    private int FirstTask => Plan.Tasks.Length;

    private Span<byte> this[int slot] => _definitions.AsSpan(slot * AddedTask.Bytes, AddedTask.Bytes);

    public void Begin(Plan plan, int self)
    {
        _plan = plan;
        _self = self;
        Digest = 0;
        _known.Clear();
        _waiting.Clear();
        _toSend.Clear();
    }

    /// <summary>The task with this number as the cluster knows it, from the plan or added; null if there is none.</summary>
    public PlanTask? Find(int task)
    {
        if (task < FirstTask)
        {
            return Plan.Tasks[task];
        }

        int slot = task - FirstTask;
        bool isKnown = slot < Plan.AddedTaskSlots && _known.Contains(slot);
        return isKnown && AddedTask.TryRead(this[slot], Plan.Header.Model, out PlanTask added) ? added : null;
    }

    public bool Knows(int slot) => _known.Contains(slot);

    /// <summary>The task is known, but is not bid for until the schedules are firm.</summary>
    public bool IsWaiting(int task) => task >= FirstTask && _waiting.Contains(task - FirstTask);

    public bool TryTakeWaiting(out int task)
    {
        bool isTaken = _waiting.TryTakeLowest(out int slot);
        task = FirstTask + slot;
        return isTaken;
    }

    /// <summary>The first task from a number on that is the same as an added one, under another number; −1 if there is none.</summary>
    public int NextTwinOf(int task, int from)
    {
        int slot = task - FirstTask;
        for (int other = _known.Next(Math.Max(0, from - FirstTask)); other >= 0; other = _known.Next(other + 1))
        {
            if (other != slot && this[other].SequenceEqual(this[slot]))
            {
                return FirstTask + other;
            }
        }

        return -1;
    }

    /// <summary>How many of the tasks added through a member are known, counting from its first.</summary>
    public int CountFrom(int member)
    {
        int count = 0;
        while (count < PerSatellite && _known.Contains((member * PerSatellite) + count))
        {
            count++;
        }

        return count;
    }

    /// <summary>Adds a valid task through this satellite and returns its number, or null if its block is full.</summary>
    public int? Add(ReadOnlySpan<byte> definition)
    {
        for (int slot = _known.Next(0); slot >= 0; slot = _known.Next(slot + 1))
        {
            if (definition.SequenceEqual(this[slot]))
            {
                return FirstTask + slot;
            }
        }

        if (CountFrom(_self) == PerSatellite)
        {
            return null;
        }

        int free = (_self * PerSatellite) + CountFrom(_self);
        Put(free, definition);
        _toSend.Add(free);
        return FirstTask + free;
    }

    public DropCause? Receive(int slot, ReadOnlySpan<byte> definition)
    {
        if (slot >= Plan.AddedTaskSlots || !AddedTask.TryRead(definition, Plan.Header.Model, out _))
        {
            return DropCause.OutOfRange;
        }

        _toSend.Remove(slot);
        if (!_known.Contains(slot))
        {
            Put(slot, definition);
        }
        else if (!definition.SequenceEqual(this[slot]))
        {
            SettleClash(slot, definition);
        }

        return null;
    }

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

    public void QueueAll() => AddKnownTo(_toSend);

    public void AddKnownTo(BitSet slots) => slots.UnionWith(_known);

    /// <summary>Marks for sending the tasks that were added through this satellite.</summary>
    public void QueueOwn()
    {
        for (int slot = _self * PerSatellite; slot < (_self + 1) * PerSatellite; slot++)
        {
            if (Knows(slot))
            {
                _toSend.Add(slot);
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
        PackWriter writer = outbox.BeginOwn(PayloadKind.AddedTask, 3);
        writer.Write(planId);
        writer.Write(slot);
        writer.WriteBytes(this[slot]);
        outbox.Broadcast(writer.Written);
        return writer.Length;
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(2 * Count);
        for (int slot = _known.Next(0); slot >= 0; slot = _known.Next(slot + 1))
        {
            writer.Write(slot);
            writer.WriteBytes(this[slot]);
        }
    }

    public void Read(ref PackReader reader)
    {
        for (int left = reader.ReadArray() / 2; left > 0 && !reader.Failed; left--)
        {
            reader.Require(Receive(reader.ReadInt32(), reader.ReadBytes()) is null);
        }
    }

    private void QueueFor(Mirror neighbour, int member)
    {
        const int MostAtOnce = 4;
        for (int next = neighbour.AddedTasksOf(member); next < CountFrom(member) && _toSend.Count < MostAtOnce; next++)
        {
            _toSend.Add((member * PerSatellite) + next);
        }
    }

    /// <summary>A satellite that lost its storage can fill a slot twice. The greater bytes win everywhere, and whoever had the loser adds it again.</summary>
    private void SettleClash(int slot, ReadOnlySpan<byte> heard)
    {
        Span<byte> loser = stackalloc byte[AddedTask.Bytes];
        this[slot].CopyTo(loser);
        _toSend.Add(slot);
        if (heard.SequenceCompareTo(loser) > 0)
        {
            Put(slot, heard);
            Add(loser);
        }
    }

    private void Put(int slot, ReadOnlySpan<byte> definition)
    {
        if (!_known.Add(slot))
        {
            Digest -= DigestOf(slot);
        }

        definition.CopyTo(this[slot]);
        Digest += DigestOf(slot);
        _waiting.Add(slot);
        events.Raise(EventCode.TaskAdded, FirstTask + slot, Plan.Satellites[slot / PerSatellite].Address);
    }

    private uint DigestOf(int slot) => View.DigestOf(slot, (1UL << 32) | Crc32C.Compute(this[slot]));
}
