using FlightAllocator.Core;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Events;

/// <summary>
/// Copies the events that matter afterwards into the logbook. Each code may have a burst of entries and then one an hour, which counts
/// those held back. The throttle is stored and runs on uptime, so neither a storm, a loop of reboots nor a wrong clock can push out the outcomes.
/// </summary>
internal sealed class EventRecorder(EventLog events, Logbook logbook, ulong seed)
{
    public const int Burst = 10;
    public const int IntervalSeconds = 3600;

    private const int ThrottleFields = 3;
    private const long IntervalMilliseconds = IntervalSeconds * 1000L;

    private readonly Throttle[] _throttles = new Throttle[EventDictionary.All.Count];
    private long _copied;
    private long? _bootMilliseconds;
    private long _uptimeMilliseconds;

    /// <summary>The uptime at which the first of the events that are held back may be entered.</summary>
    private long _releaseMilliseconds = long.MaxValue;

    public int MaxStoredBytes => 3 + (_throttles.Length * 16);

    /// <summary>The warnings about observations are left out, because each has its outcome in the logbook.</summary>
    public static bool IsRecorded(EventCode code) => code switch
    {
        EventCode.Started or EventCode.PlanActivated => true,
        EventCode.ObservationFailed or EventCode.ObservationMissed or EventCode.ObservationDropped => false,
        _ => EventDictionary.All[(int)code].Severity != EventSeverity.Information,
    };

    /// <summary>It comes last in a cycle. What the host's saving raises is entered in the next, so a failed write never causes another in the same turn.</summary>
    /// <returns>When it next needs a cycle.</returns>
    public long Cycle(long nowMilliseconds, long unixMilliseconds)
    {
        _bootMilliseconds ??= nowMilliseconds;
        _uptimeMilliseconds = nowMilliseconds - _bootMilliseconds.Value;
        if (logbook.Id == 0)
        {
            logbook.Name(Math.Max(1, (uint)SeededRandom.Mix(SeededRandom.Mix(seed) + (ulong)unixMilliseconds)));
        }

        while (events.TryRead(ref _copied, out NodeEvent raised))
        {
            if (IsRecorded(raised.Code))
            {
                Offer(raised);
            }
        }

        if (_uptimeMilliseconds >= _releaseMilliseconds)
        {
            ReleaseAll();
        }

        return _releaseMilliseconds == long.MaxValue ? long.MaxValue : _bootMilliseconds.Value + _releaseMilliseconds;
    }

    /// <summary>For each code that is not at rest: <c>[code, seconds until it is, events held back]</c>.</summary>
    public void Write(ref PackWriter writer)
    {
        int count = 0;
        foreach (Throttle throttle in _throttles)
        {
            count += IsAtRest(throttle) ? 0 : 1;
        }

        writer.WriteArray(count);
        for (int code = 0; code < _throttles.Length; code++)
        {
            if (!IsAtRest(_throttles[code]))
            {
                writer.WriteIntegers([code, Math.Max(0, _throttles[code].RestedMilliseconds - _uptimeMilliseconds) / 1000, _throttles[code].HeldBack]);
            }
        }
    }

    public void Read(ref PackReader reader)
    {
        for (int left = reader.ReadArray(); left > 0; left--)
        {
            int fields = reader.ReadArray(ThrottleFields);
            int code = reader.ReadInt32();
            var throttle = new Throttle { RestedMilliseconds = 1000L * Math.Min(Burst * IntervalSeconds, reader.ReadInt32()), HeldBack = reader.ReadInt32() };
            reader.Skip(fields - ThrottleFields);
            if (code < _throttles.Length && !reader.Failed)
            {
                _throttles[code] = throttle;
            }
        }
    }

    private bool IsAtRest(in Throttle throttle) => throttle.RestedMilliseconds <= _uptimeMilliseconds && throttle.HeldBack == 0;

    private void Offer(in NodeEvent raised)
    {
        ref Throttle throttle = ref _throttles[(int)raised.Code];
        throttle.Latest = raised;
        throttle.HeldBack = (int)Math.Min(int.MaxValue, 1L + throttle.HeldBack + raised.Suppressed);
        Release(ref throttle);
    }

    private void ReleaseAll()
    {
        _releaseMilliseconds = long.MaxValue;
        foreach (ref Throttle throttle in _throttles.AsSpan())
        {
            Release(ref throttle);
        }
    }

    private void Release(ref Throttle throttle)
    {
        if (throttle.Latest is not { } latest)
        {
            return;
        }

        long allowedMilliseconds = throttle.RestedMilliseconds - ((Burst - 1) * IntervalMilliseconds);
        if (_uptimeMilliseconds < allowedMilliseconds)
        {
            _releaseMilliseconds = Math.Min(_releaseMilliseconds, allowedMilliseconds);
            return;
        }

        logbook.Add(latest with { Suppressed = throttle.HeldBack - 1 });
        throttle = new Throttle { RestedMilliseconds = Math.Max(throttle.RestedMilliseconds, _uptimeMilliseconds) + IntervalMilliseconds };
    }

    private struct Throttle
    {
        /// <summary>The uptime at which the code has its whole burst again. Each entry puts it off by an interval.</summary>
        public long RestedMilliseconds;

        /// <summary>How many events have no entry yet, <see cref="Latest"/> among them.</summary>
        public int HeldBack;

        /// <summary>It is not stored, so after a boot the count waits for the code's next event.</summary>
        public NodeEvent? Latest;
    }
}
