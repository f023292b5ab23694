using FlightAllocator.Core;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// Carries the logs over the air, and decides when to speak. Urgent notices are passed on at once, and the rest ride on the next
/// beacon. A digest in every frame shows who differs. Those then swap their places in the logs, and send what the other lacks.
/// </summary>
internal sealed class Gossip(
    Limits limits,
    NewsLogs logs,
    Newsdesk desk,
    Backlog backlog,
    OwnNotices own,
    NewsComposer composer,
    Neighbourhood neighbours,
    AddedTaskCheck added,
    Agreement agreement,
    ContactForecast forecast,
    Outbox outbox,
    SeededRandom random,
    double clockRate)
{
    private const int BeaconTurns = 60;

    /// <summary>However slow the radio, a short meeting must not pass unnoticed.</summary>
    private const double MostBeaconSeconds = 30;

    /// <summary>The fewest beacons in the time after which a silent member is released.</summary>
    private const int BeaconsPerRelease = 48;

    /// <summary>Beacons are so many times rarer when nobody is known or foretold to lack anything. They do not stop, since the forecast may be wrong.</summary>
    private const int IdleFactor = 3;

    /// <summary>A neighbour that has not been heard for so many beacons is met anew.</summary>
    private const int ForgetBeacons = 10;

    /// <summary>After urgent news or a new meeting, a beacon follows this soon, to show up a lost frame.</summary>
    private const int FollowUpTurns = 8;

    /// <summary>For this long after that, any difference is mended at once.</summary>
    private const int EagerTurns = 24;

    /// <summary>The shares of the allowance below which a neighbour's difference, and then a newcomer's, is let be.</summary>
    private const double ShareToCompare = 0.5;
    private const double ShareToMeet = 0.15;

    /// <summary>Whatever the allowance, it compares with a newcomer if it has met none for so many beacons. Otherwise groups could meet and learn nothing.</summary>
    private const int FreeMeetingBeacons = 20;

    private readonly Allowance _allowance = new(outbox);

    /// <summary>The digest in each neighbour's latest frame.</summary>
    private readonly int[] _heardDigests = new int[limits.Satellites];
    private int _self;
    private long _beaconMilliseconds;
    private long _spokeMilliseconds;
    private long _nextBeaconMilliseconds;
    private long _idleBeaconMilliseconds;
    private long _eagerUntilMilliseconds;
    private long _nextFreeMeetingMilliseconds;
    private long? _replyMilliseconds;

    /// <summary>A digest that a neighbour has shown since it last spoke, and that it never had.</summary>
    private int? _unexplainedDigest;

    /// <summary>The view as it was when it last spoke. While that keeps changing, witnesses of it are not worth their bytes.</summary>
    private uint _spokenView;
    private uint? _firstView;

    /// <summary>It has held the very notices that a neighbour holds.</summary>
    public bool HasCaughtUp { get; private set; }

    private double TurnMilliseconds => outbox.UnsharedTurnMilliseconds;

    public void Begin(int self, uint planId, long nowMilliseconds, long releaseAfterMilliseconds)
    {
        _self = self;
        double longest = Math.Min(MostBeaconSeconds * 1000 / clockRate, releaseAfterMilliseconds / (double)BeaconsPerRelease);
        _beaconMilliseconds = (long)Math.Max(2 * outbox.TurnMilliseconds, Math.Min(BeaconTurns * TurnMilliseconds, longest));
        _nextBeaconMilliseconds = nowMilliseconds + (long)(FollowUpTurns * TurnMilliseconds * random.NextDouble());
        _idleBeaconMilliseconds = _nextBeaconMilliseconds;
        _spokeMilliseconds = nowMilliseconds;
        _eagerUntilMilliseconds = nowMilliseconds;
        _nextFreeMeetingMilliseconds = nowMilliseconds;
        _replyMilliseconds = null;
        _unexplainedDigest = null;
        _firstView = null;
        added.Begin(nowMilliseconds);
        HasCaughtUp = false;
        _allowance.Begin(nowMilliseconds);
        composer.Begin(planId);
    }

    /// <summary>Takes in another member's frame, which is in range.</summary>
    public void Receive(int sender, in NewsFrame frame, long nowMilliseconds)
    {
        bool isNewcomer = !neighbours.Hears(sender);
        neighbours.Hear(sender, TurnAt(nowMilliseconds)).ApplyStatus(frame.Status, logs.Members);
        _heardDigests[sender] = frame.Digest;
        TakeRuns(frame.Runs);
        TakePlaces(frame.Places);
        added.Hear(frame, nowMilliseconds, ForgetBeacons * _beaconMilliseconds);
        if (!frame.Runs.IsEmpty && backlog.FindDuties().PassOnUrgent)
        {
            ReplySoon(nowMilliseconds);
        }

        if (frame.Digest == logs.Digest)
        {
            HasCaughtUp = true;
            return;
        }

        _allowance.Refill(nowMilliseconds);
        bool isWorthMeeting = isNewcomer && (_allowance.ShareLeft > ShareToMeet || nowMilliseconds >= _nextFreeMeetingMilliseconds);
        if (isWorthMeeting)
        {
            _nextFreeMeetingMilliseconds = nowMilliseconds + (FreeMeetingBeacons * _beaconMilliseconds);
            BeEager(nowMilliseconds);
        }

        if (frame.Places.IsEmpty && !backlog.TryCatchUp(frame.Digest))
        {
            _unexplainedDigest = frame.Digest;
        }

        if (!frame.Places.IsEmpty || added.LacksAny || IsEager(nowMilliseconds))
        {
            ReplySoon(nowMilliseconds);
        }
    }

    /// <summary>Sends a frame if one is due and the air is clear. Returns when to come again.</summary>
    /// <param name="nowSeconds">From the plan's start; 0 if the clock is not trusted.</param>
    public long Cycle(long nowMilliseconds, double nowSeconds)
    {
        _allowance.Refill(nowMilliseconds);
        desk.HasAirtime = _allowance.ShareLeft > ShareToCompare;
        if (!composer.IsSpeaking)
        {
            if (own.FindUrgency() == Urgency.AtOnce || HasWitnessNews())
            {
                ReplySoon(nowMilliseconds);
            }

            long due = Math.Min(_replyMilliseconds ?? long.MaxValue, BeaconDueMilliseconds(nowMilliseconds));
            if (nowMilliseconds < due)
            {
                return due;
            }

            if (outbox.IsClear(nowMilliseconds))
            {
                Consider(nowMilliseconds, nowSeconds);
            }
        }

        if (composer.IsSpeaking && outbox.IsClear(nowMilliseconds))
        {
            _allowance.Spend(composer.SendFrame());
        }

        return Math.Max(nowMilliseconds + 1, outbox.ClearMilliseconds(nowMilliseconds));
    }

    private long TurnAt(long milliseconds) => (long)(milliseconds / TurnMilliseconds);

    private void TakeRuns(ReadOnlySpan<byte> bytes)
    {
        var runs = new RunReader(bytes, logs.Members);
        while (runs.TryRead(out int member, out LogPlace place, out Notice notice))
        {
            if (member == _self)
            {
                own.HearOwnLog(place with { Count = place.Count + 1 });
            }
            else
            {
                desk.Hear(member, place, notice);
            }

            backlog.NoteOverheard(member, place);
        }
    }

    private void TakePlaces(ReadOnlySpan<byte> bytes)
    {
        var places = new PlaceReader(bytes, logs.Members);
        while (places.TryRead(out int member, out LogPlace place))
        {
            if (member == _self)
            {
                own.HearOwnLog(place);
            }

            backlog.NotePlace(member, place);
        }
    }

    private void BeEager(long nowMilliseconds) => _eagerUntilMilliseconds = nowMilliseconds + (long)(EagerTurns * outbox.TurnMilliseconds);

    private bool IsEager(long nowMilliseconds) => nowMilliseconds < _eagerUntilMilliseconds;

    /// <summary>In a crowd it waits longer, so that one who speaks first can spare the others.</summary>
    private void ReplySoon(long nowMilliseconds) =>
        _replyMilliseconds ??= nowMilliseconds + (long)(TurnMilliseconds * random.Between(0.75, 1.25 + (neighbours.HeardCount / 2.0)));

    /// <summary>The first view is worth agreeing on quickly: that tells the ground that every member has the plan.</summary>
    private bool HasWitnessNews()
    {
        _firstView ??= agreement.Digest;
        return _firstView == agreement.Digest && agreement.HasNewsForThoseHeardSince(TurnAt(_spokeMilliseconds) + 1);
    }

    private long BeaconDueMilliseconds(long nowMilliseconds)
    {
        bool isSkipped = nowMilliseconds >= _nextBeaconMilliseconds && IsIdle();
        return isSkipped ? _idleBeaconMilliseconds : _nextBeaconMilliseconds;
    }

    /// <summary>It has met all whom the orbits put in range, and each neighbour holds what it holds.</summary>
    private bool IsIdle()
    {
        foreach (int member in forecast.InRange)
        {
            if (!neighbours.Hears(member))
            {
                return false;
            }
        }

        foreach (Mirror neighbour in neighbours.Mirrors)
        {
            if (neighbours.Hears(neighbour.Member) && _heardDigests[neighbour.Member] != logs.Digest)
            {
                return false;
            }
        }

        bool hasWitnessesToTell = agreement.HasNewsForThoseHeardSince(TurnAt(_spokeMilliseconds));
        return neighbours.HeardCount == 0 || (own.FindUrgency() == Urgency.None && !hasWitnessesToTell);
    }

    /// <summary>Starts to speak, unless others have said it all meanwhile.</summary>
    private void Consider(long nowMilliseconds, double nowSeconds)
    {
        _replyMilliseconds = null;
        neighbours.ForgetThoseSilentSince(TurnAt(nowMilliseconds - (ForgetBeacons * _beaconMilliseconds)));
        Duties duties = backlog.FindDuties();
        bool isBeaconDue = nowMilliseconds >= BeaconDueMilliseconds(nowMilliseconds);
        bool isEager = IsEager(nowMilliseconds);
        bool lacksAlert = added.LacksAny;
        bool compares = lacksAlert || (IsAnyDigestUnexplained() && (isEager || _allowance.ShareLeft > ShareToCompare));
        bool asks = duties.Ask && (isEager || _allowance.ShareLeft > ShareToMeet);
        bool hasUrgent = own.FindUrgency() == Urgency.AtOnce || duties.PassOnUrgent;
        bool answers = backlog.FindDuties().Answer;
        if (!(isBeaconDue || compares || asks || hasUrgent || answers || HasWitnessNews()))
        {
            return;
        }

        own.Write(nowSeconds);
        composer.Start(withAllPlaces: compares, withStatus: agreement.Digest == _spokenView || agreement.Digest == _firstView);
        _spokenView = agreement.Digest;
        _spokeMilliseconds = nowMilliseconds;
        _unexplainedDigest = null;
        backlog.NoteAsked();
        if ((hasUrgent || lacksAlert) && _allowance.ShareLeft > ShareToMeet)
        {
            BeEager(nowMilliseconds);
        }

        ScheduleBeacon(nowMilliseconds, followsUp: hasUrgent || isEager);
    }

    /// <summary>What has come in since may have explained it.</summary>
    private bool IsAnyDigestUnexplained() => _unexplainedDigest is { } digest && digest != logs.Digest && !backlog.TryCatchUp(digest);

    private void ScheduleBeacon(long nowMilliseconds, bool followsUp)
    {
        double thrift = Math.Clamp(ShareToCompare / _allowance.ShareLeft, 1, IdleFactor);
        bool isFollowUpAfforded = followsUp && _allowance.ShareLeft > ShareToMeet;
        double wait = isFollowUpAfforded ? Math.Min(_beaconMilliseconds, FollowUpTurns * TurnMilliseconds) : thrift * _beaconMilliseconds;
        double jitter = random.Between(0.75, 1.25);
        _nextBeaconMilliseconds = nowMilliseconds + (long)(jitter * wait);
        _idleBeaconMilliseconds = nowMilliseconds + (long)(jitter * IdleFactor * _beaconMilliseconds);
    }
}
