using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Tells the payload computer that the schedule has changed, until it has read the agenda.</summary>
internal sealed class PayloadNotifier(NodeSettings settings, Link[] links, Outbox outbox, BookingTable bookings, PayloadWatch watch)
{
    private const int ChangeGapMilliseconds = 200;
    private const int RepeatMilliseconds = 3000;

    private long _readRevision = -1;
    private long _toldRevision = -1;
    private long _toldMilliseconds = long.MinValue / 2;
    private int _origin = Link.ToAll;

    /// <summary>The packet came from the payload's address, over its link.</summary>
    public bool IsAtEndOf(in ReturnPath path) => settings.Payload is { } payload && path.Header.Source == payload.Address && path.CameOver(links[payload.Link]);

    public void NoteAgendaRead(in ReturnPath path)
    {
        if (IsAtEndOf(path))
        {
            _readRevision = bookings.AgendaRevision;
            _origin = path.Origin;
            watch.NoteAgendaRead();
        }
    }

    /// <summary>Returns when to come again.</summary>
    public long Cycle(long nowMilliseconds)
    {
        long revision = bookings.AgendaRevision;
        watch.Cycle(nowMilliseconds, isAgendaUnread: revision != _readRevision);
        if (settings.Payload is not { } payload || revision == _readRevision)
        {
            return long.MaxValue;
        }

        long due = _toldMilliseconds + (revision == _toldRevision ? RepeatMilliseconds : ChangeGapMilliseconds);
        if (nowMilliseconds < due)
        {
            return due;
        }

        PackWriter writer = outbox.BeginOwn(PayloadKind.AgendaNotice, 1);
        writer.Write(revision);
        outbox.SendToPayload(links[payload.Link], payload.Address, writer.Written, _origin);
        _toldRevision = revision;
        _toldMilliseconds = nowMilliseconds;
        return nowMilliseconds + RepeatMilliseconds;
    }
}
