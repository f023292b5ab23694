using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;

namespace FlightAllocator.Client;

/// <summary>What one look at a node showed that the last did not.</summary>
/// <param name="Changed">Its state, plan, alerts or missing members differ, or this is the first answer after none.</param>
/// <param name="LostEvents">How many the ring overwrote before they could be read.</param>
internal sealed record NodeNews(StatusReport Status, bool Changed, bool Rebooted, long LostEvents, IReadOnlyList<NodeEvent> Events);

/// <summary>Follows one node, so that each of its events is seen once.</summary>
internal sealed class NodeWatch(Station station, int node)
{
    /// <summary>Uptime comes in whole seconds, and the two clocks may drift by a hundredth.</summary>
    private const double UptimeSlackSeconds = 2;
    private const double SlowestClockRate = 0.99;

    private StatusReport? _last;
    private long _lastMilliseconds;
    private NodeEvent? _lastEvent;

    /// <summary>The last look failed.</summary>
    public bool IsSilent { get; private set; }

    /// <exception cref="NodeException">It did not answer. Nothing is lost by that: the next look goes on from the last good one.</exception>
    public NodeNews Look()
    {
        (bool wasSilent, IsSilent) = (IsSilent, true);
        double awaySeconds = (station.Link.NowMilliseconds - _lastMilliseconds) / 1000.0;
        StatusReport status = station.ReadStatus(node);
        long readMilliseconds = station.Link.NowMilliseconds;
        bool rebooted = _last is { Summary: var before }
            && (status.Summary.Events < before.Events
                || status.Summary.UptimeSeconds < before.UptimeSeconds + Math.Max(0, (awaySeconds * SlowestClockRate) - UptimeSlackSeconds));
        NodeEvent[] events = ReadNewEvents(status.Summary.Events, ref rebooted);
        NodeEvent? previous = rebooted ? null : _lastEvent;
        long lost = events is [var first, ..] ? first.Number - (previous?.Number + 1 ?? 0) : 0;
        var news = new NodeNews(status, wasSilent || rebooted || Differs(status), rebooted, lost, events);
        (_last, _lastMilliseconds, _lastEvent, IsSilent) = (status, readMilliseconds, events is [.., var latest] ? latest : previous, false);
        return news;
    }

    private NodeEvent[] ReadNewEvents(long raised, ref bool rebooted)
    {
        if (rebooted || _lastEvent is not { } known)
        {
            return station.ReadEvents(node);
        }

        if (raised == known.Number + 1)
        {
            return [];
        }

        // The last known event is read again: another under its number shows a reboot that the uptime did not.
        NodeEvent[] events = station.ReadEvents(node, known.Number);
        rebooted = events is [] || (events[0].Number == known.Number && events[0] != known);
        return rebooted ? station.ReadEvents(node) : [.. events.Where(each => each.Number > known.Number)];
    }

    private bool Differs(StatusReport status) =>
        _last is null
        || (_last.Summary.State, _last.Summary.PlanId, _last.Summary.Alerts) != (status.Summary.State, status.Summary.PlanId, status.Summary.Alerts)
        || !_last.Lacking.SequenceEqual(status.Lacking)
        || !_last.Released.SequenceEqual(status.Released);
}
