using FlightAllocator.Core;
using FlightAllocator.Onboard.Links;

namespace FlightAllocator.Onboard.News;

/// <summary>The timers of the gossip: when a beacon or a reply is due, and how freely the allowance lets it compare.</summary>
internal sealed class NewsCadence(Outbox outbox, SeededRandom random, double clockRate)
{
    private const int BeaconTurns = 60;

    /// <summary>However slow the radio, a short meeting must not pass unnoticed.</summary>
    private const double MostBeaconSeconds = 30;

    /// <summary>The fewest beacons in the time after which a silent member is released.</summary>
    private const int BeaconsPerRelease = 48;

    /// <summary>Beacons are so many times rarer when nobody is known or foretold to lack anything. They do not stop, since the forecast may be wrong.</summary>
    private const int IdleFactor = 3;

    private const int ForgetBeacons = 10;

    /// <summary>After urgent news or a new meeting, beacons follow this closely, to show up a lost frame.</summary>
    private const int FollowUpTurns = 8;
    private const int EagerTurns = 24;

    /// <summary>The shares of the allowance below which a neighbour's difference, and then a newcomer's, is let be.</summary>
    private const double ShareToCompare = 0.5;
    private const double ShareToMeet = 0.15;

    /// <summary>Whatever the allowance, it compares with a newcomer if it has met none for so many beacons. Otherwise groups could meet and learn nothing.</summary>
    private const int FreeMeetingBeacons = 20;

    private readonly Allowance _allowance = new(outbox);
    private long _beaconMilliseconds;
    private long _nextBeaconMilliseconds;
    private long _idleBeaconMilliseconds;
    private long _eagerUntilMilliseconds;
    private long _nextFreeMeetingMilliseconds;

    public long? ReplyMilliseconds { get; private set; }

    /// <summary>A neighbour that has not been heard for this long is met anew.</summary>
    public long ForgetMilliseconds => ForgetBeacons * _beaconMilliseconds;

    public bool HasAirtimeToSpare => _allowance.ShareLeft > ShareToCompare;

    public bool HasAirtimeLeft => _allowance.ShareLeft > ShareToMeet;

    private double TurnMilliseconds => outbox.UnsharedTurnMilliseconds;

    public void Begin(long nowMilliseconds, long releaseAfterMilliseconds)
    {
        double longest = Math.Min(MostBeaconSeconds * 1000 / clockRate, releaseAfterMilliseconds / (double)BeaconsPerRelease);
        _beaconMilliseconds = (long)Math.Max(2 * outbox.TurnMilliseconds, Math.Min(BeaconTurns * TurnMilliseconds, longest));
        _nextBeaconMilliseconds = nowMilliseconds + (long)(FollowUpTurns * TurnMilliseconds * random.NextDouble());
        _idleBeaconMilliseconds = _nextBeaconMilliseconds;
        _eagerUntilMilliseconds = nowMilliseconds;
        _nextFreeMeetingMilliseconds = nowMilliseconds;
        ReplyMilliseconds = null;
        _allowance.Begin(nowMilliseconds);
    }

    public long TurnAt(long milliseconds) => (long)(milliseconds / TurnMilliseconds);

    public void NoteTime(long nowMilliseconds) => _allowance.Refill(nowMilliseconds);

    public void NoteSent(int payloadBytes) => _allowance.Spend(payloadBytes);

    public long BeaconMilliseconds(bool isIdle) => isIdle ? _idleBeaconMilliseconds : _nextBeaconMilliseconds;

    /// <summary>Any difference is to be mended at once.</summary>
    public bool IsEager(long nowMilliseconds) => nowMilliseconds < _eagerUntilMilliseconds;

    public void NoteDifferingNewcomer(long nowMilliseconds)
    {
        if (HasAirtimeLeft || nowMilliseconds >= _nextFreeMeetingMilliseconds)
        {
            _nextFreeMeetingMilliseconds = nowMilliseconds + (FreeMeetingBeacons * _beaconMilliseconds);
            BeEager(nowMilliseconds);
        }
    }

    /// <summary>In a crowd it waits longer, so that one who speaks first can spare the others.</summary>
    public void ReplySoon(long nowMilliseconds, int neighbours) =>
        ReplyMilliseconds ??= nowMilliseconds + (long)(TurnMilliseconds * random.Between(0.75, 1.25 + (neighbours / 2.0)));

    public void EndReply() => ReplyMilliseconds = null;

    public void NoteSpoke(long nowMilliseconds, bool wasUrgent)
    {
        if (wasUrgent && HasAirtimeLeft)
        {
            BeEager(nowMilliseconds);
        }

        double thrift = Math.Clamp(ShareToCompare / _allowance.ShareLeft, 1, IdleFactor);
        bool followsUp = IsEager(nowMilliseconds) && HasAirtimeLeft;
        double wait = followsUp ? Math.Min(_beaconMilliseconds, FollowUpTurns * TurnMilliseconds) : thrift * _beaconMilliseconds;
        double jitter = random.Between(0.75, 1.25);
        _nextBeaconMilliseconds = nowMilliseconds + (long)(jitter * wait);
        _idleBeaconMilliseconds = nowMilliseconds + (long)(jitter * IdleFactor * _beaconMilliseconds);
    }

    private void BeEager(long nowMilliseconds) => _eagerUntilMilliseconds = nowMilliseconds + (long)(EagerTurns * outbox.TurnMilliseconds);
}
