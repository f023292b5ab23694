using FlightAllocator.Core;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Core.Routes.Orbital;
using FlightAllocator.Ground.Missions;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation.Campaign;
using FlightAllocator.Simulation.Planning;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Simulation.Planning;

internal sealed class GroundAllocatorTests
{
    [Test]
    public void EachScheduleBreaksNoRuleAndStandsOnBoardAsItWasSent([Values] bool isRevised) => Seeds.Check(8, random =>
    {
        Plan sent = Draw(random);
        sent.Header = sent.Header with { TimeStepSeconds = random.Pick([0.1, 1, 5]), Refine = random.Chance(0.5) };
        GroundAllocator.Allocate(sent);
        sent = isRevised ? ReviseAtRandom(sent, random) : sent;
        Limits limits = sent.SmallestLimits();
        var plan = new Plan(limits);

        Assert.That(PlanCodec.Decode(PlanCodec.Encode(sent), limits, plan).Fault, Is.EqualTo(PlanFault.None));
        Assert.That(plan.Tasks.ToArray(), Is.EqualTo(sent.Tasks.ToArray()));
        Assert.That(ScoreOf(plan), Is.Positive);
        for (int satellite = 0; satellite < plan.Satellites.Length; satellite++)
        {
            Observation[] held = ScheduleOf(plan, satellite);
            var knowledge = new MutableKnowledge(limits);
            knowledge.Load(plan, satellite);
            WorkBudget budget = WorkBudget.Unlimited;
            var route = new OrbitalRoute(limits);
            route.Begin(knowledge);
            route.Prepare(ref budget);

            route.Rebase(held, locked: 0, notBeforeSeconds: 0, ref budget);

            Assert.That(Enumerable.Range(0, route.Count).Select(position => route[position]), Is.EqualTo(held));
            Assert.That(ScheduleChecker.FindFaults(knowledge, held), Is.Empty);
        }
    });

    [Test]
    public void OfEqualGainsTheEarliestPassWinsWhateverTheIndex([Values] bool refine)
    {
        Plan plan = Draw(new SeededRandom(1));
        MeanElements orbit = plan.Satellites[0].Orbit;
        PlanSatellite At(int address, double anomaly) => new() { Address = address, Orbit = orbit with { MeanAnomalyDegrees = anomaly } };
        PlanTask onTrack = plan.Tasks[0] with { LatitudeDegrees = 0, DecayPerSecond = 1 };
        plan = new Plan(plan.Header with { Refine = refine }, [At(1, -40), At(2, 0), At(3, -20)], [onTrack]);

        GroundAllocator.Allocate(plan);

        Assert.That(plan.Tasks[0].FirstOwner, Is.EqualTo(1));
        Assert.That(plan.Tasks[0].FirstStartSeconds, Is.LessThan(plan.Header.DurationSeconds / 2), "the first of its two passes");
    }

    [Test]
    public void MovingToEarlierPassesLosesNoTaskAndNoScore()
    {
        double gainedSeconds = 0;
        Seeds.Check(12, random =>
        {
            Plan plan = Draw(random);
            PlannedSatellite[] satellites = [.. Enumerable.Range(0, plan.Satellites.Length).Select(index => new PlannedSatellite(plan, index, plan.SmallestLimits()))];
            for (int task = 0; task < plan.Tasks.Length; task++)
            {
                PlannedSatellite chosen = random.Pick(satellites);
                if (chosen.TryFindInsertion(task, out Insertion insertion))
                {
                    chosen.Insert(insertion);
                }
            }

            Observation[] before = [.. satellites.SelectMany(satellite => satellite.Schedule)];

            EarlierPasses.Run(plan, satellites, CancellationToken.None);

            Observation[] after = [.. satellites.SelectMany(satellite => satellite.Schedule)];
            Assert.That(after.Select(each => each.Task), Is.EquivalentTo(before.Select(each => each.Task)));
            Assert.That(after.Sum(each => each.Score), Is.AtLeast(before.Sum(each => each.Score) * (1 - 1e-12)));
            Assert.That(after.Sum(each => each.StartSeconds), Is.AtMost(before.Sum(each => each.StartSeconds)));
            gainedSeconds += before.Sum(each => each.StartSeconds) - after.Sum(each => each.StartSeconds);
        });

        Assert.That(gainedSeconds, Is.GreaterThan(3600));
    }

    [Test]
    public void TheRefinementHandsATaskOnToMakeRoomForOneThatOnlyItsHolderCanFly([Values] bool refine)
    {
        Plan plan = Draw(new SeededRandom(1));
        MeanElements orbit = plan.Satellites[0].Orbit;
        PlanTask place = plan.Tasks[0] with { LatitudeDegrees = 0, DecayPerSecond = 1 };
        plan = new Plan(
            plan.Header with { Refine = refine },
            [new() { Address = 1, Sensors = 3, Orbit = orbit }, new() { Address = 2, Sensors = 1, Orbit = orbit with { MeanAnomalyDegrees = -40 } }],
            [place with { Value = 5 }, place with { Value = 3, Sensors = 2 }]);

        GroundAllocator.Allocate(plan);

        Assert.That(ScoreOf(plan), Is.EqualTo(refine ? 8 : 5));
    }

    [Test]
    public void TheResultIsTheSameEachTimeAndOwesNothingToAnEarlierAllocation() => Seeds.Check(4, random =>
    {
        Plan plan = Draw(random);
        plan.Header = plan.Header with { Refine = true };
        GroundAllocator.Allocate(plan);
        byte[] first = PlanCodec.Encode(plan);
        foreach (ref PlanTask task in plan.Tasks)
        {
            task = task with { FirstOwner = 0, FirstStartSeconds = 5 };
        }

        GroundAllocator.Allocate(plan);

        Assert.That(PlanCodec.Encode(plan), Is.EqualTo(first));
    });

