using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Storage;

internal delegate void SectionReader(ref PackReader reader);

/// <summary>What a boot has found of one record, section by section. It allocates.</summary>
internal sealed class LoadedRecord
{
    private readonly RecordKind _kind;
    private readonly EventLog _events;

    /// <summary>Those that an older release did not write are not listed. One that is lost is empty.</summary>
    private readonly List<byte[]> _sections = [];

    /// <summary>Takes the first good copy, since copy 0 is never the older. Failing that, it takes each section from the first copy that has it whole.</summary>
    public LoadedRecord(RecordFiles store, RecordKind kind, EventLog events)
    {
        _kind = kind;
        _events = events;
        byte[]? first = store.Load(new RecordFile(kind), 0);
        byte[]? second = store.Load(new RecordFile(kind), 1);
        SealFault firstFault = RecordFormat.Open(kind, first, out PackReader firstReader, out int firstFields);
        SealFault secondFault = RecordFormat.Open(kind, second, out PackReader secondReader, out int secondFields);
        bool isSalvaged = firstFault != SealFault.None && secondFault != SealFault.None;
        if (firstFault == SealFault.None)
        {
            Split(first, firstReader, firstFields);
        }
        else if (secondFault == SealFault.None)
        {
            Split(second, secondReader, secondFields);
        }
        else if (firstFault != SealFault.NewerVersion || secondFault != SealFault.NewerVersion)
        {
            Salvage(first, second);
        }

        // A power cut in the very first write leaves no second copy, and that is no damage.
        bool wasWritten = first is not null || second is not null;
        bool isSound = firstFault == SealFault.None && (secondFault == SealFault.None || second is null);
        if (wasWritten && !isSound)
        {
            events.Raise(Exists ? EventCode.RecordRecovered : EventCode.RecordLost, (int)kind);
        }

        NeedsWriting = !first.AsSpan().SequenceEqual(second) || (isSalvaged && Exists);
        Bytes = firstFault == SealFault.None ? first : second ?? first;
    }

    public bool Exists => _sections.Count > 0;

    /// <summary>It must be written again, so that the next fault finds two good copies.</summary>
    public bool NeedsWriting { get; }

    /// <summary>Of its best copy.</summary>
    public byte[]? Bytes { get; }

    /// <summary>Empty if it is lost, or was never written.</summary>
    public ReadOnlySpan<byte> this[int section] => section < _sections.Count ? _sections[section] : default;

    /// <summary>Passes over a section that was never written, and tells of one that cannot be read to its end.</summary>
    public void Read(int section, SectionReader read)
    {
        if (section >= _sections.Count)
        {
            return;
        }

        var reader = new PackReader(_sections[section]);
        if (!reader.IsAtEnd)
        {
            read(ref reader);
        }

        if (reader.Failed || _sections[section].Length == 0)
        {
            _events.Raise(EventCode.SectionLost, (int)_kind, section);
        }
    }

    private void Split(ReadOnlySpan<byte> copy, PackReader reader, int fields)
    {
        bool hasIndex = !SectionIndex.Find(0, copy, copy).IsEmpty;
        for (int section = hasIndex ? 1 : 0; section < fields; section++)
        {
            _sections.Add(reader.ReadRaw().ToArray());
        }
    }

    private void Salvage(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        for (int section = 0; section < RecordFormat.SectionsOf(_kind); section++)
        {
            ReadOnlySpan<byte> found = FindIn(first, second, section);
            _sections.Add((found.IsEmpty ? FindIn(second, first, section) : found).ToArray());
        }

        if (_sections.TrueForAll(bytes => bytes.Length == 0))
        {
            _sections.Clear();
        }
    }

    private static ReadOnlySpan<byte> FindIn(ReadOnlySpan<byte> copy, ReadOnlySpan<byte> other, int section) =>
        SectionIndex.Find(section, copy, copy) is { IsEmpty: false } found ? found : SectionIndex.Find(section, copy, other);
}
