using FlightAllocator.Core;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Consensus;

/// <summary>
/// A status is the digest of the sender's view, then the witnesses: the members known to have finished bidding on
/// that same view. They are a byte offset and a slice of a bitmap, lowest bit first, or nothing once they are all.
/// </summary>
internal static class StatusCodec
{
    public const int MinBytes = sizeof(uint) + 2;

    /// <summary>Writes as much of the bitmap as fits from <paramref name="offset"/>, and returns where the next slice starts.</summary>
    public static int Write(ref VarintWriter writer, uint digest, BitSet witnesses, int satellites, int offset)
    {
        writer.WriteFixed(digest, sizeof(uint));
        if (witnesses.Count == satellites)
        {
            return 0;
        }

        writer.Write(offset);
        for (; offset * 8 < satellites && writer.Room > 0; offset++)
        {
            int bits = 0;
            for (int member = offset * 8; member < Math.Min(satellites, (offset + 1) * 8); member++)
            {
                bits |= witnesses.Contains(member) ? 1 << (member % 8) : 0;
            }

            writer.WriteFixed(bits, 1);
        }

        return offset * 8 < satellites ? offset : 0;
    }

    public static bool IsInRange(ReadOnlySpan<byte> status, int satellites)
    {
        var reader = new VarintReader(status);
        reader.ReadFixed(sizeof(uint));
        long offset = reader.HasMore ? reader.Read(satellites) : 0;
        return !reader.Failed && offset + reader.Rest.Length <= (satellites + 7) / 8;
    }

    public static uint DigestIn(ReadOnlySpan<byte> status) => (uint)new VarintReader(status).ReadFixed(sizeof(uint));

    public static void AddWitnesses(ReadOnlySpan<byte> status, int satellites, BitSet witnesses)
    {
        var reader = new VarintReader(status[sizeof(uint)..]);
        bool all = !reader.HasMore;
        int first = all ? 0 : (int)reader.Read(satellites) * 8;
        int end = all ? satellites : Math.Min(satellites, first + (reader.Rest.Length * 8));
        for (int member = first; member < end; member++)
        {
            if (all || (reader.Rest[(member - first) / 8] & (1 << (member % 8))) != 0)
            {
                witnesses.Add(member);
            }
        }
    }
}
