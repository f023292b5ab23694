using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Decides when a satellite speaks. Time is counted in turns, whose length follows the air rate. With nothing to
/// say it sends beacons, ever more rarely while its neighbours agree with it, as in Trickle (RFC 6206).
/// </summary>
internal sealed class Cadence(Outbox outbox, SeededRandom random, Agreement agreement, Neighbourhood neighbours)
{
    /// <summary>On a shared channel a turn starts this long before the slot, to have its bids ready.</summary>
    private const int SlotLeadMilliseconds = 30;
    private const int FirstBeaconTurns = 3;
    private const int MostBeaconTurns = 64;

    /// <summary>The fewest beacons in the time after which a silent member is released.</summary>
    private const int BeaconsPerRelease = 40;

    /// <summary>The longest silence toward a neighbour that is known to differ.</summary>
    private const int NudgeTurns = 4;

    /// <summary>A neighbour that has not answered for this long may be out of range, and is not asked again until it is heard.</summary>
    private const int AskTurns = 12;
    private const int DiscoveryTurns = 2;
    private const int SteadyTurns = 3;
    private const int FirstStallTurns = 80;
    private const int MostStallTurns = 2560;

    private long _spokeTurn;
    private long _publishedTurn;
    private long _viewChangedTurn;
    private long _progressTurn;
    private long _stallTurn;
    private int _beaconTurns;
    private int _mostBeaconTurns;
    private int _stallTurns;
    private uint _digest;
    private bool _witnessesGrew;

    /// <summary>For the present view.</summary>
    public bool HasShownStatus { get; private set; }

    public long Turn { get; private set; }

    public long NextTurnMilliseconds { get; private set; }

    /// <summary>Ten beacons in a row are seldom all lost.</summary>
    public long SilentSinceTurn => Turn - (10 * _mostBeaconTurns);

    public long AskSinceTurn => Turn - AskTurns;

    /// <summary>Enough turns have passed to know who hears whom.</summary>
    public bool HasMetNeighbours => Turn > DiscoveryTurns;

    /// <summary>The view seems final. Before that, a status would be out of date before it helped.</summary>
    public bool ShowsStatus => Turn - _viewChangedTurn > SteadyTurns || agreement.IsShared || agreement.IsAgreed;

    /// <summary>Once agreed, what there is to relay is only heartbeats and finished tasks, which can wait to share a frame.</summary>
    public bool MayDeferRelaying
    {
        get
        {
            bool publishedLately = Turn - _publishedTurn < _mostBeaconTurns / 2;
            return agreement.IsAgreed && publishedLately && !agreement.DiffersFromThoseHeardSince(_spokeTurn);
        }
    }

    /// <param name="releaseAfterMilliseconds">Beacons must come often enough that a live member never seems lost.</param>
    public void Begin(long nowMilliseconds, long releaseAfterMilliseconds)
    {
        Turn = _spokeTurn = _publishedTurn = _viewChangedTurn = _progressTurn = _stallTurn = 0;
        _beaconTurns = FirstBeaconTurns;
        _stallTurns = FirstStallTurns;
        HasShownStatus = false;
        _mostBeaconTurns = (int)Math.Clamp(releaseAfterMilliseconds / outbox.TurnMilliseconds / BeaconsPerRelease, FirstBeaconTurns, MostBeaconTurns);
        NextTurnMilliseconds = nowMilliseconds + (long)(outbox.UnsharedTurnMilliseconds * random.NextDouble());
    }

    public void StartTurn(long nowMilliseconds)
    {
        Turn++;
        ScheduleTurn(nowMilliseconds);
    }

    /// <summary>The view has changed or gained a witness.</summary>
    public void NoteProgress(uint digest)
    {
        _progressTurn = Turn;
        _witnessesGrew = true;
        if (digest != _digest)
        {
            _digest = digest;
            _viewChangedTurn = Turn;
            HasShownStatus = false;
            _stallTurns = FirstStallTurns;
        }
    }

    /// <summary>A long snapshot or a plan is on its way, so this turn is no sign of a stall.</summary>
    public void NoteTransfer() => _progressTurn = Math.Min(Turn, _progressTurn + 1);

    public void NotePublished()
    {
        _publishedTurn = Turn;

        // The first beacon comes soon, to show anyone who missed the last frame that it did.
        _beaconTurns = agreement.IsAgreed ? Math.Max(FirstBeaconTurns, _mostBeaconTurns / 2) : FirstBeaconTurns;
    }

    /// <summary>True, ever more rarely, while nothing moves toward agreement.</summary>
    public bool TakeStall()
    {
        long stillTurns = Turn - Math.Max(_progressTurn, _stallTurn);
        if (!agreement.LacksMemberInReach)
        {
            // The wait starts afresh when the orbits next bring one.
            _stallTurn = Turn;
            return false;
        }

        if (stillTurns < _stallTurns || agreement.IsAgreed)
        {
            return false;
        }

        _stallTurn = Turn;
        _stallTurns = Math.Min(MostStallTurns, 2 * _stallTurns);
        return true;
    }

    /// <summary>Whether to speak though there are no changes to send.</summary>
    public bool ShouldSpeak()
    {
        if (HasWants() || HasStatusNews())
        {
            return true;
        }

        long silentTurns = Turn - _spokeTurn;
        if (silentTurns >= _beaconTurns)
        {
            _beaconTurns = Math.Min(_mostBeaconTurns, 2 * _beaconTurns);
            return true;
        }

        long heardSince = agreement.IsAgreed ? _spokeTurn : AskSinceTurn;
        return silentTurns >= NudgeTurns && agreement.DiffersFromThoseHeardSince(heardSince);
    }

    public void NoteSpoke(long nowMilliseconds, bool withStatus)
    {
        _spokeTurn = Turn;
        if (withStatus)
        {
            HasShownStatus = true;
            _witnessesGrew = false;
        }

        ScheduleTurn(nowMilliseconds);
    }

    private void ScheduleTurn(long nowMilliseconds) =>
        NextTurnMilliseconds = outbox.HasSlots
            ? outbox.NextSlotMilliseconds(nowMilliseconds + (long)outbox.UnsharedTurnMilliseconds) - SlotLeadMilliseconds
            : nowMilliseconds + (long)(outbox.UnsharedTurnMilliseconds * random.Between(0.75, 1.25));

    private bool HasStatusNews()
    {
        if (!ShowsStatus)
        {
            return false;
        }

        long heardSince = _witnessesGrew ? SilentSinceTurn : _spokeTurn;
        return !HasShownStatus || agreement.HasNewsForThoseHeardSince(heardSince);
    }

    private bool HasWants()
    {
        foreach (Mirror mirror in neighbours.Mirrors)
        {
            if (!mirror.Missing.IsEmpty && mirror.HeardTurn >= AskSinceTurn)
            {
                return true;
            }
        }

        return false;
    }
}
