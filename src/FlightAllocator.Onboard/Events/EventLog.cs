using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Events;

/// <summary>The latest events, in a ring: a new one overwrites the oldest. Each code is throttled, so that no one fault can fill it.</summary>
internal sealed class EventLog
{
    public const int Capacity = 128;

    private const int ThrottleMilliseconds = 60_000;

    private readonly NodeEvent[] _ring = new NodeEvent[Capacity];
    private readonly (long SinceMilliseconds, int Passed, int Suppressed)[] _throttles = new (long, int, int)[EventDictionary.All.Count];
    private long _nowMilliseconds;
    private long _unixMilliseconds;
    private long _taken;
    private bool _hasTime;

    public long Raised { get; private set; }

    public void SetTime(long nowMilliseconds, long unixMilliseconds)
    {
        if (!_hasTime)
        {
            // The events of the boot are raised before the node has been told any time.
            foreach (ref NodeEvent early in _ring.AsSpan(0, (int)Math.Min(Raised, Capacity)))
            {
                early = early with { UnixMilliseconds = unixMilliseconds };
            }
        }

        _nowMilliseconds = nowMilliseconds;
        _unixMilliseconds = unixMilliseconds;
        _hasTime = true;
    }

    public void Raise(EventCode code, long first = 0, long second = 0)
    {
        ref (long SinceMilliseconds, int Passed, int Suppressed) throttle = ref _throttles[(int)code];
        if (throttle.Passed == 0 || _nowMilliseconds - throttle.SinceMilliseconds >= ThrottleMilliseconds)
        {
            throttle.SinceMilliseconds = _nowMilliseconds;
            throttle.Passed = 0;
        }

        if (throttle.Passed == EventDictionary.All[(int)code].PerMinute)
        {
            throttle.Suppressed++;
            return;
        }

        _ring[Raised % Capacity] = new NodeEvent(code, first, second, Raised, _unixMilliseconds, throttle.Suppressed);
        Raised++;
        throttle.Passed++;
        throttle.Suppressed = 0;
    }

    /// <summary>For the host's log. Taking an event leaves it in the ring for the ground.</summary>
    public bool TryTake(out NodeEvent taken) => TryRead(ref _taken, out taken);

    /// <summary>Gives the oldest event from that number on, and moves the number past it.</summary>
    public bool TryRead(ref long number, out NodeEvent read)
    {
        number = Math.Max(number, Raised - Capacity);
        if (number == Raised)
        {
            read = default;
            return false;
        }

        read = _ring[number % Capacity];
        number++;
        return true;
    }

    public void Write(ref PackWriter writer, long firstNumber)
    {
        long first = Math.Clamp(firstNumber, Math.Max(0, Raised - Capacity), Raised);
        writer.WriteArray((int)(Raised - first));
        for (long number = first; number < Raised; number++)
        {
            _ring[number % Capacity].Write(ref writer);
        }
    }
}
