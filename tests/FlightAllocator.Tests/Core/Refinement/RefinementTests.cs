using FlightAllocator.Core;
using FlightAllocator.Core.Auction;
using FlightAllocator.Core.Consensus;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Simulation.Study;
using FlightAllocator.Tests.Support;
using Member = FlightAllocator.Simulation.Study.LockstepRefinement.Member;

namespace FlightAllocator.Tests.Core.Refinement;

internal sealed class RefinementTests
{
    private const int Satellites = 4;

    [Test]
    public void NoAgreementScoresLessThanTheAuctionWhoeverRestartsSkipsOrCommits([Values] RouteModel model)
    {
        (int improved, int trades) = (0, 0);
        for (ulong seed = 0; seed < (model == RouteModel.Planar ? 60UL : 14); seed++)
        {
            var random = new SeededRandom(seed);
            LockstepRefinement cluster = Auctioned(Crowd(model, seed), seed);
            double auction = Score(cluster);
            for (int round = 0; round <= Refiner.Rounds; round++)
            {
                Member[] proposers = [.. cluster.Members.Where(_ => round < Refiner.Rounds && random.Chance(0.9))];
                Array.ForEach(proposers, member => member.Propose(round));
                Disturb(cluster, random);
                cluster.Agree();
                AssertPromises(cluster, auction, $"seed {seed}, round {round}");

                Disturb(cluster, random, mayCommit: false);
                Array.ForEach([.. proposers.Where(_ => random.Chance(0.9))], member => member.Conclude());
                trades += cluster.Members.Sum(member => member.Held.ToArray().Count(o => member.View.WinningBids[o.Task].Bid == RefinementBid.Taken));
            }

            Assert.That(cluster.Members.SelectMany(Faults), Is.Empty, $"seed {seed}");
            improved += Score(cluster) > auction + 1e-6 ? 1 : 0;
        }

        // Many scenes leave nothing to gain. These counts show that the others were put to the test.
        Assert.That((int[])[improved, trades], Has.All.GreaterThan(3));
    }

    [Test]
    public void ItEndsWithOrdinaryClaimsOnExactlyWhatIsFlown([Values] RouteModel model)
    {
        for (ulong seed = 100; seed < 105; seed++)
        {
            LockstepRefinement cluster = Auctioned(Crowd(model, seed), seed);
            Observation[][] schedules = cluster.Run();

            Claim[] claims = cluster.Members[0].View.WinningBids.ToArray();
            IEnumerable<(int, int)> flown = schedules.SelectMany((schedule, satellite) => schedule.Select(observation => (observation.Task, satellite)));
            Assert.That(claims.Index().Where(row => !row.Item.IsNone).Select(row => (row.Index, row.Item.Owner)), Is.EquivalentTo(flown));
            Assert.That(claims.Select(claim => claim.Bid), Has.All.LessThan(RefinementBid.LowestOffer));
        }
    }

    [Test]
    public void ASatelliteWithRoomTakesATaskSoThatItsHolderCanFlyAnother()
    {
        // Each has room for one task. Only the first can fly the second task, and the auction gives it the first.
        PlanSatellite satellite = new() { Orbit = OrbitalScenes.Polar };
        var sky = new ReferenceSky(OrbitalScenes.Header(1), satellite);
        var plan = new Plan(
            OrbitalScenes.Header(1),
            [satellite with { Address = 1, Sensors = 3 }, satellite with { Address = 2, Sensors = 1 }],
            [sky.Beneath(300) with { Value = 5, Sensors = 1 }, sky.Beneath(600) with { Value = 3, Sensors = 2 }]);
        var auction = new LockstepAuction(plan.SmallestLimits());
        auction.Run(plan, Topology.Full(2));
        var cluster = new LockstepRefinement(auction, plan, Topology.Full(2));

        Assert.That(Score(cluster), Is.EqualTo(5));
        Assert.That(cluster.Run().Select(schedule => schedule.Single().Task), Is.EqualTo((int[])[1, 0]));
    }

