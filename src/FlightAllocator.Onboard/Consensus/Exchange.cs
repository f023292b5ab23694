using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Carries views over the air. It fills the neighbours' mirrors from their frames. Once a turn it publishes a snapshot, and
/// speaks if it has something to say; saving up for a turn is what makes the bytes few. It neither merges nor bids.
/// </summary>
internal sealed class Exchange
{
    /// <summary>A snapshot of more changes than this spans frames, and gets a few turns for its repairs before the next.</summary>
    private const int LongSnapshotChanges = 40;
    private const int RepairTurns = 3;

    /// <summary>Time for a neighbour's rows to show an added task, before it is sent again.</summary>
    private const int AddedTaskTurns = 3;

    private readonly Bidder _bidder;
    private readonly View _view;
    private readonly Neighbourhood _neighbours;
    private readonly AddedTasks _added;
    private readonly Agreement _agreement;
    private readonly Outbox _outbox;
    private readonly CounterLedger _ledger;
    private readonly EventLog _events;
    private readonly SeededRandom _random;
    private readonly ChangeLog _log;
    private readonly RelayPolicy _relayPolicy;
    private readonly FrameComposer _composer;
    private readonly Cadence _cadence;

    /// <summary>This turn has frames still to send.</summary>
    private bool _isSpeaking;
    private bool _hasSpokenThisTurn;
    private bool _wereRepairsAsked;

    /// <summary>For how many more turns a long snapshot may be repaired before the next is published.</summary>
    private int _repairTurnsLeft;

    public Exchange(
        Limits limits, Bidder bidder, Neighbourhood neighbours, AddedTasks added, Agreement agreement, Outbox outbox, CounterLedger ledger, EventLog events, SeededRandom random)
    {
        _bidder = bidder;
        _view = bidder.View;
        _neighbours = neighbours;
        _added = added;
        _agreement = agreement;
        _outbox = outbox;
        _ledger = ledger;
        _events = events;
        _random = random;
        _relayPolicy = new RelayPolicy(limits, _view, neighbours, random);
        _log = new ChangeLog(limits, _view, _relayPolicy, neighbours, added);
        _composer = new FrameComposer(outbox, _log, neighbours, agreement, added);
        _cadence = new Cadence(outbox, random, agreement, neighbours);
    }

    /// <summary>The highest that a neighbour has reached.</summary>
    public StageCode HeardStageCode { get; private set; }

    /// <summary>A neighbour is in a later stage. Nothing may be merged until the bidder has followed.</summary>
    public bool IsBehind => HeardStageCode.Number > _bidder.StageCode.Number;

    /// <summary>The neighbours have been told that this satellite has finished on the view as it stands.</summary>
    public bool HasShownStatus => _agreement.IsWitness && _cadence.HasShownStatus;

    /// <summary>Starts afresh, on the plan that the bidder has just begun.</summary>
    public void Begin(Plan plan, uint planId, long nowMilliseconds, long releaseAfterMilliseconds)
    {
        _isSpeaking = false;
        _wereRepairsAsked = false;
        _repairTurnsLeft = 0;
        HeardStageCode = default;
        _log.Begin(_ledger.Epoch);
        _relayPolicy.Begin();
        _composer.Begin(planId);
        _cadence.Begin(nowMilliseconds, releaseAfterMilliseconds);
        _added.Begin(plan, _view.Self);
        _neighbours.Clear();
        _agreement.Clear();
    }

    /// <inheritdoc cref="Cadence.NoteTransfer"/>
    public void NoteTransfer() => _cadence.NoteTransfer();

    /// <summary>Takes in another member's frame, whose rows are in range. False if its mirror proved wrong and was dropped.</summary>
    public bool Receive(int sender, in ConsensusFrame frame)
    {
        Invariant.Require(sender != _view.Self);
        Mirror mirror = _neighbours.Hear(sender, _cadence.Turn);
        bool wasMerged = mirror.IsMerged;
        bool isSound = mirror.Apply(frame, _view.MemberCount, _view.TaskCount);
        HeardStageCode = new StageCode(Math.Max(HeardStageCode.Number, frame.StageCode.Number));
        TakeWants(frame.Wants);
        bool isMidSnapshot = !wasMerged && !mirror.IsWhole;
        if (isMidSnapshot && !frame.Rows.IsEmpty)
        {
            _cadence.NoteTransfer();
        }

        return isSound;
    }

    /// <summary>Comes after any change to the view or the mirrors.</summary>
    public void UpdateAgreement()
    {
        if (_agreement.Update())
        {
            _cadence.NoteProgress(_agreement.Digest);
        }
    }

