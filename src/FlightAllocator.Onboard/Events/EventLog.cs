namespace FlightAllocator.Onboard.Events;

/// <summary>The latest events, in a ring. A new one overwrites the oldest.</summary>
internal sealed class EventLog
{
    private const int Capacity = 64;

    private readonly NodeEvent[] _ring = new NodeEvent[Capacity];
    private long _raised;
    private long _taken;

    public void Raise(EventCode code, long first = 0, long second = 0) => _ring[_raised++ % Capacity] = new NodeEvent(code, first, second);

    public bool TryTake(out NodeEvent taken)
    {
        _taken = Math.Max(_taken, _raised - Capacity);
        bool any = _taken < _raised;
        taken = any ? _ring[_taken++ % Capacity] : default;
        return any;
    }
}