    [Test]
    public void ItStopsWhenCancelledAndLeavesThePlanAlone()
    {
        Plan plan = Draw(new SeededRandom(2));
        using var interruption = new CancellationTokenSource();

        Assert.Catch<OperationCanceledException>(() => GroundAllocator.Allocate(plan, _ => interruption.Cancel(), interruption.Token));
        Assert.That(ScoreOf(plan), Is.Zero);
    }

    [Test]
    public void OnABenchmarkCaseTheAuctionAloneScoresAsOnBoard()
    {
        Plan plan = AeosspCase.Load(TestFiles.InPublicData("aeossp/test/case_0003"), crosslinkRangeKm: 2000).Named.Plan;
        plan.Header = plan.Header with { Refine = false };

        GroundAllocator.Allocate(plan);

        Assert.That(ScoreOf(plan) / plan.Tasks.ToArray().Sum(task => task.Value), Is.AtLeast(0.7606));
    }

    [Test]
    public void ARevisionKeepsTheOwnersAndStartsOfTheTasksThatStay() => Seeds.Check(4, random =>
    {
        Plan old = Draw(random);
        GroundAllocator.Allocate(old);
        Plan plan = old.WithTargetAt(0, new PlanTask { LatitudeDegrees = 90, MinSunElevationDegrees = 89 });
        plan.Satellites.Reverse();

        GroundAllocator.Revise(plan, old);

        Assert.That(OwnersOf(plan)[1..], Is.EqualTo(OwnersOf(old)));
    });

    [TestCase(1000, true)]
    [TestCase(1e-6, false)]
    public void ANewTaskDisplacesOnlyWhatIsWorthLess(double value, bool isTaken)
    {
        Plan drawn = Draw(new SeededRandom(1));
        var old = new Plan(drawn.Header, [drawn.Satellites[0] with { BundleLimit = 3 }], drawn.Tasks);
        GroundAllocator.Allocate(old);
        Observation[] before = ScheduleOf(old, 0);
        Plan plan = old.WithTargetAt(old.Tasks.Length, old.Tasks[before[0].Task] with { Value = value });

        GroundAllocator.Revise(plan, old);

        Assert.That(before, Has.Length.EqualTo(3), "the bundle is full");
        Assert.That(plan.Tasks[^1].FirstOwner == 0, Is.EqualTo(isTaken));
        Assert.That(ScheduleOf(plan, 0).IntersectBy(before.Select(each => each.Task), each => each.Task).Count(), Is.EqualTo(isTaken ? 2 : 3));
    }

    [Test]
    public void APlanForAnotherDayIsAllocatedAnew()
    {
        Plan old = Draw(new SeededRandom(3));
        GroundAllocator.Allocate(old);
        Plan anew = old.With(tasks => tasks);
        Plan revised = old.With(tasks => tasks);
        old.Header = old.Header with { StartUnixMilliseconds = old.Header.StartUnixMilliseconds - LargePlans.Day };

        GroundAllocator.Allocate(anew);
        GroundAllocator.Revise(revised, old);

        Assert.That(PlanCodec.Encode(revised), Is.EqualTo(PlanCodec.Encode(anew)));
    }

    /// <summary>Tasks come, go and lengthen, a satellite may go, a bundle shrinks, and the start moves.</summary>
    private static Plan ReviseAtRandom(Plan old, SeededRandom random)
    {
        PlanTask[] Change(PlanTask task) => random.Pick<PlanTask[]>(
            [[], [task, task with { Value = 50 }], [task with { DurationSeconds = task.DurationSeconds + 5 }], .. Enumerable.Repeat<PlanTask[]>([task], 12)]);
        var plan = new Plan(
            old.Header with { StartUnixMilliseconds = old.Header.StartUnixMilliseconds + random.Pick([0, 0, 2500]) },
            old.Satellites[random.Below(Math.Min(2, old.Satellites.Length))..],
            [.. old.Tasks.ToArray().SelectMany(Change)]);
        plan.Satellites[0] = plan.Satellites[0] with { BundleLimit = 1 + (plan.Satellites[0].BundleLimit / 2) };
        GroundAllocator.Revise(plan, old);
        return plan;
    }

    private static (int? Address, double Start)[] OwnersOf(Plan plan) =>
        [.. plan.Tasks.ToArray().Select(task => (task.FirstOwner == PlanTask.NoOwner ? (int?)null : plan.Satellites[task.FirstOwner].Address, task.FirstStartSeconds))];

    private static Plan Draw(SeededRandom random)
    {
        Plan plan = RandomMissions.Orbital(random, tracks: 2);
        plan.Header = plan.Header with { CrosslinkRangeKm = 2000, FirstAllocation = FirstAllocation.Ground };
        return plan;
    }

    private static double ScoreOf(Plan plan) => Enumerable.Range(0, plan.Satellites.Length).SelectMany(satellite => ScheduleOf(plan, satellite)).Sum(each => each.Score);

    private static Observation[] ScheduleOf(Plan plan, int satellite) =>
    [
        .. from row in plan.Tasks.ToArray().Index()
           where row.Item.FirstOwner == satellite
           let start = row.Item.FirstStartSeconds
           orderby start
           select new Observation(row.Index, start, start + row.Item.DurationSeconds, row.Item.ValueAt(start)),
    ];
}
