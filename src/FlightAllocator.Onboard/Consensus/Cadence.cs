using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;

namespace FlightAllocator.Onboard.Consensus;

/// <summary>
/// Decides when a satellite speaks. Time is counted in turns, whose length follows the air rate. With nothing to
/// say it sends beacons, ever more rarely while its neighbours agree with it, as in Trickle (RFC 6206).
/// </summary>
internal sealed class Cadence(Outbox outbox, SeededRandom random, Agreement agreement, Neighbourhood neighbours)
{
    private const double MinTurnMilliseconds = 50;

    /// <summary>On a shared channel a turn starts this long before the slot, to have its bids ready.</summary>
    private const int SlotLeadMilliseconds = 30;
    private const int MaxBeaconTurns = 32;

    /// <summary>Ten beacons in a row are seldom all lost.</summary>
    private const int SilenceTurns = 10 * MaxBeaconTurns;

    /// <summary>A neighbour that has not answered for this long may be out of range, and is not asked again until it is heard.</summary>
    private const int AskTurns = 12;
    private const int MaxStallTurns = 768;

    private long _spokeTurn;
    private long _viewChangedTurn;
    private long _progressTurn;
    private int _beaconTurns;
    private int _stallTurns;
    private uint _digest;
    private bool _statusShown;
    private bool _witnessesGrew;

    public long Turn { get; private set; }

    public long NextTurnMilliseconds { get; private set; }

    public long SilentSinceTurn => Turn - SilenceTurns;

    public long AskSinceTurn => Turn - AskTurns;

    /// <summary>Enough turns have passed to know who hears whom.</summary>
    public bool HasMetNeighbours => Turn > Tuning.Discovery;

    /// <summary>The view seems final. Before that, a status would be out of date before it helped.</summary>
    public bool ShowsStatus => Turn - _viewChangedTurn > Tuning.Quiet || agreement.IsShared;

    private double TurnMilliseconds => Math.Max(MinTurnMilliseconds, Tuning.TurnBytes * outbox.MillisecondsPerByte);

    public void Begin(long nowMilliseconds)
    {
        (Turn, _spokeTurn, _viewChangedTurn, _progressTurn) = (0, 0, 0, 0);
        (_beaconTurns, _stallTurns, _statusShown) = (Tuning.FirstBeacon, Tuning.Stall, false);
        NextTurnMilliseconds = nowMilliseconds + (long)(TurnMilliseconds * random.NextDouble());
    }

    public void StartTurn(long nowMilliseconds)
    {
        Turn++;
        ScheduleTurn(nowMilliseconds);
    }

    /// <summary>The view has changed or gained a witness.</summary>
    public void NoteProgress(uint digest)
    {
        (_progressTurn, _witnessesGrew) = (Turn, true);
        if (digest != _digest)
        {
            (_digest, _viewChangedTurn, _statusShown, _stallTurns) = (digest, Turn, false, Tuning.Stall);
        }
    }

    /// <summary>A neighbour is part-way through a long snapshot, so quiet is no sign of a stall.</summary>
    public void NoteTransfer() => _progressTurn = Math.Max(_progressTurn, Math.Min(Turn, _progressTurn + 1));

    /// <summary>True, ever more rarely, while nothing moves toward agreement.</summary>
    public bool TakeStall()
    {
        if (Turn - _progressTurn < _stallTurns || agreement.IsAgreed || !agreement.LacksKnownMember)
        {
            return false;
        }

        (_progressTurn, _stallTurns) = (Turn, Math.Min(MaxStallTurns, 2 * _stallTurns));
        return true;
    }

    public bool ShouldSpeak(bool hasChanges)
    {
        if (hasChanges)
        {
            // The first beacon comes soon, to show anyone who missed the last frame that it did.
            _beaconTurns = Tuning.FirstBeacon;
            return true;
        }

        if (HasWants() || HasStatusNews())
        {
            return true;
        }

        long silentTurns = Turn - _spokeTurn;
        if (silentTurns >= _beaconTurns)
        {
            _beaconTurns = Math.Min(MaxBeaconTurns, 2 * _beaconTurns);
            return true;
        }

        return silentTurns >= Tuning.Nudge && agreement.DiffersFromThoseHeardSince(agreement.IsAgreed ? _spokeTurn : AskSinceTurn);
    }

    public void NoteSpoke(long nowMilliseconds, bool withStatus)
    {
        (_spokeTurn, _statusShown, _witnessesGrew) = (Turn, _statusShown || withStatus, _witnessesGrew && !withStatus);
        ScheduleTurn(nowMilliseconds);
    }

    private void ScheduleTurn(long nowMilliseconds) =>
        NextTurnMilliseconds = outbox.Slots is null
            ? nowMilliseconds + (long)(TurnMilliseconds * random.Between(0.75, 1.25))
            : outbox.NextSlotMilliseconds(nowMilliseconds + (long)TurnMilliseconds) - SlotLeadMilliseconds;

    private bool HasStatusNews() =>
        ShowsStatus && (!_statusShown || agreement.HasNewsForThoseHeardSince(_witnessesGrew ? SilentSinceTurn : _spokeTurn));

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
