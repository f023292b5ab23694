using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Commands;

internal enum ReportKind
{
    Status = 0,
    Schedule = 1,
    Agenda = 2,

    /// <summary>An array of the events still in the ring.</summary>
    Events = 3,

    /// <summary>A batch of the durable record of outcomes and warnings.</summary>
    Logbook = 4,

    /// <summary>Who holds what. The request's last number is a <see cref="Reports.ClusterDetail"/>.</summary>
    Cluster = 5,

    /// <summary>The relayed commands, from the stamp that the request's last number gives.</summary>
    Relays = 6,
}

/// <summary>Asks for up to <paramref name="Pages"/> answers. Offset 0 makes the node write the report afresh.</summary>
/// <param name="FirstEvent">Leaves earlier events out of the events report, and earlier entries out of the logbook.</param>
internal readonly record struct ReportRequest(ReportKind Report, int Offset, int Pages, long FirstEvent = 0)
{
    public const int Fields = 4;
    public const int MaxPages = 6;

    public static ReportRequest Read(ref PackReader reader) =>
        new((ReportKind)reader.ReadInt32(), reader.ReadInt32(), (int)reader.ReadInteger(1, MaxPages), reader.ReadInt64());

    public void Write(ref PackWriter writer)
    {
        writer.Write((int)Report);
        writer.Write(Offset);
        writer.Write(Pages);
        writer.Write(FirstEvent);
    }
}

/// <summary>Opens a piece of a report, whose bytes follow. <paramref name="Checksum"/> is the CRC-32C of the whole.</summary>
internal readonly record struct ReportPage(uint Checksum, int Length, int Offset)
{
    public const int Fields = 4;

    private const int MaxLength = 1 << 20;

    public static ReportPage Read(ref PackReader reader, out ReadOnlySpan<byte> bytes)
    {
        var page = new ReportPage(reader.ReadUInt32(), reader.ReadInt32(MaxLength), reader.ReadInt32(MaxLength));
        bytes = reader.ReadBytes();
        reader.Require(page.Offset + bytes.Length <= page.Length);
        return page;
    }

    /// <summary>Writes as much of the report as fits, and returns the next offset.</summary>
    public int Write(ref PackWriter writer, ReadOnlySpan<byte> report)
    {
        writer.Write(Checksum);
        writer.Write(Length);
        writer.Write(Offset);
        int size = Math.Min(writer.RoomForBytes, Length - Offset);
        writer.WriteBytes(report.Slice(Offset, size));
        return Offset + size;
    }
}
