using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Protocol.Consensus;

/// <summary>
/// Carries one <see cref="AddedTask"/>. A slot's later generations have a payload kind of their own, which the first release passes over.
/// Its numbers are packed in with the bytes, so that it still fits the smallest packet.
/// </summary>
internal readonly ref struct AddedTaskFrame(uint planId, int slot, int generation, ReadOnlySpan<byte> definition)
{
    private const int OpeningBytes = sizeof(uint) + (2 * sizeof(ushort));

    public uint PlanId => planId;

    public int Slot => slot;

    public int Generation => generation;

    public ReadOnlySpan<byte> Definition { get; } = definition;

    public PayloadKind Kind => generation == 0 ? PayloadKind.AddedTask : PayloadKind.RenewedTask;

    public int Fields => generation == 0 ? 3 : 1;

    public static AddedTaskFrame Read(scoped ref PackReader reader, PayloadKind kind)
    {
        if (kind == PayloadKind.AddedTask)
        {
            return new AddedTaskFrame(reader.ReadUInt32(), reader.ReadInt32(), generation: 0, reader.ReadBytes());
        }

        var packed = new VarintReader(reader.ReadBytes());
        var frame = new AddedTaskFrame((uint)packed.ReadFixed(sizeof(uint)), (int)packed.ReadFixed(sizeof(ushort)), (int)packed.ReadFixed(sizeof(ushort)), packed.Rest);
        reader.Require(!packed.Failed);
        return frame;
    }

    public void Write(ref PackWriter writer)
    {
        if (generation == 0)
        {
            writer.Write(planId);
            writer.Write(slot);
            writer.WriteBytes(Definition);
            return;
        }

        Span<byte> bytes = stackalloc byte[OpeningBytes + AddedTask.Bytes];
        var packed = new VarintWriter(bytes);
        packed.WriteFixed(planId, sizeof(uint));
        packed.WriteFixed(slot, sizeof(ushort));
        packed.WriteFixed(generation, sizeof(ushort));
        Definition.CopyTo(bytes[OpeningBytes..]);
        writer.WriteBytes(bytes);
    }
}
