using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// The tasks added since the plan. Each satellite fills its own block of slots, so two can add at once on either side of a
/// partition. In the view, slot n is the task n places after the plan's last. A slot that is used again is in a later
/// generation, and its task has a new number for users and payloads.
/// </summary>
internal sealed partial class AddedTasks(Limits limits, EventLog events)
{
    public const int MostGeneration = ushort.MaxValue;

    private readonly byte[] _definitions = new byte[limits.AddedTasks * AddedTask.Bytes];
    private readonly ushort[] _generations = new ushort[limits.AddedTasks];
    private readonly BitSet _known = new(limits.AddedTasks);

    /// <summary>Known slots that the bidder has yet to take in.</summary>
    private readonly BitSet _waiting = new(limits.AddedTasks);
    private Plan? _plan;
    private int _self;
    private uint _renewalSum;

    public int Count => _known.Count;

    /// <summary>With those that have given up their slots.</summary>
    public int EverAdded { get; private set; }

    /// <summary>Equal for equal sets of tasks.</summary>
    public uint Digest { get; private set; }

    /// <summary>Equal where every slot is in the same generation, and 0 only while no slot has been used again.</summary>
    public int RenewalDigest => RenewedTasks.Count == 0 ? 0 : 1 + (int)(_renewalSum % ushort.MaxValue);

    /// <summary>The tasks whose slots have been used again.</summary>
    public BitSet RenewedTasks { get; } = new(limits.Tasks);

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
        EverAdded = 0;
        _renewalSum = 0;
        _known.Clear();
        _waiting.Clear();
        _toSend.Clear();
        RenewedTasks.Clear();
        Array.Clear(_generations);
        Array.Clear(_offersLeft);
    }

    /// <summary>A task of the view as the cluster knows it, from the plan or added; null if there is none.</summary>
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

    /// <summary>The slot must be known.</summary>
    public ReadOnlySpan<byte> DefinitionIn(int slot) => this[slot];

    public int TaskIn(int slot) => FirstTask + slot;

    public bool IsInOwnSlot(int task) => task >= FirstTask && (task - FirstTask) / PerSatellite == _self;

    public int GenerationOf(int slot) => _generations[slot];

    /// <summary>The number by which users and payloads know a task of the view.</summary>
    public int NumberOf(int task) => task < FirstTask ? task : FirstTask + SerialOf(task - FirstTask);

    /// <summary>The task of the view that has this number; null if there is none, or it has given up its slot.</summary>
    public int? TaskOf(int number)
    {
        if (!HasNumbered(number))
        {
            return null;
        }

        int task = number < FirstTask ? number : TaskIn((number - FirstTask) % Plan.AddedTaskSlots);
        return NumberOf(task) == number ? task : null;
    }

    /// <summary>Some task has this number, or has had it.</summary>
    public bool HasNumbered(int number)
    {
        if (number < FirstTask || Plan.AddedTaskSlots == 0)
        {
            return number < FirstTask;
        }

        (int generation, int slot) = Math.DivRem(number - FirstTask, Plan.AddedTaskSlots);
        return Knows(slot, generation);
    }

    /// <summary>It has that generation of the slot, or a later one.</summary>
    public bool Knows(int slot, int generation = 0) => _known.Contains(slot) && _generations[slot] >= generation;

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

    /// <summary>How many of a member's slots are known, counting from its first.</summary>
    public int CountFrom(int member)
    {
        int count = 0;
        while (count < PerSatellite && _known.Contains((member * PerSatellite) + count))
        {
            count++;
        }

        return count;
    }

    /// <summary>Adds a valid task through this satellite and returns its place in the view, or null if none of its slots is empty.</summary>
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
        Put(free, generation: 0, definition);
        Queue(free);
        return FirstTask + free;
    }

    public bool IsValid(int slot, int generation, ReadOnlySpan<byte> definition) =>
        slot < Plan.AddedTaskSlots && generation <= MostGeneration && AddedTask.TryRead(definition, Plan.Header.Model, out _);

    /// <summary>Takes in a valid definition that begins no new generation.</summary>
    public void Receive(int slot, int generation, ReadOnlySpan<byte> definition)
    {
        Invariant.Require(generation <= _generations[slot]);
        if (generation < _generations[slot])
        {
            Queue(slot);
            return;
        }

        _toSend.Remove(slot);
        if (!_known.Contains(slot))
        {
            Put(slot, generation, definition);
        }
        else if (!definition.SequenceEqual(this[slot]))
        {
            SettleClash(slot, definition);
        }
    }

    /// <summary>Fills a slot. If that begins a generation, the view must have forgotten the slot's last task.</summary>
    public void Put(int slot, int generation, ReadOnlySpan<byte> definition)
    {
        const int Offers = 8;
        if (!_known.Add(slot))
        {
            Digest -= DigestOf(slot);
            EverAdded -= 1 + _generations[slot];
        }

        _renewalSum += View.DigestOf(slot, (ulong)generation) - View.DigestOf(slot, _generations[slot]);
        _generations[slot] = (ushort)generation;
        definition.CopyTo(this[slot]);
        Digest += DigestOf(slot);
        EverAdded += 1 + generation;
        _waiting.Add(slot);
        _offersLeft[slot] = Offers;
        if (generation > 0)
        {
            RenewedTasks.Add(TaskIn(slot));
        }

        events.Raise(EventCode.TaskAdded, NumberOf(TaskIn(slot)), Plan.Satellites[slot / PerSatellite].Address);
    }

    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(2 * Count);
        for (int slot = _known.Next(0); slot >= 0; slot = _known.Next(slot + 1))
        {
            writer.Write(SerialOf(slot));
            writer.WriteBytes(this[slot]);
        }
    }

    public void Read(ref PackReader reader)
    {
        for (int left = reader.ReadArray() / 2; left > 0 && !reader.Failed; left--)
        {
            (int generation, int slot) = Math.DivRem(reader.ReadInt32(), Math.Max(1, Plan.AddedTaskSlots));
            ReadOnlySpan<byte> definition = reader.ReadBytes();
            reader.Require(IsValid(slot, generation, definition));
            if (!reader.Failed)
            {
                Put(slot, generation, definition);
            }
        }
    }

    private int SerialOf(int slot) => slot + (_generations[slot] * Plan.AddedTaskSlots);

    /// <summary>A satellite that lost its storage can fill a slot twice. The greater bytes win everywhere, and whoever had the loser adds it again.</summary>
    private void SettleClash(int slot, ReadOnlySpan<byte> heard)
    {
        Span<byte> loser = stackalloc byte[AddedTask.Bytes];
        this[slot].CopyTo(loser);
        Queue(slot);
        if (heard.SequenceCompareTo(loser) > 0)
        {
            Put(slot, _generations[slot], heard);
            if (!AddedTask.HaveSamePlace(loser, heard))
            {
                Add(loser);
            }
        }
    }

    private uint DigestOf(int slot) => View.DigestOf(slot, ((1UL + _generations[slot]) << 32) | Crc32C.Compute(this[slot]));
}
