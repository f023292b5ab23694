using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using MessagePack;

namespace FlightAllocator.Protocol.Reports;

/// <summary>The numbers of an outcome and of an event are stored and go on the wire.</summary>
internal enum EntryKind
{
    Outcome = 0,
    Event = 1,

    /// <summary>Of a kind that only a later release knows.</summary>
    Unknown = -1,

    /// <summary>The node could not read it back from its disk.</summary>
    Damaged = -2,
}

/// <summary>One entry of a node's logbook: <c>[kind, outcome or event]</c>, or nil where it was damaged.</summary>
internal readonly record struct LogbookEntry(EntryKind Kind, ObservationOutcome? Outcome = null, NodeEvent? Event = null)
{
    public const int MaxBytes = 2 + ObservationOutcome.MaxBytes;

    private const int Fields = 2;

    public static LogbookEntry Damaged => new(EntryKind.Damaged);

    public static LogbookEntry Of(in ObservationOutcome outcome) => new(EntryKind.Outcome, Outcome: outcome);

    public static LogbookEntry Of(in NodeEvent raised) => new(EntryKind.Event, Event: raised);

    public static LogbookEntry Read(ref PackReader reader)
    {
        if (reader.NextType == MessagePackType.Nil)
        {
            reader.Skip();
            return Damaged;
        }

        int fields = reader.ReadArray(Fields);
        LogbookEntry entry = (EntryKind)reader.ReadInt32() switch
        {
            EntryKind.Outcome => Of(ObservationOutcome.Read(ref reader)),
            EntryKind.Event => Of(NodeEvent.Read(ref reader)),
            _ => SkipUnknown(ref reader),
        };
        reader.Skip(fields - Fields);
        return entry;
    }

    public void Write(ref PackWriter writer)
    {
        if (Kind is not (EntryKind.Outcome or EntryKind.Event))
        {
            writer.WriteNil();
            return;
        }

        writer.WriteArray(Fields);
        writer.Write((int)Kind);
        Outcome?.Write(ref writer);
        Event?.Write(ref writer);
    }

    private static LogbookEntry SkipUnknown(ref PackReader reader)
    {
        reader.Skip();
        return new LogbookEntry(EntryKind.Unknown);
    }
}
