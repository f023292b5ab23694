using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>One link in the status report. <paramref name="Drops"/> is indexed by <see cref="DropCause"/>.</summary>
internal sealed record LinkStatus(long SentFrames, long SentBytes, long ReceivedFrames, long ReceivedBytes, IReadOnlyList<long> Drops)
{
    private const int Fields = 5;

    public static void Write(ref PackWriter writer, LinkCounters counters)
    {
        writer.WriteArray(Fields);
        writer.Write(counters.SentFrames);
        writer.Write(counters.SentBytes);
        writer.Write(counters.ReceivedFrames);
        writer.Write(counters.ReceivedBytes);
        writer.WriteArray(LinkCounters.Causes);
        for (int cause = 0; cause < LinkCounters.Causes; cause++)
        {
            writer.Write(counters[(DropCause)cause]);
        }
    }

    /// <summary>For the ground: it allocates.</summary>
    public static LinkStatus Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        var link = new LinkStatus(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadIntegers());
        reader.Skip(fields - Fields);
        return link;
    }
}
