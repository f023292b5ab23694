using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Events;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Tells when the payload has gone silent: it leaves its agenda unread, or an observation unreported.</summary>
internal sealed class PayloadWatch(NodeSettings settings, EventLog events)
{
    /// <summary>Time for a few notices, however short the payload's time to report or fast the clock.</summary>
    private const int LeastPatienceMilliseconds = 10_000;

    private long? _unreadSinceMilliseconds;
    private bool _hasMissed;

    public bool IsSilent { get; private set; }

    public void NoteMissed() => _hasMissed = true;

    public void NoteReport() => _hasMissed = false;

    public void NoteAgendaRead() => _unreadSinceMilliseconds = null;

    public void Cycle(long nowMilliseconds, bool isAgendaUnread)
    {
        if (settings.Payload is not { } payload)
        {
            return;
        }

        _unreadSinceMilliseconds = isAgendaUnread ? _unreadSinceMilliseconds ?? nowMilliseconds : null;
        double patienceMilliseconds = Math.Max(LeastPatienceMilliseconds, 1000 * payload.ReportWithinSeconds / settings.ClockRate);
        bool isSilent = _hasMissed || nowMilliseconds - _unreadSinceMilliseconds > patienceMilliseconds;
        if (isSilent && !IsSilent)
        {
            events.Raise(EventCode.PayloadSilent, payload.Address);
        }

        IsSilent = isSilent;
    }
}
