using System.Buffers.Binary;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Protocol.Packing;

internal enum SealFault
{
    None,
    OtherFormat,
    NewerVersion,
    Damaged,
}

/// <summary>The opening of every stored file: <c>[format, version, checksum, fields…]</c>, with a CRC-32C of the fields.</summary>
internal static class SealedRecord
{
    private const int OpeningFields = 3;

    /// <summary>Returns where the fields start, for <see cref="Seal"/>.</summary>
    public static int Begin(ref PackWriter writer, ReadOnlySpan<byte> format, int version, int fields)
    {
        writer.WriteArray(OpeningFields + fields);
        writer.WriteUtf8(format);
        writer.Write(version);
        writer.WriteBytes([0, 0, 0, 0]);
        return writer.Length;
    }

    public static void Seal(Span<byte> record, int fieldsStart) =>
        BinaryPrimitives.WriteUInt32BigEndian(record[(fieldsStart - Crc32C.Size)..], Crc32C.Compute(record[fieldsStart..]));

    /// <summary>Checks the opening and leaves the reader at the first field.</summary>
    public static SealFault Open(ReadOnlySpan<byte> record, ReadOnlySpan<byte> format, int version, out PackReader reader, out int fields)
    {
        reader = new PackReader(record);
        fields = reader.ReadArray(OpeningFields) - OpeningFields;
        if (!reader.ReadUtf8().SequenceEqual(format))
        {
            return SealFault.OtherFormat;
        }

        if (reader.ReadInteger(1, int.MaxValue) > version)
        {
            return SealFault.NewerVersion;
        }

        ReadOnlySpan<byte> checksum = reader.ReadBytes();
        PackReader whole = reader;
        whole.Skip(fields);
        bool intact = !whole.Failed && whole.IsAtEnd && checksum.Length == Crc32C.Size
            && BinaryPrimitives.ReadUInt32BigEndian(checksum) == Crc32C.Compute(record[reader.Position..]);
        return intact ? SealFault.None : SealFault.Damaged;
    }
}
