using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Onboard.Storage;

/// <summary>
/// Keeps the logbook across power cuts. Its newest entries ride in the state, so they are stored at one stroke with the bookings that they end.
/// A full segment goes to a file of its own, and leaves the state only once that is written. At boot the state says how many entries there are.
/// </summary>
internal sealed class StoredLogbook(Logbook logbook, EventRecorder recorder, EventLog events)
{
    public const int SegmentFields = 3;
    public const int Version = 1;

    private const int StateFields = 5;
    private const int UnstoredFields = 2;

    /// <summary>How many full segments the state carries while their files cannot be written.</summary>
    private const int MostCarriedSegments = 3;
    private const int MostCarriedEntries = (MostCarriedSegments + 1) * Logbook.SegmentEntries;

    /// <summary>For each place in the ring: its file lacks the full segment that is there.</summary>
    private readonly bool[] _isUnsaved = new bool[Logbook.Segments];

    /// <summary>For each place in the ring: its segment is yet to be given to the host.</summary>
    private readonly bool[] _isDue = new bool[Logbook.Segments];

    /// <summary>The full segments before this one are saved, or are marked as unsaved.</summary>
    private long _unmarkedSegment;

    /// <summary>The logbook's end in the state that was last given to the host.</summary>
    private long _writtenEnd;

    /// <summary>The first entry that the state brought at boot. Null if it had no logbook.</summary>
    private long? _firstFromState;

    public static ReadOnlySpan<byte> Format => "flightalloc-logbook"u8;

    public int MaxStateBytes => 32 + (MostCarriedEntries * LogbookEntry.MaxBytes) + recorder.MaxStoredBytes;

    public bool HasChanged => _writtenEnd != logbook.End;

    private long OldestSegment => logbook.First / Logbook.SegmentEntries;

    /// <summary><c>[id, end, first entry here, entries, throttles]</c>.</summary>
    public void WriteState(ref PackWriter writer)
    {
        long first = FirstEntryOf(FirstCarriedSegment());
        writer.WriteArray(StateFields);
        writer.Write(logbook.Id);
        writer.Write(logbook.End);
        writer.Write(first);
        logbook.WriteEntries(ref writer, first, logbook.End);
        recorder.Write(ref writer);
        _writtenEnd = logbook.End;
    }

    public void ReadState(ref PackReader reader)
    {
        int fields = reader.ReadArray(StateFields);
        uint id = reader.ReadUInt32();
        long end = reader.ReadInteger(0, LogbookReport.MaxNumber);
        long first = reader.ReadInteger(Math.Max(0, end - Logbook.Capacity), end);
        if (reader.Failed)
        {
            return;
        }

        logbook.Open(id, end);
        logbook.Restore(ref reader, first);
        logbook.NoteStored(end);
        recorder.Read(ref reader);
        reader.Skip(fields - StateFields);
        _firstFromState = first;
    }

    /// <summary><c>[first entry here, entries]</c>: those that no stored state has yet, such as a change of plan makes.</summary>
    public void WriteUnstored(ref PackWriter writer)
    {
        long first = Math.Max(logbook.StoredEnd, logbook.First);
        writer.WriteArray(UnstoredFields);
        writer.Write(first);
        logbook.WriteEntries(ref writer, first, Math.Min(logbook.End, first + MostCarriedEntries));
    }

    /// <summary>Enters those that the state was too early to bring. It comes after <see cref="Restore"/>.</summary>
    public void ReadUnstored(ref PackReader reader)
    {
        reader.ReadArray(UnstoredFields);
        long first = reader.ReadInteger(0, LogbookReport.MaxNumber);
        int count = reader.ReadArray();
        for (long number = first; number < first + count && !reader.Failed; number++)
        {
            var entry = LogbookEntry.Read(ref reader);
            if (number == logbook.End && !reader.Failed)
            {
                logbook.Add(entry);
            }
        }
    }

