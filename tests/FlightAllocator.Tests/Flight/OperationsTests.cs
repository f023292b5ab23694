using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class OperationsTests
{
    private static readonly KeyRing NewKeys = new([.. Enumerable.Repeat((byte)1, 32)], [.. Enumerable.Repeat((byte)2, 32)]);

    [Test]
    public void EachEntryOfTheDictionariesIsAtItsOwnNumber()
    {
        Assert.That(CommandDictionary.All.Select(spec => spec.Opcode), Is.EqualTo(Enum.GetValues<Opcode>()));
        Assert.That(EventDictionary.All.Select(spec => spec.Code), Is.EqualTo(Enum.GetValues<EventCode>()));
        Assert.That(CommandDictionary.All.Max(spec => spec.Arguments.Length), Is.AtMost(CommandSpec.MaxArguments));
    }

    [TestCase(Opcode.CancelTask, new double[] { 12 }, Outcome.NoSuchTask)]
    [TestCase(Opcode.CancelTask, new double[] { 2e9 }, Outcome.NoSuchTask)]
    [TestCase(Opcode.ReportDone, new double[] { 12 }, Outcome.NoSuchTask)]
    [TestCase(Opcode.CancelTask, new double[] { 0, 77 }, Outcome.OtherPlan)]
    [TestCase(Opcode.CancelTask, new double[] { 0.5 }, Outcome.BadArguments)]
    [TestCase(Opcode.CancelTask, new double[0], Outcome.BadArguments)]
    [TestCase(Opcode.SetCloud, new[] { 0, double.NaN }, Outcome.BadArguments)]
    [TestCase(Opcode.AddTask, new double[] { 91, 0 }, Outcome.BadArguments)]
    [TestCase(Opcode.SetPosition, new double[] { 0, 0, 181 }, Outcome.BadArguments)]
    [TestCase(Opcode.AddBlackout, new double[] { 9, 8 }, Outcome.BadArguments)]
    [TestCase(Opcode.SetBattery, new double[] { 5 }, Outcome.NotApplicable)]
    [TestCase(Opcode.ReleaseMember, new double[] { 1 }, Outcome.NoSuchMember)]
    [TestCase(Opcode.UseKey, new double[] { 0, 5 }, Outcome.NoSuchKey)]
    public void ARefusalHasItsReasonItsCountAndItsEvent(Opcode opcode, double[] arguments, Outcome outcome)
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.Accepted(0, Opcode.ResetCounters);
        cluster.Accepted(0, Opcode.NoOp);

        Assert.That(cluster.Station.Command(1, opcode, arguments).Outcome, Is.EqualTo(outcome));

        NodeStatus status = cluster.Station.ReadStatus(1).Summary;
        NodeEvent last = cluster.Station.ReadEvents(1, status.Events - 1).Single();
        Assert.That((status.AcceptedCommands, status.RejectedCommands, status.State), Is.EqualTo((1L, 1L, NodeState.Agreed)));
        Assert.That((last.Code, last.First, last.Second), Is.EqualTo((EventCode.CommandRejected, (long)opcode, (long)outcome)));
    }

    [Test]
    public void AnyArgumentsWithinTheDictionarysRangesAreSafe([Values] bool planar)
    {
        SimulatedCluster cluster = planar ? Clusters.Agreed(Clusters.Planar(3)) : Equator.Agreed();
        CommandSpec[] specs = [.. CommandDictionary.All.Where(spec => !spec.IsInternal)];
        var outcomes = new HashSet<Outcome>();

        Seeds.Check(1500, random =>
        {
            CommandSpec spec = random.Pick<CommandSpec>(specs);
            double[] arguments = [.. spec.Arguments.Select(each => random.Pick([each.Low, each.High, each.Default ?? each.Low, Math.Clamp(random.Below(20), each.Low, each.High)]))];
            outcomes.Add(cluster.Station.Command(1 + random.Below(3), spec.Opcode, arguments).Outcome);
            cluster.RunFor(random.Below(2000));
        });

        cluster.Agree();
        Assert.That(outcomes, Is.SupersetOf([Outcome.Accepted, Outcome.NoSuchTask, Outcome.BadArguments]));
    }

    [Test]
    public void EventsAreThrottledAndTheRingKeepsTheLatest()
    {
        var cluster = new SimulatedCluster(Clusters.Planar(1), new());
        for (int sent = 0; sent < 400; sent++)
        {
            Assert.That(cluster.Station.Ask(1, (Opcode)99).Outcome, Is.EqualTo(Outcome.UnknownCommand));
            cluster.RunFor(6000);
        }

        NodeEvent[] events = cluster.Station.ReadEvents(1);

        Assert.That(events.Select(raised => raised.Number), Is.EqualTo(Enumerable.Range(1 + 160 - 128, 128)));
        Assert.That(events.Count(raised => raised.Suppressed == 6), Is.EqualTo(128 / 4));
    }

    [Test]
    public void AHeldSatelliteCommitsNothingAndTheOthersFlyItsTasks()
    {
        SimulatedCluster cluster = Equator.Agreed();
        cluster.RunTo(0);
        int[] held = cluster.TasksOf(0);

        cluster.Accepted(0, Opcode.Hold);
        cluster.RunTo(cluster.Allocation()[held[2]].Observation.StartSeconds);
        Assert.That(cluster.Executions.Select(made => made.Satellite), Does.Not.Contain(0));
        cluster.Accepted(0, Opcode.Resume);
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
        Assert.That(cluster.Executions.Select(made => made.Satellite), Does.Contain(0));
    }

    [Test]
    public void StatusNamesTheNextObservation()
    {
        SimulatedCluster cluster = Equator.Agreed();
        var first = cluster.Station.ReadSchedule(2).Observations[0];

        NodeStatus status = cluster.Station.ReadStatus(2).Summary;

        Assert.That((status.NextTask, status.NextStartUnixMilliseconds, status.Neighbours), Is.EqualTo(((long)first.Task, Equator.StartUnixMilliseconds + (long)(1000 * first.StartSeconds), 2)));
    }

    [Test]
    public void KeysRotateOneNodeAtATimeAcrossRebootsWithoutALostFrame()
    {
        SimulatedCluster cluster = Clusters.Agreed(Clusters.Planar(3));
        var next = new Station(cluster.GroundLink, cluster.StationSettings with { Keys = NewKeys });
        Func<int, Outcome>[] steps = [node => cluster.Station.StageKeys(node, NewKeys), node => next.UseKeys(node, NewKeys), node => next.RetireOtherKeys(node, NewKeys)];

        foreach (Func<int, Outcome> step in steps)
        {
            foreach (SimulatedSatellite satellite in cluster.Satellites)
            {
                Assert.That((step(satellite.Address), step(satellite.Address)), Is.EqualTo((Outcome.Accepted, Outcome.Accepted)));
                cluster.PowerOn(satellite);
                cluster.Replan();
                Assert.That(cluster.Satellites.Select(each => each.Node!.CountersOf(0)[DropCause.WrongKey]), Is.All.Zero);
            }
        }

        Assert.That(next.ReadStatus(2).Summary.ClusterKey, Is.EqualTo(KeySlots.FingerprintOf(NewKeys.ClusterKey.Span)));
        Assert.That(() => cluster.Station.Ask(2, Opcode.NoOp), Throws.TypeOf<NodeException>().With.Message.Contains("another ground key"));
    }

    [Test]
    public void ANewKeyNeverCrossesTheLinkInTheClear()
    {
        var cluster = new SimulatedCluster(Clusters.Planar(1), new());
        var carried = new List<byte>();
        cluster.GroundLink.Carried += carried.AddRange;

        Assert.That(cluster.Station.StageKeys(1, NewKeys), Is.EqualTo(Outcome.Accepted));

        Assert.That(Convert.ToHexString([.. carried]), Does.Not.Contain("01010101").And.Not.Contain("02020202"));
    }
}
