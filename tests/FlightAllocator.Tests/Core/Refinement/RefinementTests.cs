using FlightAllocator.Core;
using FlightAllocator.Core.Claims;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Refinement;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Simulation.Study;
using FlightAllocator.Tests.Support;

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
                RefiningMember[] proposers = [.. cluster.Members.Where(_ => round < Refiner.Rounds && random.Chance(0.9))];
                Array.ForEach(proposers, member => member.Propose(round));
                Disturb(cluster, random);
                cluster.Agree();
                AssertPromises(cluster, auction, $"seed {seed}, round {round}");
                Assert.That(cluster.Members.Where(_ => round == Refiner.Rounds || random.Chance(0.1)).SelectMany(Faults), Is.Empty, $"seed {seed}");

                Disturb(cluster, random, mayCommit: false);
                Array.ForEach([.. proposers.Where(_ => random.Chance(0.9))], member => member.Conclude());
                trades += cluster.Members.Sum(member => member.Held.ToArray().Count(o => member.View.WinningBids[o.Task].Bid == RefinementBid.Taken));
            }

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
    public void SmallCyclesGiveTheSameResultAndAllocateNothing([Values] RouteModel model)
    {
        Plan plan = Crowd(model, 7);
        Observation[][] expected = Auctioned(plan, 7).Run();
        LockstepRefinement cluster = Auctioned(plan, 7);
        (long allocated, long longestCycle) = (0, 0);
        for (int round = 0; round < Refiner.Rounds; round++)
        {
            foreach (RefiningMember member in cluster.Members)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                longestCycle = Math.Max(longestCycle, ProposeInCycles(member, round));
                allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            }

            cluster.Agree();
            foreach (RefiningMember member in cluster.Members)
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
    public void AHolderGivesUpATakenTaskUnlessThatWouldCostItMore()
    {
        (int refused, int givenUp) = (0, 0);
        WorkBudget budget = WorkBudget.Unlimited;
        (var refiner, var view) = (new Refiner(OrbitalScenes.Small), new MutableView(OrbitalScenes.Small));
        for (ulong seed = 0; seed < 30; seed++)
        {
            MutableKnowledge knowledge = OrbitalScenes.RandomScene(seed);
            IRoute route = OrbitalScenes.Prepared(knowledge);
            Array.ForEach([.. Enumerable.Range(0, knowledge.Tasks.Length)], task => route.TryAdd(task));
            Observation[] held = route.Flown();
            refiner.Begin(new Plan(knowledge.Header, [knowledge.Satellite], knowledge.Tasks), knowledge, route, new BidScale(knowledge.Tasks));
            foreach (Observation taken in held)
            {
                view.Begin(self: 0, satellites: 2, knowledge.Tasks.Length, ownCounter: 1);
                view.Set(taken.Task, new Claim(RefinementBid.Taken, 1));

                Observation[] left = [.. refiner.Answer(view, held, 0, 0, ref budget)];

                bool isRefused = view.WinningBids[taken.Task].Owner == 0;
                Assert.That(left.Sum(o => o.Score), Is.EqualTo(held.Sum(o => o.Score) - (isRefused ? 0 : taken.Score)).Within(1e-9), $"seed {seed}");
                (refused, givenUp) = isRefused ? (refused + 1, givenUp) : (refused, givenUp + 1);
            }
        }

        Assert.That(refused, Is.InRange(1, givenUp / 4));
    }

    [Test]
    public void ItAddsFourPercentToTheAuctionOnABenchmarkCase()
    {
        Plan plan = AeosspCase.Load(TestFiles.InPublicData("aeossp/train/case_0002")).Named.Plan;
        Topology topology = Topology.Full(plan.Satellites.Length);
        var auction = new LockstepAuction(plan.SmallestLimits());
        auction.Run(plan, topology);
        var cluster = new LockstepRefinement(auction, plan, topology);
        double auctionScore = Score(cluster);

        cluster.Run();

        AssertPromises(cluster, auctionScore, "at the end");
        Assert.That(cluster.Members.SelectMany(Faults), Is.Empty);
        Assert.That(Score(cluster) / auctionScore, Is.GreaterThan(1.04));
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

    private static long ProposeInCycles(RefiningMember member, int round)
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
        foreach (RefiningMember member in cluster.Members)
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
    private static bool IsTakenOrCommitted(LockstepRefinement cluster, int task, RefiningMember member) =>
        RefinementBid.OustsHolder(member.View.WinningBids[task].Bid) || cluster.Members.Any(other => other.View.WinningBids[task].Bid > BidScale.MaxBid);

    private static void AssertPromises(LockstepRefinement cluster, double auctionScore, string where)
    {
        int[] flown = [.. cluster.Members.SelectMany(member => member.Held.ToArray()).Select(observation => observation.Task)];
        Assert.That(flown.Distinct().Count(), Is.EqualTo(flown.Length), where);
        Assert.That(Score(cluster), Is.AtLeast(auctionScore - 1e-9), where);
        Assert.That(cluster.Members.Select(member => member.Knowledge.Satellite.BundleLimit - member.Held.Length), Has.None.Negative, where);
    }

    private static IEnumerable<string> Faults(RefiningMember member) =>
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