    /// <summary>Reads the files of the segments that the state did not bring. It comes after <see cref="ReadState"/>, if there is a state.</summary>
    public void Restore(RecordFiles store)
    {
        _unmarkedSegment = _firstFromState is { } first ? first / Logbook.SegmentEntries : OpenWithoutState(store);
        int damaged = 0;
        for (long segment = OldestSegment; segment < _unmarkedSegment; segment++)
        {
            damaged += TryRestore(store, segment) ? 0 : 1;
        }

        if (damaged > 0)
        {
            events.Raise(EventCode.LogbookDamaged, damaged * Logbook.SegmentEntries);
        }
    }

    /// <summary>The oldest segment that is to be written, if any.</summary>
    public long? FirstDueSegment()
    {
        MarkFullSegments();
        if (!_isDue.AsSpan().Contains(true))
        {
            return null;
        }

        for (long segment = OldestSegment; segment < logbook.OpenSegment; segment++)
        {
            if (_isDue[PlaceOf(segment)])
            {
                return segment;
            }
        }

        // Only the open segment's place is marked: the ring has come round to a segment that was never saved.
        _isDue[PlaceOf(logbook.OpenSegment)] = false;
        return null;
    }

    /// <summary><c>[id, segment, entries]</c>.</summary>
    public void WriteSegment(ref PackWriter writer, long segment)
    {
        writer.Write(logbook.Id);
        writer.Write(segment);
        logbook.WriteEntries(ref writer, FirstEntryOf(segment), FirstEntryOf(segment + 1));
        _isDue[PlaceOf(segment)] = false;
    }

    public void MarkDue(int place) => _isDue[place] = true;

    public void NoteSaved(RecordFile file)
    {
        if (file.Kind == RecordKind.State)
        {
            logbook.NoteStored(_writtenEnd);
        }
        else if (file.Kind == RecordKind.Logbook)
        {
            _isUnsaved[file.Place] = false;
        }
    }

    private static int PlaceOf(long segment) => RecordFile.OfSegment(segment).Place;

    private static long FirstEntryOf(long segment) => segment * Logbook.SegmentEntries;

    /// <summary>Leaves the reader at the entries. Null if the file is missing or damaged.</summary>
    private static (uint Id, long Segment)? Load(RecordFiles store, int place, out PackReader reader)
    {
        byte[]? bytes = store.Load(new RecordFile(RecordKind.Logbook, place), copy: 0);
        bool isSound = SealedRecord.Open(bytes, Format, Version, out reader, out _) == SealFault.None;
        uint id = reader.ReadUInt32();
        long segment = reader.ReadInteger(0, LogbookReport.MaxNumber / Logbook.Capacity);
        return isSound && !reader.Failed && PlaceOf(segment) == place ? (id, segment) : null;
    }

    private bool TryRestore(RecordFiles store, long segment)
    {
        if (Load(store, PlaceOf(segment), out PackReader reader) != (logbook.Id, segment))
        {
            return false;
        }

        logbook.Restore(ref reader, FirstEntryOf(segment));
        return !reader.Failed;
    }

    /// <summary>
    /// The state is lost, or was written by a release without a logbook. Any segments still count. The one after the newest
    /// is passed over as damaged, because the ground may have read some of its numbers. Returns the segment that is then open.
    /// </summary>
    private long OpenWithoutState(RecordFiles store)
    {
        (uint Id, long Segment) newest = (0, -1);
        for (int place = 0; place < Logbook.Segments; place++)
        {
            if (Load(store, place, out _) is { } found && found.Segment > newest.Segment)
            {
                newest = found;
            }
        }

        if (newest.Segment >= 0)
        {
            logbook.Open(newest.Id, FirstEntryOf(newest.Segment + 2));
        }

        return logbook.OpenSegment;
    }

    private void MarkFullSegments()
    {
        for (; _unmarkedSegment < logbook.OpenSegment; _unmarkedSegment++)
        {
            _isDue[PlaceOf(_unmarkedSegment)] = true;
            _isUnsaved[PlaceOf(_unmarkedSegment)] = true;
        }
    }

    private long FirstCarriedSegment()
    {
        MarkFullSegments();
        long segment = Math.Max(0, logbook.OpenSegment - MostCarriedSegments);
        while (segment < logbook.OpenSegment && !_isUnsaved[PlaceOf(segment)])
        {
            segment++;
        }

        return segment;
    }
}