    [Test]
    public void SmallCyclesGiveTheSameResultAndAllocateNothing([Values] RouteModel model)
    {
        Plan plan = Crowd(model, 7);
        Observation[][] expected = Auctioned(plan, 7).Run();
        LockstepRefinement cluster = Auctioned(plan, 7);
        (long allocated, long longestCycle) = (0, 0);
        for (int round = 0; round < Refiner.Rounds; round++)
        {
            foreach (Member member in cluster.Members)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                longestCycle = Math.Max(longestCycle, ProposeInCycles(member, round));
                allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            }

            cluster.Agree();
            foreach (Member member in cluster.Members)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                member.Answer();
                member.Conclude();
                allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            }
        }

        Assert.That(cluster.Members.Select(member => member.Held.ToArray()), Is.EqualTo(expected));
        Assert.That(allocated, Is.Zero);
        Assert.That(longestCycle, Is.LessThan(5000));
    }

    [Test]
    public void AnOfferNeverUnderstatesItsScoreAndRanksBetweenPlainBidsAndRequests()
    {
        var random = new SeededRandom(1);
        var scale = new BidScale([new PlanTask { Value = 3 }]);
        for (int trial = 0; trial < 1000; trial++)
        {
            double score = trial == 0 ? 3 : random.Between(1e-9, 3);
            var offer = new Offer(score, random.Between(0, score), random.Chance(0.2));

            Assert.That(RefinementBid.TryWrite(offer, 3, out int bid) & RefinementBid.TryRead(bid, 3, out Offer read), Is.True);
            Assert.That(read.Score, Is.InRange(score, score + 0.01));
            Assert.That(read.IsLeaving, Is.EqualTo(offer.IsLeaving));
            Assert.That(read.IsLeaving ? offer.Price : read.Price, Is.EqualTo(offer.Price).Within(0.06 * read.Score + 0.01));
            Assert.That((int[])[RefinementBid.Wish(1), RefinementBid.Plain(scale, score), bid, RefinementBid.Request(0), RefinementBid.Taken], Is.Ordered.And.Unique);
        }
    }

    private static long ProposeInCycles(Member member, int round)
    {
        member.Refiner.StartRound(round, member.View, member.Held, member.Locked, member.NotBeforeSeconds);
        long longest = 0;
        for (bool isDone = false; !isDone;)
        {
            var cycle = new WorkBudget(50);
            isDone = member.Refiner.Advance(member.View, ref cycle);
            longest = Math.Max(longest, 50 - cycle.Remaining);
        }

        return longest;
    }

    private static void Disturb(LockstepRefinement cluster, SeededRandom random, bool mayCommit = true)
    {
        foreach (Member member in cluster.Members)
        {
            if (random.Chance(0.03))
            {
                member.Restart();
            }

            if (mayCommit && random.Chance(0.1) && member.Locked < member.Held.Length && !IsTakenOrCommitted(cluster, member.Held[member.Locked].Task, member))
            {
                Observation next = member.Held[member.Locked++];
                member.NotBeforeSeconds = next.EndSeconds;
                member.View.Set(next.Task, new Claim(BidScale.MaxBid + 1, member.View.Self));
            }
        }
    }

    /// <summary>A taker must not commit before the former holder has heard of the trade, and no two may commit to one task.</summary>
    private static bool IsTakenOrCommitted(LockstepRefinement cluster, int task, Member member) =>
        RefinementBid.IsFirm(member.View.WinningBids[task].Bid) || cluster.Members.Any(other => other.View.WinningBids[task].Bid > BidScale.MaxBid);

    private static void AssertPromises(LockstepRefinement cluster, double auctionScore, string where)
    {
        int[] flown = [.. cluster.Members.SelectMany(member => member.Held.ToArray()).Select(observation => observation.Task)];
        Assert.That(flown.Distinct().Count(), Is.EqualTo(flown.Length), where);
        Assert.That(Score(cluster), Is.AtLeast(auctionScore - 1e-9), where);
        Assert.That(cluster.Members.Select(member => member.Knowledge.Satellite.BundleLimit - member.Held.Length), Has.None.Negative, where);
    }

    private static IEnumerable<string> Faults(Member member) =>
        member.Knowledge.Header.Model == RouteModel.Orbital ? ScheduleChecker.FindFaults(member.Knowledge, member.Held.ToArray()) : [];

    private static double Score(LockstepRefinement cluster) => cluster.Members.Sum(member => member.Held.ToArray().Sum(observation => observation.Score));

    private static LockstepRefinement Auctioned(Plan plan, ulong seed)
    {
        var auction = new LockstepAuction(plan.SmallestLimits());
        Topology topology = Topology.Tree(Satellites, new SeededRandom(seed));
        auction.Run(plan, topology, knowledge => new Perception(PositionErrorKm: seed % 3, Cloud: seed % 2 * 0.2).Apply(knowledge, seed));
        return new LockstepRefinement(auction, plan, topology, seed);
    }

    /// <summary>Satellites that compete for the same targets: on the plane, or one behind another in a random orbit.</summary>
    private static Plan Crowd(RouteModel model, ulong seed)
    {
        var random = new SeededRandom(seed);
        if (model == RouteModel.Planar)
        {
            return PlanarMissions.Uniform(Satellites, 30, 3 + random.Below(6), random);
        }

        Knowledge scene = OrbitalScenes.RandomScene(seed);
        PlanSatellite first = scene.Satellite;
        PlanSatellite[] satellites = [.. Enumerable.Range(0, Satellites).Select(index => first with
        {
            Address = index + 1,
            BundleLimit = 3 + random.Below(40),
            Sensors = (uint)(1 + random.Below(7)),
            Orbit = first.Orbit with { MeanAnomalyDegrees = (first.Orbit.MeanAnomalyDegrees + (3 * index)) % 360 },
        })];
        return new Plan(scene.Header, satellites, scene.Tasks[..80], scene.Blackouts);
    }
}
