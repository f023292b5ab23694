using FlightAllocator.Core;
using FlightAllocator.Core.Auction;
using FlightAllocator.Core.Consensus;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Runs the auction over the air. Frames are merged as they come. Once a turn the satellite answers the bids,
/// publishes a snapshot, and speaks if it has something to say; saving up for a turn is what keeps the bytes few.
/// </summary>
internal sealed class Exchange
{
    private readonly Bidder _bidder;
    private readonly Outbox _outbox;
    private readonly CounterLedger _ledger;
    private readonly EventLog _events;
    private readonly ChangeLog _log;
    private readonly RelayPolicy _relay;
    private readonly FrameComposer _composer;
    private readonly SeededRandom _random;
    private readonly Cadence _cadence;
    private uint _planId;
    private bool _speaking;
    private bool _repairsAsked;
    private int _holdTurns;
    private int _framesThisTurn;

    public Exchange(NodeSettings settings, Bidder bidder, Outbox outbox, CounterLedger ledger, EventLog events)
    {
        (_bidder, _outbox, _ledger, _events) = (bidder, outbox, ledger, events);
        _random = new SeededRandom(settings.Seed + SeededRandom.Mix((ulong)settings.Address));
        _log = new ChangeLog(settings.Limits);
        _relay = new RelayPolicy(settings.Limits);
        Neighbours = new Neighbourhood(settings.Limits);
        Agreement = new Agreement(settings.Limits, bidder, Neighbours);
        _composer = new FrameComposer(outbox, _log, Neighbours);
        _cadence = new Cadence(outbox, _random, Agreement, Neighbours);
    }

    public Neighbourhood Neighbours { get; }

    public Agreement Agreement { get; }

    private View View => _bidder.View;

    /// <summary>Starts afresh, on the plan that the bidder has just begun.</summary>
    public void Begin(uint planId, long nowMilliseconds)
    {
        (_planId, _speaking, _repairsAsked, _holdTurns) = (planId, false, false, 0);
        _log.Begin(_ledger.Epoch);
        _relay.Begin(View.Self);
        _composer.Clear();
        _cadence.Begin(nowMilliseconds);
        Neighbours.Clear();
        Agreement.Clear();
    }

    public DropCause? Receive(int sender, in ConsensusFrame frame)
    {
        (int satellites, int tasks) = (View.Freshness.Length, View.WinningBids.Length);
        if (!frame.IsInRange(satellites, tasks))
        {
            return DropCause.OutOfRange;
        }

        if (Neighbours.Hear(sender, _cadence.Turn) is not { } mirror)
        {
            return DropCause.TableFull;
        }

        bool wasMerged = mirror.IsMerged;
        bool sound = mirror.Apply(frame, satellites, tasks);
        TakeWants(frame.Wants, satellites);
        if (!wasMerged && !mirror.IsWhole && !frame.Rows.IsEmpty)
        {
            _cadence.NoteTransfer();
        }

        if (!_bidder.IsBusy)
        {
            // Now, since the neighbour's next frame may leave the mirror incomplete again.
            WorkBudget oneFrame = WorkBudget.Unlimited;
            Neighbours.MergeInto(View, ref oneFrame);
            UpdateAgreement();
        }

        return sound ? null : DropCause.MirrorMismatch;
    }

    /// <summary>Does what is due within the budget, and returns when to come again.</summary>
    public long Step(long nowMilliseconds, ref WorkBudget budget)
    {
        bool turnDue = !_speaking && nowMilliseconds >= _cadence.NextTurnMilliseconds;
        bool busy = (turnDue || _bidder.IsBusy) && !Settle(ref budget);
        if (turnDue && !busy)
        {
            TakeTurn(nowMilliseconds);
        }

        long clearAt = long.MaxValue;
        if (_speaking && _outbox.IsClear(nowMilliseconds, out clearAt))
        {
            Speak(nowMilliseconds);
            _outbox.IsClear(nowMilliseconds, out clearAt);
        }

        return busy ? nowMilliseconds : _speaking ? clearAt : _cadence.NextTurnMilliseconds;
    }

    /// <summary>Alternates the two stages until the bundle answers all that the mirrors hold.</summary>
    private bool Settle(ref WorkBudget budget)
    {
        while (!budget.IsSpent && _bidder.Advance(ref budget))
        {
            Neighbours.MergeInto(View, ref budget);
            if (_bidder.IsSettled)
            {
                return true;
            }
        }

        return false;
    }

    private void TakeTurn(long nowMilliseconds)
    {
        UpdateAgreement();
        _cadence.StartTurn(nowMilliseconds);
        Neighbours.ForgetThoseSilentSince(_cadence.SilentSinceTurn);
        if (_cadence.HasMetNeighbours)
        {
            _relay.TakeTurn(View, Neighbours, _random);
        }

        if (_cadence.TakeStall())
        {
            RepairStall();
        }

        // A long snapshot is useless to a neighbour until it is whole, so its repairs go before the next one.
        _holdTurns = _repairsAsked ? Math.Max(0, _holdTurns - 1) : 0;
        if (_holdTurns == 0)
        {
            ChangeRange published = _log.Publish(View, _relay.Relayed, Neighbours.Heard);
            _ledger.UseFreshness(View.Freshness[View.Self]);
            _composer.Pending.Add(published);
            _holdTurns = published.Count > 40 ? Tuning.Hold + 1 : 0;
        }

        (_repairsAsked, _framesThisTurn) = (false, 0);
        _speaking = _cadence.ShouldSpeak(hasChanges: !_composer.Pending.IsEmpty);
    }

    private void Speak(long nowMilliseconds)
    {
        bool withStatus = _cadence.ShowsStatus && _bidder.IsSettled;
        _composer.Send(_planId, View, withStatus ? Agreement.Witnesses : null, _framesThisTurn++ == 0 ? _cadence.AskSinceTurn : long.MaxValue);
        _speaking = !_composer.Pending.IsEmpty;
        _cadence.NoteSpoke(nowMilliseconds, withStatus);
    }

    /// <summary>For what the usual economies cannot mend, such as a one-way link: relays all, freshens s, and says it all again.</summary>
    private void RepairStall()
    {
        _events.Raise(EventCode.Stalled, View.Freshness.Length - Agreement.Witnesses.Count);
        _relay.RelayAll(View.Freshness.Length);
        View.AdvanceOwnCounter();
        _composer.Pending.Add(new ChangeRange(0, _log.Head));
    }

    private void UpdateAgreement()
    {
        if (Agreement.Update())
        {
            _cadence.NoteProgress(View.Digest);
            if (Agreement.IsAgreed)
            {
                _events.Raise(EventCode.Agreed, View.Digest, _bidder.Schedule.Length);
            }
        }
    }

    private void TakeWants(ReadOnlySpan<byte> wants, int satellites)
    {
        for (var reader = new VarintReader(wants); reader.HasMore;)
        {
            if (WantCodec.Read(ref reader, satellites, out ChangeRange range) == View.Self)
            {
                _composer.Pending.Add(range with { End = Math.Min(range.End, _log.Head) });
                _repairsAsked = true;
            }
        }
    }
}
