using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Reports;

/// <summary>One batch of a node's logbook.</summary>
/// <param name="Id">Tells this logbook from any that the node kept before its storage was wiped.</param>
/// <param name="Oldest">The number of the oldest entry that is still held.</param>
/// <param name="End">The number after that of the newest entry that is stored.</param>
/// <param name="Unstored">How many more wait for the disk, and are not given until it has them.</param>
/// <param name="From">The number of the first of <paramref name="Entries"/>: the one asked for, brought within those that are held.</param>
internal sealed record LogbookReport(uint Id, long Oldest, long End, long Unstored, long From, IReadOnlyList<LogbookEntry> Entries)
{
    public const int Fields = 6;

    /// <summary>What one request brings in packets of the default size.</summary>
    public const int MaxBytes = 960;

    /// <summary>All that goes before the first entry.</summary>
    public const int MaxHeadingBytes = 45;

    /// <summary>Far beyond any flight, and far from overflow.</summary>
    public const long MaxNumber = 1L << 48;

    /// <summary>The number to ask for next.</summary>
    public long Next => From + Entries.Count;

    public bool IsLast => Next == End;

    /// <summary>For the ground: it allocates.</summary>
    public static LogbookReport? Read(ReadOnlySpan<byte> bytes)
    {
        var reader = new PackReader(bytes);
        reader.ReadArray(Fields);
        var report = new LogbookReport(
            reader.ReadUInt32(), ReadNumber(ref reader), ReadNumber(ref reader), ReadNumber(ref reader), ReadNumber(ref reader), reader.ReadList(LogbookEntry.Read));
        reader.Require(report.Oldest <= report.From && report.Next <= report.End);
        reader.Require(report.IsLast || report.Entries.Count > 0);
        return reader.Failed ? null : report;
    }

    private static long ReadNumber(ref PackReader reader) => reader.ReadInteger(0, MaxNumber);
}
