using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Events;

/// <summary>Something that an operator may want to know. It is numbers only, and becomes text outside the state machine.</summary>
/// <param name="Number">Counts from 0 at each boot, so a gap shows that the ring has overwritten some.</param>
/// <param name="UnixMilliseconds">By the node's clock, right or wrong.</param>
/// <param name="Suppressed">How many of its code the throttle held back since the last one.</param>
internal readonly record struct NodeEvent(EventCode Code, long First = 0, long Second = 0, long Number = 0, long UnixMilliseconds = 0, int Suppressed = 0)
{
    public const int MaxBytes = 48;

    private const int Fields = 6;

    public EventSeverity Severity => EventDictionary.Find(Code)?.Severity ?? EventSeverity.Warning;

    public static NodeEvent Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(Fields);
        var read = new NodeEvent((EventCode)reader.ReadInt32(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt32());
        reader.Skip(fields - Fields);
        return read;
    }

    public void Write(ref PackWriter writer) => writer.WriteIntegers([(int)Code, First, Second, Number, UnixMilliseconds, Suppressed]);

    public string Describe() =>
        (EventDictionary.Find(Code)?.Describe(First, Second) ?? $"Event {(int)Code} ({First}, {Second})") + (Suppressed > 0 ? $" (after {Suppressed} more like it)" : "");
}
