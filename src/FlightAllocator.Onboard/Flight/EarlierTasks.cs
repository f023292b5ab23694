using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Flight;

/// <summary>
/// What was finished, and what was in this satellite's own slots, under the plan before the running one. A wrong clock can end a plan
/// early. When it comes back the others still hold those slots, and a new task in one would be taken for the old.
/// </summary>
internal sealed class EarlierTasks(Limits limits, Bidder bidder, AddedTasks added, BookingTable bookings)
{
    public const int Capacity = PlanValidator.MaxAddedTasksPerSatellite;

    private const int LeadingFields = 3;
    private const int FieldsOfATask = 3;

    private readonly Holdings _holdings = bidder.Holdings;
    private readonly byte[] _definitions = new byte[Capacity * AddedTask.Bytes];
    private readonly (int Generation, bool IsFinished)[] _slots = new (int, bool)[Capacity];
    private readonly TaskBitmap _finished = new(limits.Tasks);

    /// <summary>What <see cref="_finished"/> was before the last <see cref="Note"/>, with its plan.</summary>
    private readonly TaskBitmap _returning = new(limits.Tasks);
    private uint _returningPlanId;
    private uint _planId;
    private long _startUnixMilliseconds;
    private int _count;

    public int MaxStoredBytes => 24 + _finished.MaxStoredBytes + (Capacity * (AddedTask.Bytes + 8));

    /// <summary>The generation and fate of each of its slots, from the first, if that plan is the earlier one.</summary>
    public ReadOnlySpan<(int Generation, bool IsFinished)> SlotsOf(in PlanHeader plan) =>
        _slots.AsSpan(0, plan.StartUnixMilliseconds == _startUnixMilliseconds ? Math.Min(_count, plan.AddedTasksPerSatellite) : 0);

    public Span<byte> DefinitionAt(int position) => _definitions.AsSpan(position * AddedTask.Bytes, AddedTask.Bytes);

    /// <summary>Notes the plan that is being left.</summary>
    public void Note(in PlanHeader leaving)
    {
        _returning.Load(_finished.Bytes);
        _returningPlanId = _planId;
        _planId = bookings.PlanId;
        _finished.Clear();
        for (int task = 0; task < added.TaskIn(0); task++)
        {
            if (_holdings.IsFinished(task))
            {
                _finished.Add(task);
            }
        }

        int self = bidder.View.Self;
        _startUnixMilliseconds = leaving.StartUnixMilliseconds;
        _count = leaving.Model == RouteModel.Orbital ? added.CountFrom(self) : 0;
        for (int position = 0; position < _count; position++)
        {
            int slot = (self * leaving.AddedTasksPerSatellite) + position;
            _slots[position] = (added.GenerationOf(slot), _holdings.IsFinished(added.TaskIn(slot)));
            added.DefinitionIn(slot).CopyTo(DefinitionAt(position));
        }
    }

    /// <summary>Comes once the next plan has begun. Under a revision of the earlier plan the numbers would mean other tasks.</summary>
    public void RestoreFinished()
    {
        for (int task = 0; task < added.TaskIn(0) && _returningPlanId == bookings.PlanId; task++)
        {
            if (_returning.Contains(task))
            {
                bidder.RestoreHearsay(task);
            }
        }

        _returningPlanId = 0;
    }

    /// <summary><c>[plan, start, finished tasks, then generation, finished and definition for each slot]</c>.</summary>
    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(LeadingFields + (FieldsOfATask * _count));
        writer.Write(_planId);
        writer.Write(_startUnixMilliseconds);
        writer.WriteBytes(_finished.Bytes);
        for (int position = 0; position < _count; position++)
        {
            writer.Write(_slots[position].Generation);
            writer.Write(_slots[position].IsFinished);
            writer.WriteBytes(DefinitionAt(position));
        }
    }

    /// <summary>Takes up what was written, or nothing if the reader has failed.</summary>
    public void Read(PackReader reader)
    {
        int count = Math.Min(Capacity, (reader.ReadArray(LeadingFields) - LeadingFields) / FieldsOfATask);
        _planId = reader.ReadUInt32();
        _startUnixMilliseconds = reader.ReadInt64();
        _finished.Load(reader.ReadBytes());
        for (int position = 0; position < count; position++)
        {
            _slots[position] = (reader.ReadInt32(AddedTasks.MostGeneration), reader.ReadBoolean());
            ReadOnlySpan<byte> definition = reader.ReadBytes();
            reader.Require(AddedTask.TryRead(definition, RouteModel.Orbital, out _) && definition.TryCopyTo(DefinitionAt(position)));
        }

        _count = reader.Failed ? 0 : count;
    }
}
