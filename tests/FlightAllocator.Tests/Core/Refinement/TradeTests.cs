using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Simulation.Study;
using static FlightAllocator.Tests.Support.OrbitalScenes;

namespace FlightAllocator.Tests.Core.Refinement;

/// <summary>Two satellites with room for one task each. The auction gives the holder task 0, and only the holder can fly task 1.</summary>
internal sealed class TradeTests
{
    private LockstepRefinement _cluster;

    private RefiningMember Holder => _cluster.Members[0];

    private RefiningMember Taker => _cluster.Members[1];

    [SetUp]
    public void Auction() => _cluster = Auctioned(takersShare: 1);

    [Test]
    public void ASatelliteWithRoomTakesATaskSoThatItsHolderCanFlyAnother()
    {
        Assert.That(Flown(), Is.EqualTo("0 | "));
        _cluster.Run();
        Assert.That(Flown(), Is.EqualTo("1 | 0"));
    }

    [Test]
    public void TheRoundsGoAsInTheWorkedExampleOfTheDocs()
    {
        Negotiate(0);
        Assert.That(RefinementBid.TryRead(Taker.View.WinningBids[0].Bid, planValue: 5, out Offer offer), Is.True);
        Assert.That(offer, Is.EqualTo(new Offer(Score: 5, Price: 2)));

        List<string> flown = [];
        for (int round = 1; round <= 3; round++)
        {
            Holder.Conclude();
            Taker.Conclude();
            Negotiate(round);
            flown.Add(Flown());
        }

        Assert.That(flown, Is.EqualTo(["0 | ", " | 0", "1 | 0"]));
    }

    [Test]
    public void TheHolderFliesARequestedTaskUntilItIsTaken()
    {
        RunUntilRequested();
        Holder.Conclude();
        Assert.That(Flown(), Is.EqualTo("0 | "));

        Taker.Conclude();
        _cluster.Agree();
        Assert.That(Flown(), Is.EqualTo(" | 0"));
    }

    [Test]
    public void TheHolderClaimsItsTaskAgainWhenTheTakerRestarts()
    {
        RunUntilRequested();
        Holder.Conclude();
        Taker.Restart();
        _cluster.Agree();

        Assert.That((Flown(), Taker.View.WinningBids[0].Owner), Is.EqualTo(("0 | ", 0)));
    }

    [Test]
    public void TheTakerGivesBackATaskToWhichItsHolderHasCommitted()
    {
        RunUntilRequested();
        Taker.Conclude();
        Holder.Locked = 1;
        Holder.View.Set(0, new Claim(BidScale.MaxBid + 1, 0));
        _cluster.Agree();

        Assert.That(Flown(), Is.EqualTo("0 | "));
    }

    [Test]
    public void ATradeThatWouldLowerTheScoreForAWhileNeedsCredit()
    {
        _cluster = Auctioned(takersShare: 0.9);
        _cluster.Run();

        Assert.That(Flown(), Is.EqualTo("0 | "));
    }

    [Test]
    public void ATaskThatThisSatelliteHasDoneIsNotFlownAgain()
    {
        Holder.View.Set(1, new Claim(BidScale.MaxBid + 1, 0));
        _cluster.Agree();
        _cluster.Run();

        Assert.That(Flown(), Does.Contain("0").And.Not.Contain("1"));
    }

    private static LockstepRefinement Auctioned(double takersShare)
    {
        PlanSatellite satellite = new() { Orbit = Polar };
        var sky = new ReferenceSky(Header(1), satellite);
        var plan = new Plan(
            Header(1),
            [satellite with { Address = 1, Sensors = 3 }, satellite with { Address = 2, Sensors = 1 }],
            [sky.Beneath(300) with { Value = 5, Sensors = 1 }, sky.Beneath(310) with { Value = 3, Sensors = 2 }]);
        var auction = new LockstepAuction(plan.SmallestLimits());
        auction.Run(plan, Topology.Full(2), known => [known.Tasks[0] with { Value = known.Satellite.Address == 2 ? 5 * takersShare : 5 }, .. known.Tasks[1..]]);
        return new LockstepRefinement(auction, plan, Topology.Full(2));
    }

    private string Flown() => string.Join(" | ", _cluster.Members.Select(member => string.Join(' ', member.Held.ToArray().Select(o => o.Task))));

    private void RunUntilRequested()
    {
        Negotiate(0);
        Holder.Conclude();
        Taker.Conclude();
        Negotiate(1);
        Assert.That(RefinementBid.IsRequest(Holder.View.WinningBids[0].Bid), Is.True);
    }

    private void Negotiate(int round)
    {
        Holder.Propose(round);
        Taker.Propose(round);
        _cluster.Agree();
    }
}