    public bool IsTurnDue(long nowMilliseconds) => !_isSpeaking && nowMilliseconds >= _cadence.NextTurnMilliseconds;

    /// <summary>Publishes the view, and decides whether to speak.</summary>
    public void TakeTurn(long nowMilliseconds)
    {
        Invariant.Require(_bidder.IsSettled);
        _cadence.StartTurn(nowMilliseconds);
        _neighbours.ForgetThoseSilentSince(_cadence.SilentSinceTurn);
        if (_cadence.HasMetNeighbours)
        {
            _relayPolicy.TakeTurn();
        }

        if (_cadence.TakeStall())
        {
            RepairStall();
        }

        _repairTurnsLeft = _wereRepairsAsked ? Math.Max(0, _repairTurnsLeft - 1) : 0;
        if (IsSnapshotDue())
        {
            Publish();
        }

        if (_added.Count > 0 && _cadence.Turn % AddedTaskTurns == 0)
        {
            QueueAddedTasks();
        }

        _wereRepairsAsked = false;
        _hasSpokenThisTurn = false;
        _isSpeaking = _composer.HasChanges || _added.HasToSend || _cadence.ShouldSpeak();
    }

    /// <summary>Sends this turn's next frame if there is one and the air is clear. Returns when to come again.</summary>
    public long Speak(long nowMilliseconds)
    {
        if (_isSpeaking && _outbox.IsClear(nowMilliseconds))
        {
            SendFrame(nowMilliseconds);
        }

        return _isSpeaking ? _outbox.ClearMilliseconds(nowMilliseconds) : _cadence.NextTurnMilliseconds;
    }

    private bool IsSnapshotDue()
    {
        if (_repairTurnsLeft > 0)
        {
            return false;
        }

        return !_cadence.MayDeferRelaying || _log.OwnClaimsDiffer() || _log.RenewalDigest != _added.RenewalDigest;
    }

    private void Publish()
    {
        if (_log.OwnClaimsDiffer())
        {
            _bidder.AdvanceOwnCounter();
        }

        ChangeRange published = _log.Publish();
        _ledger.UseFreshness(_view.Freshness[_view.Self]);
        _composer.Queue(published);
        _repairTurnsLeft = published.Count > LongSnapshotChanges ? RepairTurns : 0;
        if (!published.IsEmpty)
        {
            _cadence.NotePublished();
        }
    }

    private void QueueAddedTasks()
    {
        // In a crowd, a few will do to pass on another satellite's task.
        bool ownOnly = !_random.Chance(3.0 / _neighbours.HeardCount);
        bool doRenewalsDiffer = false;
        foreach (Mirror mirror in _neighbours.Mirrors)
        {
            if (mirror.IsWhole && mirror.HeardTurn >= _cadence.AskSinceTurn)
            {
                _added.QueueFor(mirror, ownOnly);
                doRenewalsDiffer |= mirror.RenewalDigest != _added.RenewalDigest;
            }
        }

        if (doRenewalsDiffer)
        {
            _added.QueueLatestRenewals();
        }
    }

    private void SendFrame(long nowMilliseconds)
    {
        if (_added.HasToSend)
        {
            _composer.SendAddedTask();
            return;
        }

        bool withStatus = _cadence.ShowsStatus && _agreement.IsWitness;
        long askThoseHeardSince = _hasSpokenThisTurn ? long.MaxValue : _cadence.AskSinceTurn;
        _composer.Send(_bidder.StageCode, withStatus, askThoseHeardSince);
        _hasSpokenThisTurn = true;
        _isSpeaking = _composer.HasChanges;
        _cadence.NoteSpoke(nowMilliseconds, withStatus);
    }

    /// <summary>For what the usual economies cannot mend, such as a one-way link: relays all, freshens s, and says it all again.</summary>
    private void RepairStall()
    {
        _events.Raise(EventCode.Stalled, _view.MemberCount - _agreement.WitnessCount);
        _relayPolicy.RelayAll();
        _bidder.AdvanceOwnCounter();
        _added.QueueAll();
        _composer.Queue(new ChangeRange(0, _log.Head));
    }

    private void TakeWants(ReadOnlySpan<byte> wants)
    {
        var reader = new VarintReader(wants);
        while (reader.HasMore)
        {
            int asked = WantCodec.Read(ref reader, _view.MemberCount, out ChangeRange range);
            if (asked == _view.Self)
            {
                _composer.Queue(range with { End = Math.Min(range.End, _log.Head) });
                _wereRepairsAsked = true;
            }
        }
    }
}
