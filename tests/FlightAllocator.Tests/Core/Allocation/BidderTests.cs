using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Core.Allocation;

/// <summary>Satellite 0 of two, which wins both tasks and flies task 0 first.</summary>
internal sealed class BidderTests
{
    private static readonly Plan TwoTasks = new(
        new() { Model = RouteModel.Planar },
        [new() { Address = 1, BundleLimit = 2 }, new() { Address = 2 }],
        [new() { XKm = 10, Value = 5, DecayPerSecond = 0.99 }, new() { XKm = 20, Value = 4, DecayPerSecond = 0.99 }]);

    private static readonly Dictionary<string, Action<BidderTests>> VerbsThatWaitForASearch = new()
    {
        ["Merge"] = test => test._bidder.Merge([], ref test._budget),
        ["AdvanceOwnCounter"] = test => test._bidder.AdvanceOwnCounter(),
        ["ReleaseMember"] = test => test._bidder.ReleaseMember(1),
        ["Enter"] = test => test.FirmUp(agreed: false),
        ["Learn"] = test => test._bidder.Learn(0, Claim.None),
        ["ForgetReserved"] = test => test._bidder.ForgetReserved(),
        ["MoveTo"] = test => test._bidder.MoveTo(0, 1),
        ["SetPaused"] = test => test._bidder.SetPaused(true),
        ["Drop"] = test => test._bidder.Drop(0),
        ["WriteOff"] = test => test._bidder.WriteOff(0),
        ["Finish"] = test => test._bidder.Finish(0, ClaimLevel.Closed),
        ["AddTask"] = test => test._bidder.AddTask(1, new PlanTask(), ref test._budget),
        ["CloseDuplicate"] = test => test._bidder.CloseDuplicate(1),
        ["UpdateTask"] = test => test._bidder.UpdateTask(0, new PlanTask(), ref test._budget),
        ["UpdateSatellite"] = test => test._bidder.UpdateSatellite(TwoTasks.Satellites[0], []),
        ["UpdateBattery"] = test => test._bidder.UpdateBattery(new Reading(0, 1)),
        ["ExpectSuccessor"] = test => test._bidder.ExpectSuccessor(true),
        ["UpdateSpent"] = test => test._bidder.UpdateSpent(new Spent(1, 0)),
        ["EstimateBattery"] = test => test._bidder.EstimateBattery(0),
        ["ForgetPast"] = test => test._bidder.ForgetPast(0),
        ["Unblock"] = test => test._bidder.Unblock(0, 1),
        ["UpdateStorage"] = test => test._bidder.UpdateStorage(new Reading(0, 1)),
    };

    private static readonly Dictionary<string, Action<BidderTests>> VerbsForThePlansBeginning = new()
    {
        ["Reserve"] = test => test._bidder.Reserve(0),
        ["Restore"] = test => test._bidder.Restore(new Observation(0, 1, 1, 5), committed: true),
        ["Block"] = test => test._bidder.Block(0, 1, mostSlots: 1),
        ["ReserveFor"] = test => test._bidder.ReserveFor(0, member: 1),
        ["RestoreOnceHeld"] = test => test._bidder.RestoreOnceHeld(0),
        ["RestoreHearsay"] = test => test._bidder.RestoreHearsay(0),
        ["RestoreTask"] = test => test._bidder.RestoreTask(0, TwoTasks.Tasks[0]),
        ["Perceive"] = test => test._bidder.Perceive(TwoTasks.Tasks),
    };

    private Bidder _bidder;
    private WorkBudget _budget;

    private static IEnumerable<string> WaitingVerbs => VerbsThatWaitForASearch.Keys;

    private static IEnumerable<string> BeginningVerbs => VerbsForThePlansBeginning.Keys;

    private static NUnit.Framework.Constraints.IResolveConstraint BreaksAnInvariant => Throws.InvalidOperationException.With.Message.StartWith("Broken invariant");

    private int[] Tasks => [.. _bidder.Schedule.ToArray().Select(observation => observation.Task)];

    [SetUp]
    public void Begin()
    {
        _budget = WorkBudget.Unlimited;
        _bidder = new Bidder(TwoTasks.SmallestLimits());
        _bidder.Begin(TwoTasks, satellite: 0, ownCounter: 1);
    }

    [TestCaseSource(nameof(WaitingVerbs))]
    public void AVerbIsRefusedInTheMiddleOfASearchAndTakenAfterIt(string verb)
    {
        var none = new WorkBudget(0);
        Assert.That(_bidder.Advance(ref none), Is.False);
        Assert.That(() => VerbsThatWaitForASearch[verb](this), BreaksAnInvariant);

        Settle();
        VerbsThatWaitForASearch[verb](this);
        Settle();
    }

