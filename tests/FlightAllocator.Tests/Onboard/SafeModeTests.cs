using System.Text.Json;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Ground.Operations;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class SafeModeTests
{
    private const int Limit = 5;

    private static readonly ExitNote Crash = ExitNote.Of(ExitReason.Exception, Equator.StartUnixMilliseconds, "IndexOutOfRangeException in Route.Insert: \u001b[2J");

    private SimulatedCluster _cluster;
    private uint _planId;

    private SimulatedSatellite First => _cluster.Satellites[0];

    private Node Node => First.Node!;

    private RecoveryStatus Status => _cluster.Station.ReadStatus(1).Recovery!.Value;

    [SetUp]
    public void Agree()
    {
        _cluster = Equator.Agreed(split: true);
        _planId = Node.PlanId!.Value;
        _cluster.Accepted(0, Opcode.SetSensor, 0, 3);
    }

    [TestCase(ExitReason.Exception, Limit - 1)]
    [TestCase(ExitReason.PowerLost, Limit)]
    [TestCase(ExitReason.Stopped, 0)]
    public void FewCrashesOrOtherEndsChangeNothing(ExitReason reason, int crashes)
    {
        Restart(crashes, new ExitNote(reason));

        Assert.That((Node.PlanId, Status), Is.EqualTo(((uint?)_planId, new RecoveryStatus(Status.History))));
        Assert.That((Status.History.LastExit.Reason, Status.History.Crashes), Is.EqualTo((reason, crashes)));
    }

    [Test]
    public void ThePlansAreSetAsideAndNoNeighbourBringsThemBack()
    {
        _cluster.Uplink(Equator.After(_cluster.Plan));
        byte[] stored = First.Disk.Files["plan.0"];

        Restart(Limit);
        _cluster.PowerOn(First);
        _cluster.RunTo(_cluster.Plan.Header.DurationSeconds + 1800);

        Assert.That((Node.HasPlan, Node.FailedSensors), Is.EqualTo((false, 8u)));
        Assert.That((Status.SetAside, Status.PlanId, Status.Cause.DetailText), Is.EqualTo((SetAside.Plan, _planId, Crash.DetailText)));
        Assert.That(First.Disk.Files["plan.aside"], Is.EqualTo(stored));
        Assert.That(_cluster.Station.ReadLogbook(1).SelectMany(batch => batch.Entries).Select(entry => entry.Event?.Code), Is.SupersetOf([EventCode.Crashed, EventCode.SafeMode]));
        Assert.That(First.AllocatedBytes, Is.Zero);
    }

    [Test]
    public void AnotherPlanComesByRelay()
    {
        Restart(Limit);

        _cluster.Uplink(Revision(1), [_cluster.Satellites[2]]);
        _cluster.Replan();

        Assert.That(Node.Knowledge.Header.Revision, Is.EqualTo(1));
        Assert.That(_cluster.Station.ReadStatus(1).Summary.Alerts, Is.EqualTo(NodeAlerts.SensorFault));
    }

    [Test]
    public void AfterACrashInSafeModeNoPlanComesByRelay()
    {
        Restart(Limit);
        Restart(Limit + 1);

        _cluster.Uplink(Revision(1), [_cluster.Satellites[1]]);
        _cluster.RunFor(10 * Clusters.Minute);
        Assert.That(Node.HasPlan, Is.False);

        _cluster.Uplink(Revision(1), [First]);
        Assert.That(Node.HasPlan, Is.True);
    }

    [Test]
    public void ThePlanThatWaitedComesBackOnceAnotherHasRunForAWhile()
    {
        Plan next = Equator.After(_cluster.Plan);
        _cluster.Uplink(next);
        Restart(Limit);

        _cluster.Uplink(Revision(1), [First]);
        _cluster.RunTo(_cluster.Plan.Header.DurationSeconds + 600);

        _cluster.AssertPlans(next);
    }

    [Test]
    public void TheGroundCanTryTheSamePlanAgainAndItGoesOnWhereItWas()
    {
        Assert.That(_cluster.RunUntil(() => _cluster.Executions.Count(made => made.Satellite == 0) == 2, 3 * Clusters.Hour), Is.True);
        _cluster.RunFor(30_000);
        Booking[] done = [.. Node.Bookings.ToArray().Where(booking => booking.State == ObservationState.Done)];
        Restart(Limit);

        _cluster.Uplink(to: [First]);

        Assert.That(Node.Bookings.ToArray(), Has.Length.AtLeast(2).And.SupersetOf(done));
        _cluster.RunToEnd();
        Assert.That(_cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void MoreCrashesSetTheStateAsideAndThenTheLogbookButNeverTheKeysOrTheCounters([Values(2, 3, 7)] int runs)
    {
        var ground = new Station(_cluster.GroundLink, _cluster.StationSettings with { Keys = Wire.OtherKeys });
        Outcome[] rotation = [_cluster.Station.StageKeys(1, Wire.OtherKeys), ground.UseKeys(1, Wire.OtherKeys), ground.RetireOtherKeys(1, Wire.OtherKeys)];
        Assert.That(rotation, Is.All.EqualTo(Outcome.Accepted));
        (long epoch, uint logbook) = (Node.Epoch, ground.ReadLogbookBatch(1).Id);

        Restart(runs * Limit);

        RecoveryStatus status = ground.ReadStatus(1).Recovery!.Value;
        Assert.That((status.SetAside, status.PlanId), Is.EqualTo((runs == 2 ? SetAside.State : SetAside.Logbook, _planId)));
        Assert.That((Node.HasPlan, Node.FailedSensors, Node.Epoch), Is.EqualTo((false, 0u, epoch + 1)));
        Assert.That(ground.ReadLogbookBatch(1).Id == logbook, Is.EqualTo(runs == 2));
    }

    [Test]
    public void WithItsStateAsideItTakesAPlanOnlyFromTheGround()
    {
        Restart(2 * Limit);

        _cluster.Uplink(Revision(1), [_cluster.Satellites[1]]);
        _cluster.RunFor(10 * Clusters.Minute);
        Assert.That(Node.HasPlan, Is.False);

        _cluster.Uplink(Revision(1), [First]);
        _cluster.Replan();
        Assert.That((Node.WitnessCount, Status.SetAside), Is.EqualTo((3, SetAside.Nothing)));
    }

    [Test]
    public void IfTheNextPlanCrashesTooTheStateIsSuspectedUnlessThatPlanRanForAWhile([Values] bool ranSteadily)
    {
        Restart(Limit);
        _cluster.RunFor(2 * SafeMode.SteadyMilliseconds);
        _cluster.Uplink(Revision(1), [First]);
        _cluster.RunFor(ranSteadily ? SafeMode.SteadyMilliseconds + 5000 : 5000);

        Restart(Limit);

        Assert.That(Status.SetAside, Is.EqualTo(ranSteadily ? SetAside.Plan : SetAside.State));
    }

    [Test]
    public async Task TheOperatorIsToldWhy()
    {
        using var room = new ControlRoom();
        string plan = $"{room.Cluster.Satellites[0].Node!.PlanId:x8}";
        room.Cluster.Restart(room.Cluster.Satellites[0], new RunHistory(Crash, Limit));

        JsonElement json = await room.Status(1);
        string text = (await room.Succeed("status")).Out;

        Assert.That(json.GetProperty("alerts")[0].GetString(), Is.EqualTo("safe_mode"));
        Assert.That((json.GetProperty("crashes_in_a_row").GetInt32(), json.GetProperty("last_exit").GetProperty("reason").GetString()), Is.EqualTo((Limit, "exception")));
        Assert.That((json.GetProperty("safe_mode").GetProperty("set_aside").GetString(), json.GetProperty("safe_mode").GetProperty("plan").GetString()), Is.EqualTo(("plan", plan)));
        Assert.That(text, Does.Contain($"Node 1 is in safe mode, with its plans set aside, after repeated crashes on plan {plan}: a fatal error at 2030-01-01T00:00:00Z"));
        Assert.That(text, Does.Contain(@"(IndexOutOfRangeException in Route.Insert: \u001b[2J)").And.Not.Contain("Node 2 "));
    }

    private Plan Revision(uint revision) => new(_cluster.Plan.Header with { Revision = revision }, _cluster.Plan.Satellites, _cluster.Plan.Tasks);

    private void Restart(int crashes, ExitNote? exit = null)
    {
        _cluster.Restart(First, new RunHistory(exit ?? Crash, crashes));
        _cluster.RunFor(1);
    }
}
