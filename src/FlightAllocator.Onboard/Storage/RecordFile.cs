using FlightAllocator.Onboard.Events;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Storage;

/// <summary>Which record: there is one of each kind, but of the logbook one for each place in its ring of segments.</summary>
internal readonly record struct RecordFile(RecordKind Kind, int Place = 0)
{
    public const int Count = (int)RecordKind.Logbook + Logbook.Segments;

    public int Index => (int)Kind + Place;

    /// <summary>A damaged segment costs only its own entries, which is not worth twice the wear.</summary>
    public int Copies => Kind == RecordKind.Logbook ? 1 : RecordFiles.Copies;

    public static RecordFile At(int index)
    {
        int kind = Math.Min(index, (int)RecordKind.Logbook);
        return new RecordFile((RecordKind)kind, index - kind);
    }

    public static RecordFile OfSegment(long segment) => new(RecordKind.Logbook, (int)(segment % Logbook.Segments));
}
