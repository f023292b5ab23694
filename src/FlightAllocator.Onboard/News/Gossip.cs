using FlightAllocator.Core;
using FlightAllocator.Core.Visibility;
using FlightAllocator.Onboard.Consensus;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Protocol.News;

namespace FlightAllocator.Onboard.News;

/// <summary>
/// Carries the logs over the air, and decides whether there is anything to say. Urgent notices are passed on at once, and the rest
/// ride on the next beacon. A digest in every frame shows who differs. Those swap their places in the logs, and send what the other lacks.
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
    Disputes disputes,
    Agreement agreement,
    ContactForecast forecast,
    Outbox outbox,
    NewsCadence cadence)
{
    /// <summary>The digest in each neighbour's latest frame.</summary>
    private readonly int[] _heardDigests = new int[limits.Satellites];
    private int _self;
    private long _spokeMilliseconds;

    /// <summary>A digest that a neighbour has shown since it last spoke, and that it never had.</summary>
    private int? _unexplainedDigest;

    /// <summary>The view as it was when it last spoke. While that keeps changing, witnesses of it are not worth their bytes.</summary>
    private uint _spokenView;
    private uint? _firstView;

    /// <summary>It has held the very notices that a neighbour holds.</summary>
    public bool HasCaughtUp { get; private set; }

    public void Begin(int self, uint planId, long nowMilliseconds, long releaseAfterMilliseconds)
    {
        _self = self;
        _spokeMilliseconds = nowMilliseconds;
        _unexplainedDigest = null;
        _firstView = null;
        disputes.Begin();
        added.Begin(nowMilliseconds);
        HasCaughtUp = false;
        cadence.Begin(nowMilliseconds, releaseAfterMilliseconds);
        composer.Begin(planId);
    }

    /// <summary>Takes in another member's frame, which is in range.</summary>
    public void Receive(int sender, in NewsFrame frame, long nowMilliseconds)
    {
        cadence.NoteTime(nowMilliseconds);
        bool isNewcomer = !neighbours.Hears(sender);
        neighbours.Hear(sender, cadence.TurnAt(nowMilliseconds)).ApplyStatus(frame.Status, logs.Members);
        _heardDigests[sender] = frame.Digest;
        TakeRuns(frame.Runs);
        TakePlaces(frame.Places);
        added.Hear(frame, nowMilliseconds, cadence.ForgetMilliseconds);
        if (!frame.Runs.IsEmpty && backlog.FindDuties().PassOnUrgent)
        {
            ReplySoon(nowMilliseconds);
        }

        if (frame.Digest == logs.Digest)
        {
            HasCaughtUp = true;
            return;
        }

        if (isNewcomer)
        {
            cadence.NoteDifferingNewcomer(nowMilliseconds);
        }

        if (frame.Places.IsEmpty && !backlog.TryCatchUp(frame.Digest))
        {
            _unexplainedDigest = frame.Digest;
        }

        if (!frame.Places.IsEmpty || added.LacksAny || cadence.IsEager(nowMilliseconds))
        {
            ReplySoon(nowMilliseconds);
        }
    }

    /// <summary>Sends a frame if one is due and the air is clear. Returns when to come again.</summary>
    /// <param name="nowSeconds">From the plan's start; 0 if the clock is not trusted.</param>
    public long Cycle(long nowMilliseconds, double nowSeconds)
    {
        cadence.NoteTime(nowMilliseconds);
        desk.HasAirtime = cadence.HasAirtimeToSpare;
        if (!composer.IsSpeaking)
        {
            if (own.FindUrgency() == Urgency.AtOnce || HasWitnessNews())
            {
                ReplySoon(nowMilliseconds);
            }

            long due = Math.Min(cadence.ReplyMilliseconds ?? long.MaxValue, BeaconDueMilliseconds(nowMilliseconds));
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
            cadence.NoteSent(composer.SendFrame());
        }

        return Math.Max(nowMilliseconds + 1, outbox.ClearMilliseconds(nowMilliseconds));
    }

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

    private void ReplySoon(long nowMilliseconds) => cadence.ReplySoon(nowMilliseconds, neighbours.HeardCount);

    /// <summary>The first view is worth agreeing on quickly: that tells the ground that every member has the plan.</summary>
    private bool HasWitnessNews()
    {
        _firstView ??= agreement.Digest;
        return _firstView == agreement.Digest && agreement.HasNewsForThoseHeardSince(cadence.TurnAt(_spokeMilliseconds) + 1);
    }

    private long BeaconDueMilliseconds(long nowMilliseconds)
    {
        bool isSkipped = nowMilliseconds >= cadence.BeaconMilliseconds(isIdle: false) && IsIdle();
        return cadence.BeaconMilliseconds(isSkipped);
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

        bool hasWitnessesToTell = agreement.HasNewsForThoseHeardSince(cadence.TurnAt(_spokeMilliseconds));
        return neighbours.HeardCount == 0 || (own.FindUrgency() == Urgency.None && !hasWitnessesToTell);
    }

    /// <summary>Starts to speak, unless others have said it all meanwhile.</summary>
    private void Consider(long nowMilliseconds, double nowSeconds)
    {
        cadence.EndReply();
        neighbours.ForgetThoseSilentSince(cadence.TurnAt(nowMilliseconds - cadence.ForgetMilliseconds));
        disputes.Settle(IsViewDisputed() ? agreement.Digest : null, nowMilliseconds);
        Duties duties = backlog.FindDuties();
        bool isBeaconDue = nowMilliseconds >= BeaconDueMilliseconds(nowMilliseconds);
        bool isEager = cadence.IsEager(nowMilliseconds);
        bool lacksAlert = added.LacksAny;
        bool compares = lacksAlert || (IsAnyDigestUnexplained() && (isEager || cadence.HasAirtimeToSpare));
        bool asks = duties.Ask && (isEager || cadence.HasAirtimeLeft);
        bool hasUrgent = own.FindUrgency() == Urgency.AtOnce || duties.PassOnUrgent;

        // Explaining a digest, above, may have shown what its sender is owed.
        bool answers = backlog.FindDuties().Answer;
        bool hasQuestion = compares || asks;
        bool hasNews = hasUrgent || answers || HasWitnessNews();
        if (!isBeaconDue && !hasQuestion && !hasNews)
        {
            return;
        }

        own.Write(nowSeconds);
        composer.Start(withAllPlaces: compares, withStatus: agreement.Digest == _spokenView || agreement.Digest == _firstView);
        _spokenView = agreement.Digest;
        _spokeMilliseconds = nowMilliseconds;
        _unexplainedDigest = null;
        backlog.NoteAsked();
        cadence.NoteSpoke(nowMilliseconds, wasUrgent: hasUrgent || lacksAlert);
    }

    private bool IsViewDisputed()
    {
        foreach (Mirror neighbour in neighbours.Mirrors)
        {
            bool hasSameLogs = neighbours.Hears(neighbour.Member) && _heardDigests[neighbour.Member] == logs.Digest;
            if (hasSameLogs && neighbour.StatusDigest is { } theirs && theirs != agreement.Digest)
            {
                return own.FindUrgency() == Urgency.None;
            }
        }

        return false;
    }

    /// <summary>What has come in since may have explained it.</summary>
    private bool IsAnyDigestUnexplained() => _unexplainedDigest is { } digest && digest != logs.Digest && !backlog.TryCatchUp(digest);
}
