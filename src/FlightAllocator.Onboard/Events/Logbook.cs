using FlightAllocator.Core;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Events;

/// <summary>
/// The record of how each observation ended, and of warnings. Its entries are numbered from 0, over all plans and boots.
/// They lie in a ring of segments, packed as they are stored and sent. Beginning a segment gives up the oldest.
/// </summary>
internal sealed class Logbook : ILogbookView
{
    public const int SegmentEntries = 32;
    public const int Segments = 128;
    public const int Capacity = Segments * SegmentEntries;

    private readonly byte[] _slots = new byte[Capacity * LogbookEntry.MaxBytes];

    /// <summary>Of each slot's entry; 0 where it is damaged.</summary>
    private readonly byte[] _lengths = new byte[Capacity];

    /// <summary>Tells this logbook from any that the node kept before its storage was wiped. It is 0 until the first cycle of all.</summary>
    public uint Id { get; private set; }

    public long First => Math.Max(0, OpenSegment - (Segments - 1)) * SegmentEntries;

    public long End { get; private set; }

    /// <summary>The entries before this one are on the disk. Only those are served, so that no power cut gives a served number to another entry.</summary>
    public long StoredEnd { get; private set; }

    /// <summary>The number of the segment that the next entry goes into. Those before it are full.</summary>
    public long OpenSegment => End / SegmentEntries;

    private static ReadOnlySpan<byte> Nil => [0xC0];

    /// <summary>Goes on from what was stored. Each entry counts as damaged until it is restored.</summary>
    public void Open(uint id, long end)
    {
        Invariant.Require(End == 0);
        Id = id;
        End = end;
    }

    /// <summary>Reads the array of entries that begins with that number.</summary>
    public void Restore(ref PackReader reader, long first)
    {
        int count = reader.ReadArray();
        for (long number = first; number < first + count; number++)
        {
            ReadOnlySpan<byte> packed = reader.ReadRaw();
            if (Holds(number) && !reader.Failed && IsReadable(packed) && packed.TryCopyTo(Slot(number)))
            {
                _lengths[number % Capacity] = (byte)packed.Length;
            }
        }
    }

    public void Add(in ObservationOutcome outcome) => Add(LogbookEntry.Of(outcome));

    public void Add(in NodeEvent raised) => Add(LogbookEntry.Of(raised));

    public void Add(in LogbookEntry entry)
    {
        var writer = new PackWriter(Slot(End));
        entry.Write(ref writer);
        _lengths[End % Capacity] = (byte)writer.Length;
        End++;
    }

    public void NoteStored(long end) => StoredEnd = end;

    public ObservationOutcome? OutcomeAt(long number)
    {
        var reader = new PackReader(Packed(number));
        var entry = LogbookEntry.Read(ref reader);
        return reader.Failed ? null : entry.Outcome;
    }

    /// <summary>Writes the array of the entries from the one number up to the other.</summary>
    public void WriteEntries(ref PackWriter writer, long first, long end)
    {
        writer.WriteArray((int)(end - first));
        for (long number = first; number < end; number++)
        {
            writer.WriteRaw(Packed(number));
        }
    }

    /// <summary>Writes a <see cref="LogbookReport"/>, with as many entries as fit.</summary>
    public void WriteReport(ref PackWriter writer, long wanted)
    {
        long oldest = Math.Min(First, StoredEnd);
        long from = Math.Clamp(wanted, oldest, StoredEnd);
        long end = from;
        int room = writer.Room - LogbookReport.MaxHeadingBytes;
        while (end < StoredEnd && Packed(end).Length <= room)
        {
            room -= Packed(end++).Length;
        }

        writer.WriteArray(LogbookReport.Fields);
        writer.Write(Id);
        writer.Write(oldest);
        writer.Write(StoredEnd);
        writer.Write(End - StoredEnd);
        writer.Write(from);
        WriteEntries(ref writer, from, end);
    }

    /// <summary>Gives a new logbook its id.</summary>
    public void Name(uint id)
    {
        Invariant.Require(Id == 0 && id != 0);
        Id = id;
    }

    /// <summary>One entry that the ground cannot read would spoil its whole batch.</summary>
    private static bool IsReadable(ReadOnlySpan<byte> packed)
    {
        var reader = new PackReader(packed);
        LogbookEntry.Read(ref reader);
        return !reader.Failed;
    }

    private bool Holds(long number) => number >= First && number < End;

    private Span<byte> Slot(long number) => _slots.AsSpan((int)(number % Capacity) * LogbookEntry.MaxBytes, LogbookEntry.MaxBytes);

    private ReadOnlySpan<byte> Packed(long number)
    {
        int length = Holds(number) ? _lengths[number % Capacity] : 0;
        return length == 0 ? Nil : Slot(number)[..length];
    }
}
