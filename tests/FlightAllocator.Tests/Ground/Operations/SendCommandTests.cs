using System.Text.Json;
using System.Text.RegularExpressions;
using FlightAllocator.Core.Orbits;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class SendCommandTests
{
    public static readonly string[] EveryCommand =
    [
        "clear-blackouts", "no-op", "reset-counters", "hold", "resume", "add-task --lat-deg -1 --lon-deg -50", "cancel-task --task 0", "report-done --task 1", "report-failed --task 2",
        "set-cloud --task 2 --cover 1", "set-position --task 2 --lat-deg 1 --lon-deg 7", "set-battery --charge-wh 5", "set-storage --free-mb 100", "set-sensor --working 1",
        "add-blackout --start 2026-06-21T01:00:00Z --end 2026-06-21T03:30:00+02:00",
        "set-elements --epoch 2026-06-21 --mean-motion-rev-day 14.5 --eccentricity 0 --inclination-deg 0 --raan-deg 0 --arg-perigee-deg 0 --mean-anomaly-deg 0",
        "release-member --satellite 2", "withdraw-plan", "reset-peers",
    ];

    private const string Orbits = """
        OBJECT_NAME,NORAD_CAT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,MEAN_ANOMALY,BSTAR
        ann,90001,2026-06-21T00:10:00,14.51,0.001,1,10,20,30,0
        ann,90001,2026-06-21T00:20:00.123456,14.52345678,0.001,2,10,20,30,0.0001
        bob,90002,2026-06-21T00:10:00,14.53,0.001,3,10,20,30,0
        """;

    /// <summary>The exit code and the outcome. The mission models no battery.</summary>
    public static (int, string) OutcomeOf(string command) => command.StartsWith("set-battery", StringComparison.Ordinal) ? (1, "not_applicable") : (0, "accepted");

    [Test]
    public async Task EveryCommandOfTheDictionaryCanBeSent()
    {
        using var room = new ControlRoom();
        room.Cluster.Uplink(Equator.After(room.Cluster.Plan));
        Assert.That(EveryCommand.Select(command => command.Split(' ')[0]), Is.EquivalentTo(CommandDictionary.All.Where(spec => !spec.IsInternal).Select(spec => spec.Name)));
        foreach (string command in EveryCommand)
        {
            ToolRun run = await room.Run($"send {command} --node 1 --json");
            Assert.That((run.ExitCode, run.Json.GetProperty("nodes")[0].GetProperty("outcome").GetString()), Is.EqualTo(OutcomeOf(command)), command);
        }
    }

    [TestCase("hold", "name them with --node, or give --all")]
    [TestCase("hold --all --node 1", "exclude each other")]
    [TestCase("add-task --lat-deg 0 --lon-deg 0", "exactly one node")]
    [TestCase("add-task --lat-deg 0 --lon-deg 0 --node 1,2", "exactly one node")]
    [TestCase("set-battery --charge-wh 1 --all", "'--all'")]
    [TestCase("set-cloud --node 1 --task 0 --cover 30", "--cover takes a number from 0 to 1, not '30'")]
    [TestCase("set-cloud --node 1 --task 0 --cover NaN", "--cover takes")]
    [TestCase("set-cloud --node 1 --task 0", "--cover")]
    [TestCase("set-sensor --node 1 --working 0 --sensor -1", "--sensor takes")]
    [TestCase("cancel-task --task Quito", "with --plan, a name")]
    [TestCase("cancel-task --task 1.5", "--task takes")]
    [TestCase("cancel-task --task Quiot --plan PLAN", "did you mean 'Quito'?")]
    [TestCase("no-op --node bobb --plan PLAN", "did you mean 'bob'?")]
    [TestCase("add-blackout --node 1 --start 01/02/2026 --end 2026-06-21", "--start takes a time")]
    [TestCase("set-elements --node 1 --epoch 2026-06-21", "needs --from FILE, or else --mean-motion-rev-day")]
    public async Task AMistakeSendsNothing(string command, string problem)
    {
        using var room = new ControlRoom(uplink: false);
        int frames = 0;
        room.Cluster.GroundLink.Carried += _ => frames++;

        ToolRun run = await room.Run($"send {command}");

        Assert.That((run.ExitCode, frames), Is.EqualTo((2, 0)));
        Assert.That(run.Error, Does.Contain(problem));
    }

    [Test]
    public async Task NamesComeFromThePlanAndBeforeNumbers()
    {
        using var room = new ControlRoom();
        await room.Succeed("send set-cloud --plan PLAN --node bob --cover 0.25 --task", "Sa\u0303o Tome\u0301");
        await room.Succeed("send set-cloud --plan PLAN --node bob --cover 0.5 --task 0");
        await room.Succeed("send set-cloud --plan PLAN --node bob --cover 0.75 --task", "task 0");
        await room.Succeed("send set-sensor --plan PLAN --node ann --sensor Radar --working 0");

        Assert.That(room.Cluster.Satellites[1].Node!.Knowledge.Tasks[..4].ToArray().Select(task => task.Value), Is.EqualTo([0.25, 1, 0.75, 0.5]));
        Assert.That(room.Cluster.Satellites.Select(each => each.Node!.FailedSensors), Is.EqualTo([1u << room.Plan.SensorNames.ToList().IndexOf("radar"), 0u, 0u]));
    }

    [TestCase("cancel-task --task Quito", "node 1 refused cancel-task: the node runs another plan")]
    [TestCase("set-sensor --sensor radar --working 0", "nothing was sent")]
    public async Task AnotherPlansNamesAreRefused(string command, string problem)
    {
        using var room = new ControlRoom();
        string other = room.Folder.Write("other.yaml", "revision: 1\n" + await File.ReadAllTextAsync(room.PlanPath));

        ToolRun run = await room.Run($"send {command} --node 1 --plan", other);

        Assert.That(run.ExitCode, Is.EqualTo(1));
        Assert.That(run.Error, Does.Contain(problem));
    }

    [Test]
    public async Task OneSilentNodeDoesNotStopTheRest()
    {
        using var room = new ControlRoom();
        room.Cluster.Satellites[0].PowerOff();

        ToolRun run = await room.Run("send hold --node 1,2");

        Assert.That((run.ExitCode, run.Out), Is.EqualTo((1, "Node 2 accepted hold.\n")));
        Assert.That((await room.Status(2)).GetProperty("alerts").EnumerateArray().Select(alert => alert.GetString()), Is.EqualTo(["held"]));
        Assert.That((await room.Succeed("send release-member --satellite 3")).Out, Is.EqualTo("Node 2 accepted release-member.\n"));
    }

    [TestCase("hold", false)]
    [TestCase("set-sensor --working 0", true)]
    [TestCase("add-blackout --start 2026-06-21 --end 2026-06-22", true)]
    public async Task AFaultOrABlackoutFreesTasksAtOnceAndAHoldDoesNot(string command, bool frees)
    {
        using var room = new ControlRoom();
        await room.Succeed($"send {command} --node 1");
        room.Cluster.RunFor(Clusters.Minute);

        Assert.That((await room.Status(1)).GetProperty("own_tasks").GetInt32(), frees ? Is.Zero : Is.Positive);
    }

    [Test]
    public async Task ADecayingTaskIsReleasedNowAndCanBeSentAgain()
    {
        using var room = new ControlRoom();
        room.Cluster.RunFor(7 * Clusters.Hour);
        const string Add = "send add-task --node 2 --lat-deg 0 --lon-deg 20 --json";

        ToolRun first = await room.Succeed($"{Add} --half-life-h 1");
        double now = (room.Cluster.UnixMilliseconds - room.Plan.Plan.Header.StartUnixMilliseconds) / 1000.0;
        room.Cluster.RunFor(Clusters.Minute);
        ToolRun again = await room.Succeed($"{Add} --half-life-h 1 --release {Regex.Match(first.Error, @"--release (\S+Z)").Groups[1]}");
        ToolRun lasting = await room.Succeed(Add);

        PlanTask? Added(ToolRun run) => room.Cluster.Satellites[1].Node!.FindTask(run.Json.GetProperty("nodes")[0].GetProperty("task").GetInt32());
        Assert.That(Added(first)?.ReleaseSeconds, Is.EqualTo(now).Within(2));
        Assert.That(again.Out, Is.EqualTo(first.Out));
        Assert.That(Added(lasting)?.ReleaseSeconds, Is.Zero);
    }

    [Test]
    public async Task ElementsComeFromTheNewestRecordOfTheRightSatellite()
    {
        using var room = new ControlRoom();
        string file = room.Folder.Write("orbits.csv", Orbits);

        Assert.That((await room.Run("send set-elements --node 1 --from", file)).Error, Does.Contain("choose one with --match"));
        Assert.That((await room.Run("send set-elements --plan PLAN --node ann --match 90002 --from", file)).Error, Does.Contain("elements of 'bob', but the node is 'ann'"));
        await room.Succeed("send set-elements --plan PLAN --node ann --from", file);

        MeanElements orbit = room.Cluster.Satellites[0].Node!.Knowledge.Satellite.Orbit;
        Assert.That((orbit.RevolutionsPerDay, orbit.InclinationDegrees, orbit.AscendingNodeDegrees, orbit.PerigeeArgumentDegrees, orbit.MeanAnomalyDegrees), Is.EqualTo((14.52345678, 2.0, 10.0, 20.0, 30.0)));
        Assert.That(orbit.EpochUnixMicroseconds - (1000 * room.Plan.Plan.Header.StartUnixMilliseconds), Is.EqualTo(1_200_123_456));
    }

    [Test]
    public async Task StatusCountsCommandsAndShowsReleasedMembers()
    {
        using var room = new ControlRoom();
        room.Cluster.Satellites[2].PowerOff();
        await room.Succeed("send reset-counters");
        await room.Succeed("send release-member --node 1 --satellite cy --plan PLAN");
        Assert.That((await room.Run("send cancel-task --node 1 --task 9")).Error, Does.Contain("the plan has no such task"));

        JsonElement status = await room.Status(1);

        Assert.That((status.GetProperty("accepted_commands").GetInt32(), status.GetProperty("rejected_commands").GetInt32()), Is.EqualTo((1, 1)));
        Assert.That(status.GetProperty("released").EnumerateArray().Select(each => each.GetInt32()), Is.EqualTo([3]));
        Assert.That((await room.Succeed("status")).Out, Does.Contain(status.GetProperty("ground_key").GetString()).And.Match(@"task \d at 2026-06-21T"));
    }

    [TestCase(0, false)]
    [TestCase(10, true)]
    public async Task UplinkWarnsOfAPlanThatHasEndedByTheNodesClock(int hoursAhead, bool warns)
    {
        using var room = new ControlRoom(uplink: false);
        room.Cluster.Satellites[1].ClockErrorMilliseconds = hoursAhead * Clusters.Hour;

        ToolRun run = await room.Succeed("uplink PLAN");

        Assert.That(run.Error, warns ? Does.Contain("the plan ended at 2026-06-21T03:00:00Z, and node 2's clock").And.Not.Contain("node 1") : Does.Not.Contain("warning"));
    }
}
