using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard.Consensus;

namespace FlightAllocator.Onboard.Flight;

/// <summary>Tells what has happened to the present stage, and moves the bidder on as <see cref="StageTable"/> says. No commitment waits for it.</summary>
internal sealed class StageController(Bidder bidder, Exchange exchange, Agreement agreement, AddedTasks added, BidMargin margin, TrustedClock clock)
{
    /// <summary>Rounds of refinement in a row that move no task, after which the next is the last.</summary>
    private const int MostIdleRounds = 4;
    private const int RoundsInHand = 5;

    private readonly View _view = bidder.View;
    private readonly Knowledge _knowledge = bidder.Knowledge;
    private long _stageStartUnixMilliseconds;

    /// <summary>The agreed view whose open claims were last made firm.</summary>
    private uint? _firmedDigest;
    private long? _awaitsRoomSinceUnixMilliseconds;
    private uint _ownersLastRound;
    private int _idleRounds;

    /// <summary>There is a stage to enter or a claim to make firm, and that should not wait for a timer.</summary>
    public bool HasWork => FindEvent() != StageEvent.None || MustFirmUp;

    private bool MustFirmUp => bidder.Stage == Stage.Firm && agreement.IsAgreed && _firmedDigest != agreement.Digest;

    private bool HasNoTaskMoved => _view.OwnerDigest == _ownersLastRound;

    public void Begin()
    {
        _firmedDigest = null;
        _awaitsRoomSinceUnixMilliseconds = null;
        _idleRounds = 0;
        _stageStartUnixMilliseconds = clock.UnixMilliseconds;
        margin.StartStage();
    }

    public void Cycle(ref WorkBudget budget)
    {
        Invariant.Require(!bidder.IsBusy);
        bool agreed = agreement.IsAgreed;
        if (MustFirmUp)
        {
            _firmedDigest = agreement.Digest;
            bidder.FirmUp();
        }

        MakeRoomIfWon(agreed);
        Follow(FindEvent(), ref budget);
        if (agreed)
        {
            bidder.ForgetReserved();
        }

        margin.StayAhead();
        TakeInAddedTasks(ref budget);
    }

    /// <summary>Makes an agreed auction's schedules firm now, without waiting for the plan to begin.</summary>
    public void FirmUpIfAgreed(ref WorkBudget budget)
    {
        if (bidder.Stage == Stage.Auction && agreement.IsAgreed)
        {
            Follow(StageEvent.AgreedInHaste, ref budget);
        }
    }

    /// <summary>Added tasks are bid for only once the schedules are firm.</summary>
    public void TakeInAddedTasks(ref WorkBudget budget)
    {
        if (bidder.Stage == Stage.Firm)
        {
            TakeIn(ref budget);
        }
    }

    /// <summary>Those that come with the plan's beginning are there in time for its auction.</summary>
    public void TakeInCarriedTasks()
    {
        WorkBudget unlimited = WorkBudget.Unlimited;
        TakeIn(ref unlimited);
    }

    private void TakeIn(ref WorkBudget budget)
    {
        while (!budget.IsSpent && added.TryTakeWaiting(out int task))
        {
            bidder.AddTask(task, added.Find(task).GetValueOrDefault(), ref budget);
            for (int twin = added.NextTwinOf(task, from: 0); twin >= 0; twin = added.NextTwinOf(task, twin + 1))
            {
                // The same task, added through two satellites, is observed once.
                bidder.CloseDuplicate(Math.Max(task, twin));
            }
        }
    }

    /// <summary>A bid has won when all agree to it, or when it has stood for long enough to have been answered.</summary>
    private void MakeRoomIfWon(bool agreed)
    {
        if (!bidder.AwaitsRoom)
        {
            return;
        }

        _awaitsRoomSinceUnixMilliseconds ??= clock.UnixMilliseconds;
        double stoodSeconds = Math.Abs(clock.SecondsSince(_awaitsRoomSinceUnixMilliseconds.Value));
        if (agreed || stoodSeconds >= margin.MarginSeconds / 2)
        {
            _awaitsRoomSinceUnixMilliseconds = null;
            bidder.MakeRoom();
        }
    }

    private StageEvent FindEvent()
    {
        if (bidder.Stage == Stage.Firm)
        {
            return StageEvent.None;
        }

        if (exchange.IsBehind)
        {
            StageCode heard = exchange.HeardStageCode;
            bool endsThisAuction = heard == bidder.StageCode.NextRound && VouchesFor(heard);
            return heard.IsFirstRound && !endsThisAuction ? StageEvent.HeardDoubtfulRound : StageEvent.HeardLaterStage;
        }

        if (agreement.IsAgreed)
        {
            return EventOfAgreement();
        }

        return margin.IsStageOverdue ? StageEvent.Overdue : StageEvent.None;
    }

    private StageEvent EventOfAgreement()
    {
        if (!_knowledge.Header.Refine)
        {
            return margin.IsPlanUnderWay || added.Count > 0 ? StageEvent.AgreedInHaste : StageEvent.None;
        }

        if (bidder.StageCode.IsLastRound)
        {
            return StageEvent.LastRoundAgreed;
        }

        bool isIdle = HasNoTaskMoved && _idleRounds + 1 >= MostIdleRounds;
        bool mustHurry = isIdle || added.Count > 0 || IsTooSlowToRefine();
        return mustHurry ? StageEvent.AgreedInHaste : StageEvent.AgreedWithTimeInHand;
    }

    private void Follow(StageEvent happened, ref WorkBudget budget)
    {
        if (StageTable.After(bidder.StageCode, happened, exchange.HeardStageCode) is not { } next)
        {
            return;
        }

        // A round must not be concluded without every member: two sides could count one gain.
        bool agreed = happened switch
        {
            StageEvent.HeardLaterStage => VouchesFor(next),
            StageEvent.HeardDoubtfulRound or StageEvent.Overdue => false,
            _ => true,
        };
        _idleRounds = HasNoTaskMoved ? _idleRounds + 1 : 0;
        _ownersLastRound = _view.OwnerDigest;
        bidder.Enter(next, agreed, keep: agreed || agreement.HasMet || happened == StageEvent.Overdue, ref budget);
        margin.StartStage();
        _stageStartUnixMilliseconds = clock.UnixMilliseconds;
    }

    /// <summary>Only the firm stage can be reached without agreement, and every agreement needed this satellite's word.</summary>
    private bool VouchesFor(StageCode heard)
    {
        bool followsLastRound = bidder.StageCode.IsLastRound && !margin.IsStageNearlyOverdue;
        bool cameByAgreement = heard.Stage != Stage.Firm || followsLastRound;
        return agreement.IsAgreed || (cameByAgreement && exchange.HasShownStatus && agreement.HasMet);
    }

    /// <summary>Where links come and go with the orbits a round can take hours, and the last few must be over before the plan starts.</summary>
    private bool IsTooSlowToRefine()
    {
        double roundSeconds = (clock.UnixMilliseconds - _stageStartUnixMilliseconds) / 1000.0;
        bool isSlow = roundSeconds > margin.AllowanceSeconds;
        bool wouldOverrun = margin.HorizonSeconds + (RoundsInHand * roundSeconds) > 0;
        return margin.IsTimed && isSlow && wouldOverrun;
    }
}
