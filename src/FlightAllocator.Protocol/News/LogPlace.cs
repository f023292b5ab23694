using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.News;

/// <summary>A place in a satellite's log: after so many notices of one edition. On the air it is <c>2·count + has edition</c>, and the edition unless it is 0.</summary>
/// <param name="Edition">Rises when the satellite starts its log afresh, as after a reboot. A later edition replaces an earlier one.</param>
internal readonly record struct LogPlace(int Edition, int Count)
{
    public const int MostEdition = 1 << 27;
    public const int MostCount = 1 << 20;

    public int Bytes => VarintWriter.SizeOf(2L * Count) + (Edition > 0 ? VarintWriter.SizeOf(Edition) : 0);

    public static LogPlace Read(ref VarintReader reader)
    {
        long packed = reader.Read(2L * MostCount);
        return new LogPlace((packed & 1) == 1 ? (int)reader.Read(MostEdition) : 0, (int)(packed >> 1));
    }

    public bool IsAfter(LogPlace other) => Edition != other.Edition ? Edition > other.Edition : Count > other.Count;

    public void Write(ref VarintWriter writer)
    {
        writer.Write((2L * Count) + (Edition > 0 ? 1 : 0));
        if (Edition > 0)
        {
            writer.Write(Edition);
        }
    }
}