    [TestCaseSource(nameof(BeginningVerbs))]
    public void WhatWasStoredIsTakenOnlyBeforeTheFirstBid(string verb)
    {
        VerbsForThePlansBeginning[verb](this);
        Settle();
        _bidder.UpdateSatellite(TwoTasks.Satellites[0], []);

        Assert.That(_bidder.IsPreparing, Is.True, "preparing again is not a new beginning");
        Assert.That(() => VerbsForThePlansBeginning[verb](this), BreaksAnInvariant);
    }

    [Test]
    public void TheBestKnownClaimIsCommittedWithoutAgreement()
    {
        Settle();
        FirmUp(agreed: false);
        Settle();
        _bidder.Drop(0);
        Settle();
        Assert.That(_bidder.View.WinningBids[0].IsFirm, Is.False);

        _bidder.Commit();

        Assert.That((_bidder.Holdings.CommittedCount, _bidder.View.WinningBids[0]), Is.EqualTo((1, new Claim(ClaimLevel.Committed, 0))));
    }

    [Test]
    public void AnObservationThatAnotherHasCommittedCannotBe()
    {
        SettleFirm();
        Assert.That(_bidder.MayCommit, Is.True);

        _bidder.Merge([new HeardView(1, [new Claim(ClaimLevel.Committed, 1), Claim.None], [0, 2])], ref _budget);

        Assert.That(_bidder.Commit, BreaksAnInvariant);
        Settle();
        Assert.That(Tasks, Is.EqualTo([1]));
    }

    [Test]
    public void ACommitmentIsClaimedAgainWhenTheClaimThatOvertookItIsWithdrawn()
    {
        SettleFirm();
        _bidder.Commit();
        _bidder.Learn(0, new Claim(ClaimLevel.Committed + 1, 1));
        Settle();

        _bidder.Learn(0, Claim.None);
        Settle();

        Assert.That(Tasks, Is.EqualTo([0, 1]));
        Assert.That(_bidder.View.WinningBids[0], Is.EqualTo(new Claim(ClaimLevel.Committed, 0)));
    }

    [Test]
    public void TheStageNeverGoesBack()
    {
        SettleFirm();

        Assert.That(() => _bidder.Enter(default, agreed: false, keep: false, ref _budget), BreaksAnInvariant);
    }

    [Test]
    public void ASatelliteCannotReleaseItself()
    {
        Settle();

        Assert.That(() => _bidder.ReleaseMember(0), BreaksAnInvariant);
    }

    [Test]
    public void ADroppedTaskIsBidForAgainWithoutBeingAsked()
    {
        SettleFirm();

        _bidder.Drop(0);
        Assert.That(Tasks, Is.EqualTo([1]));
        Assert.That((_bidder.View.WinningBids[0].IsNone, _bidder.IsCurrent), Is.EqualTo((true, false)));

        Settle();
        Assert.That(Tasks, Is.EqualTo([0, 1]));
        Assert.That(_bidder.View.WinningBids[0].IsFirm, Is.False);
    }

    [Test]
    public void AWrittenOffObservationStillTakesUpItsPlace()
    {
        SettleFirm();
        _bidder.Commit();

        _bidder.WriteOff(0);

        Assert.That(Tasks, Is.EqualTo([Observation.NoTask, 1]));
        Assert.That((_bidder.Holdings.CommittedCount, _bidder.View.WinningBids[0].IsNone), Is.EqualTo((1, true)));
    }

    [Test]
    public void AFinishedTaskLeavesTheSchedule()
    {
        SettleFirm();

        Assert.That((_bidder.Finish(1, ClaimLevel.Closed), _bidder.Finish(1, ClaimLevel.Closed)), Is.EqualTo((true, false)));
        Settle();

        Assert.That(Tasks, Is.EqualTo([0]));
    }

    [TestCase(false, new[] { 0, 1 })]
    [TestCase(true, new[] { 1 })]
    public void AHandOverLeavesOutAClaimThatWasJustMade(bool isBidAgain, int[] left)
    {
        SettleFirm();
        if (isBidAgain)
        {
            _bidder.MoveTo(nowSeconds: 0, notBeforeSeconds: 0.1);
            _bidder.Drop(0);
            Settle();
        }

        _bidder.HandOver();

        Assert.That(Tasks, Is.EqualTo(left));
    }

    [Test]
    public void NothingIsWorkedOutBetweenAHandOverAndTheNextPlan()
    {
        var none = new WorkBudget(0);
        _bidder.Advance(ref none);

        _bidder.HandOver();
        Assert.That(Settle, BreaksAnInvariant);

        _bidder.Begin(TwoTasks, satellite: 0, ownCounter: 5);
        Settle();
        Assert.That(Tasks, Is.EqualTo([0, 1]));
    }

    private void Settle() => Assert.That(_bidder.Advance(ref _budget), Is.True);

    private void FirmUp(bool agreed) => _bidder.Enter(StageCode.Firm, agreed, keep: true, ref _budget);

    private void SettleFirm()
    {
        Settle();
        FirmUp(agreed: true);
        Settle();
    }
}
