using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Simulation;

/// <summary>The campaign's judges find what they are there to find, and excuse no more than they say.</summary>
internal sealed class JudgeTests
{
    private const long Start = Equator.StartUnixMilliseconds;
    private const long Day = 24 * Clusters.Hour;

    [TestCase(0, true)]
    [TestCase(Day, false)]
    public void TheRecorderIsEmptiedByANewDayAndNotByANewPlan(long laterMilliseconds, bool overflows)
    {
        var recorder = new RecorderJudge(150, new HashSet<long> { Start, Start + Day });

        recorder.Take(Image(minutes: 10));
        recorder.Take(Image(minutes: 20 + (laterMilliseconds / Clusters.Minute)) with { PlanId = 2 });

        Assert.That(recorder.Fault, overflows ? Does.Contain("200 MB in 150 MB") : Is.Null);
    }

    [TestCase(11, false)]
    [TestCase(13, true)]
    public void AReadingBindsOnlyWhatIsCommittedAfterIt(int minutes, bool overflows)
    {
        var recorder = new RecorderJudge(1000, new HashSet<long>());

        recorder.TakeReading(50, Start + (10 * Clusters.Minute));
        recorder.Take(Image(minutes));

        Assert.That(recorder.Fault, overflows ? Is.Not.Null : Is.Null);
    }

    [TestCase(2, false)]
    [TestCase(3, true)]
    public void TheBatteryIsNotRefilledByANewPlan(int images, bool runsLow)
    {
        var power = new PowerSystem { CapacityWattHours = 50, InitialWattHours = 50, ReserveWattHours = 25, ImagingWatts = 3600 };
        var battery = new BatteryJudge(Equator.Plan().Satellites[0] with { Power = power }, Start);

        for (int image = 1; image <= images; image++)
        {
            battery.Take(Image(minutes: 10 * image) with { PlanId = (uint)image }, Start + Day);
        }

        Assert.That(battery.ChargeAt(Start + Clusters.Hour), Is.EqualTo(50 - (10 * images)).Within(1e-6));
        Assert.That(battery.Fault, runsLow ? Does.Contain("20.00 Wh") : Is.Null);
    }

    [TestCase(true, new[] { ObservationState.Missed, ObservationState.Done }, null)]
    [TestCase(true, new[] { ObservationState.Missed }, "was done, but the record has it as Missed")]
    [TestCase(true, new ObservationState[0], "is not in the record")]
    [TestCase(false, new[] { ObservationState.Done }, "was not attempted, but the record has it as Done")]
    [TestCase(false, new[] { ObservationState.Dropped }, null)]
    public void TheRecordIsComparedInBothDirections(bool isMade, ObservationState[] entries, string? fault)
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan());
        var record = new RecordJudge(cluster, 0);
        Execution made = Image(minutes: 10);
        if (isMade)
        {
            cluster.AddExecution(made);
        }

        foreach (ObservationState state in entries)
        {
            record.Take(new ObservationOutcome(made.PlanId, made.Task, made.StartUnixMilliseconds, made.EndUnixMilliseconds, state, OutcomeCause.Reported, 0, 0));
        }

        Assert.That(record.Settle(long.MaxValue), fault is null ? Is.Null : Does.Contain(fault));
    }

    [Test]
    public void APayloadShootsEarlyWhenItsNodesClockIsFast()
    {
        SimulatedCluster cluster = Equator.Start(Equator.Plan(satellites: 1, tasks: 2));
        cluster.Satellites[0].ClockErrorMilliseconds = Clusters.Minute;
        cluster.UplinkAndAgree();
        long[] booked = [.. cluster.Allocation().Values.Select(each => Start + (long)(1000 * each.Observation.StartSeconds))];

        cluster.RunToEnd();

        Assert.That(cluster.Executions.Select(made => made.StartUnixMilliseconds + Clusters.Minute), Is.EquivalentTo(booked).And.Not.Empty);
    }

    [Test]
    public async Task TwoDaysAreFlownAndTheirFiguresPrinted()
    {
        ToolRun run = await ToolRun.Of("campaign", "--days", "2");

        Assert.That(run.Out, Does.StartWith("Flew 2 days.").And.Match(@"Record: +\d{2,} done"));
        Assert.That(run.ExitCode, Is.Zero);
    }

    [TestCase("--days 2 --seeds 5", "give --seed and not --seeds")]
    [TestCase("--trace", "--trace needs --days")]
    public async Task OptionsThatDoNotGoTogetherAreRefused(string options, string advice)
    {
        ToolRun run = await ToolRun.Of(["campaign", .. options.Split(' ')]);

        Assert.That(run.Error, Does.Contain(advice));
        Assert.That(run.ExitCode, Is.EqualTo(2));
    }

    private static Execution Image(long minutes)
    {
        long start = Start + (minutes * Clusters.Minute);
        return new Execution(0, 1, 0, start, start + 10_000, Succeeded: true) { BookedUnixMilliseconds = start, Megabytes = 100 };
    }
}
