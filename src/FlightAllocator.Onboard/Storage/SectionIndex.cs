using System.Buffers.Binary;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

/// <summary>
/// The last field of a record: the place and checksum of each other field, so that those which are whole can be found in a damaged file.
/// The first field's entry comes last, so each lies at a fixed distance from the file's end.
/// </summary>
internal static class SectionIndex
{
    public const int EntryBytes = 3 * sizeof(uint);

    public static void Append(ref PackWriter writer, int fieldsStart, int sections)
    {
        Span<byte> index = writer.ReserveBytes(sections * EntryBytes);
        var reader = new PackReader(writer.Written[fieldsStart..]);
        for (int section = 0; section < sections; section++)
        {
            Span<byte> entry = index[^((section + 1) * EntryBytes)..];
            BinaryPrimitives.WriteInt32BigEndian(entry, fieldsStart + reader.Position);
            ReadOnlySpan<byte> bytes = reader.ReadRaw();
            BinaryPrimitives.WriteInt32BigEndian(entry[sizeof(uint)..], bytes.Length);
            BinaryPrimitives.WriteUInt32BigEndian(entry[(2 * sizeof(uint))..], Crc32C.Compute(bytes));
        }
    }

    /// <summary>A section of one copy, by the index of the same or of another copy. Empty if the two do not match.</summary>
    public static ReadOnlySpan<byte> Find(int section, ReadOnlySpan<byte> copy, ReadOnlySpan<byte> indexed)
    {
        int fromEnd = (section + 1) * EntryBytes;
        if (fromEnd > indexed.Length)
        {
            return default;
        }

        ReadOnlySpan<byte> entry = indexed[^fromEnd..];
        long start = BinaryPrimitives.ReadUInt32BigEndian(entry);
        long length = BinaryPrimitives.ReadUInt32BigEndian(entry[sizeof(uint)..]);
        ReadOnlySpan<byte> bytes = start + length <= copy.Length ? copy.Slice((int)start, (int)length) : default;
        return Crc32C.Compute(bytes) == BinaryPrimitives.ReadUInt32BigEndian(entry[(2 * sizeof(uint))..]) ? bytes : default;
    }
}
