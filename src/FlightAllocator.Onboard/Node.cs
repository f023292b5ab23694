using FlightAllocator.Core;
using FlightAllocator.Core.Auction;
using FlightAllocator.Onboard.Commands;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard;

/// <summary>
/// One satellite, as a state machine that does no I/O and allocates nothing once built. One thread drives it:
/// <see cref="Receive"/> what has come in, run a <see cref="Cycle"/>, store what <see cref="TryTakeState"/> gives,
/// then send what <see cref="TryTakeFrame"/> gives. Times are from any monotonic clock.
/// </summary>
internal sealed class Node : IDisposable
{
    /// <summary>A few milliseconds of a desktop core.</summary>
    private const long WorkUnitsPerCycle = 40_000;

    private readonly Authenticator _authenticator;
    private readonly CounterLedger _ledger;
    private readonly StoredState _stored;
    private readonly EventLog _events = new();
    private readonly Link[] _links;
    private readonly Outbox _outbox;
    private readonly Reporter _reporter;
    private readonly Dispatcher _dispatcher;
    private long? _startMilliseconds;
    private long _nowMilliseconds;

    /// <param name="storedState">The last record from <see cref="TryTakeState"/>; empty on the first boot.</param>
    public Node(NodeSettings settings, ReadOnlySpan<byte> storedState)
    {
        Settings = settings.FindFault() is { } fault ? throw new ArgumentException(fault, nameof(settings)) : settings;
        _authenticator = new Authenticator(settings.Keys);
        _ledger = new CounterLedger(settings.Limits);
        _stored = new StoredState(_ledger);
        if (!storedState.IsEmpty && !_stored.TryRestore(storedState))
        {
            _events.Raise(EventCode.StateUnreadable);
        }

        _links = new Link[settings.Links.Count];
        for (int link = 0; link < _links.Length; link++)
        {
            _links[link] = new Link(settings.Links[link], _authenticator);
        }

        _outbox = new Outbox(settings.Address, _links, _authenticator, _ledger);
        Plans = new PlanStore(settings.Limits, settings.Address, _outbox.HighestMemberAddress, _authenticator, _events);
        Bidder = new Bidder(settings.Limits);
        Exchange = new Exchange(settings, Bidder, _outbox, _ledger, _events);
        _reporter = new Reporter(settings.Limits, _links, Plans, Bidder, Exchange);
        _dispatcher = new Dispatcher(settings.Address, _authenticator, _ledger, _outbox, Plans, Exchange, new CommandHandler(_outbox, Plans, _reporter));
        _events.Raise(EventCode.Started, settings.Address, _ledger.Epoch);
    }

    public NodeSettings Settings { get; }

    public NodeState State => _reporter.State;

    public PlanStore Plans { get; }

    public Bidder Bidder { get; }

    public Exchange Exchange { get; }

    public LinkCounters CountersOf(int link) => _links[link].Counters;

    /// <summary>Takes in stream bytes, or one datagram. An answer to them comes back with the same <paramref name="origin"/>.</summary>
    public void Receive(int link, ReadOnlySpan<byte> bytes, long nowMilliseconds, int origin = 0)
    {
        long uptime = nowMilliseconds - (_startMilliseconds ??= nowMilliseconds);
        Link from = _links[link];
        while (from.Codec.TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            if (_dispatcher.Dispatch(new ReturnPath(from, header, origin), payload, nowMilliseconds, uptime) is { } cause)
            {
                from.Counters.Drop(cause);
            }
        }
    }

    /// <summary>Does a bounded piece of work, and returns when it next needs a cycle if nothing comes in.</summary>
    public long Cycle(long nowMilliseconds, long unixMilliseconds = 0)
    {
        _outbox.WallClockOffsetMilliseconds = unixMilliseconds - nowMilliseconds;
        _startMilliseconds ??= nowMilliseconds;
        _nowMilliseconds = nowMilliseconds;
        long next = long.MaxValue;
        if (Plans.TryActivate())
        {
            _ledger.UseFreshness(_ledger.Freshness + 1);
            Bidder.Begin(Plans.Active, Plans.Active.IndexOfAddress(Settings.Address), _ledger.Freshness);
            _outbox.Join(Bidder.View.Self, Plans.Active.Satellites.Length);
            Exchange.Begin(Plans.ActiveOffer.PlanId, nowMilliseconds);
            next = nowMilliseconds;
        }
        else if (Plans.HasPlan)
        {
            next = RunAuction();
        }

        foreach (Link link in _links)
        {
            next = link.HasQueued ? Math.Min(next, _outbox.ReadyMilliseconds(link, nowMilliseconds)) : next;
        }

        return next;
    }

    /// <summary>Gives the record to store, if it has changed. No frame leaves until it has been taken.</summary>
    public bool TryTakeState(out ReadOnlySpan<byte> state)
    {
        state = _stored.IsDirty ? _stored.Take() : default;
        return !state.IsEmpty;
    }

    /// <summary>Gives a frame that is due, valid until the next call. An origin of −1 means every peer of the link.</summary>
    public bool TryTakeFrame(int link, out ReadOnlySpan<byte> frame, out int origin)
    {
        frame = default;
        origin = Link.ToAll;
        if (_stored.IsDirty || !_links[link].HasQueued || _outbox.ReadyMilliseconds(_links[link], _nowMilliseconds) > _nowMilliseconds)
        {
            return false;
        }

        frame = _links[link].Take(_nowMilliseconds, out origin);
        return true;
    }

    public bool TryTakeEvent(out NodeEvent taken) => _events.TryTake(out taken);

    public void Dispose() => _authenticator.Dispose();

    private long RunAuction()
    {
        var budget = new WorkBudget(WorkUnitsPerCycle);
        bool wasPreparing = Bidder.IsPreparing;
        long next = Exchange.Step(_nowMilliseconds, ref budget);
        if (wasPreparing && !Bidder.IsPreparing && Bidder.WindowsLeftOut > 0)
        {
            _events.Raise(EventCode.WindowsLeftOut, Bidder.WindowsLeftOut);
        }

        return next;
    }
}
