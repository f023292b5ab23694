using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Core.Routes;
using FlightAllocator.Ground.Links;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Protocol;

/// <summary>What version 1 stored and sent must mean the same to every later release.</summary>
internal sealed class FixtureTests
{
    private const uint PlanId = 1_423_089_103;
    private const uint RevisedId = 4_105_395_662;
    private const long Start = 1_893_456_000_000;

    private static readonly Observation Done = new(1, 1136.5, 1146.5, 1.5);
    private static readonly Observation Committed = new(3, 2164, 2174, 2.078939602074586);

    private static NodeSettings Settings => new() { Address = 1, Keys = KeyOptions.Load(PathOf("keys.json")), Links = [new()], Payload = new(29, 0) };

    [Test]
    public void ThePlanFile()
    {
        NamedPlan named = PlanFile.Decode(Read("mission.plan"));

        Assert.That(PlanOffer.IdOf(PlanFile.FlightBytes(named.Plan)), Is.EqualTo(PlanId));
        Assert.That((named.Name, named.SatelliteNames[1], named.TaskNames[3], named.SensorNames[1]), Is.EqualTo(("sample", "trail", "fourth", "infrared")));
        Assert.That(named.Plan.Header, Is.EqualTo(new PlanHeader { Revision = 3, StartUnixMilliseconds = Start, DurationSeconds = 3600, TimeStepSeconds = 0.5, Refine = false, ReleaseAfterSeconds = 5000, AddedTasksPerSatellite = 2 }));
        Assert.That(named.Plan.Blackouts.ToArray(), Is.EqualTo([new Blackout(1, 3000, 3100)]));
        Assert.That(named.Plan.Tasks[3], Is.EqualTo(new PlanTask
        {
            Value = 2.5,
            DecayPerSecond = 0.9999123456789123,
            LatitudeDegrees = 0.75,
            LongitudeDegrees = 29.308,
            AltitudeMeters = 300,
            DurationSeconds = 10,
            ReleaseSeconds = 60,
            MinSunElevationDegrees = -89,
            Sensors = 1,
            DataMegabytes = 100 / 3.0,
        }));
        Assert.That(named.Plan.Satellites[1], Is.EqualTo(new PlanSatellite
        {
            Address = 2,
            BundleLimit = 3,
            Sensors = 3,
            MaxOffNadirDegrees = 35,
            SlewRateDegreesPerSecond = 3,
            SlewAccelerationDegreesPerSecondSquared = 0.75,
            SettleSeconds = 1.5,
            StorageMegabytes = 4000,
            Power = new() { CapacityWattHours = 100, InitialWattHours = 90, ReserveWattHours = 10, IdleWatts = 5, ImagingWatts = 60, SlewWatts = 20, ChargeWatts = 30 },
            Orbit = new() { EpochUnixMicroseconds = Start * 1000, RevolutionsPerDay = 15, Eccentricity = 0.0001, InclinationDegrees = 0.5, AscendingNodeDegrees = 1, PerigeeArgumentDegrees = 2, MeanAnomalyDegrees = 327, Drag = 1e-5 },
        }));
    }

    [Test]
    public void TheStateDirectory()
    {
        Node node = BootFrom("state");
        node.Cycle(0, Start + 2_185_000);

        Knowledge knowledge = node.Knowledge;
        Assert.That((node.PlanId, node.Stage, node.Epoch, node.Holdings.FinishedCount), Is.EqualTo((PlanId, Stage.Firm, 3L, 3)));
        Assert.That(node.Bookings.ToArray().Select(booking => (booking.Observation, booking.State)), Is.EqualTo([(Done, ObservationState.Done), (Committed, ObservationState.Committed)]));
        Assert.That((node.FailedSensors, knowledge.Satellite.Orbit.MeanAnomalyDegrees, knowledge.Blackouts[0]), Is.EqualTo((1u << 5, 357.25, new Blackout(0, 3400, 3500))));
        Assert.That((knowledge.BatteryWattHours?.Amount, knowledge.FreeMegabytes?.Amount), Is.EqualTo((80.0, 3000.0)));
        Assert.That((node.IncomingPlan.PlanId, node.IncomingPlanBytes[..160].SequenceEqual(Read("next-flight-plan.bin").AsSpan(..160))), Is.EqualTo((PlanOffer.IdOf(Read("next-flight-plan.bin")), true)));
        Assert.That(node.NextPlanHeader?.StartUnixMilliseconds, Is.EqualTo(Start + 86_400_000));
        AssertIsTheAddedTask(knowledge.Tasks[4]);

        var staged = new KeyRing([.. Enumerable.Repeat((byte)1, 32)], [.. Enumerable.Repeat((byte)2, 32)]);
        node.Receive(0, Wire.Signed(16_382, new(PayloadKind.Command, Start, 1), (ref writer) => writer.Write(0), staged), 0);
        Assert.That(node.CountersOf(0).Drops().Keys, Is.EqualTo([DropCause.Replay]), "the staged key is known, and so is the ground's old epoch");
    }

    [Test]
    public void AStateDirectoryWithALogbook()
    {
        const uint LoggedId = 0xb38ba1b7;
        Node node = BootFrom("logbook/state");

        node.Cycle(0, Start + 4_412_000);

        ObservationOutcome[] outcomes = [.. Enumerable.Range(0, 40).Select(number => node.Logbook.OutcomeAt(number)).OfType<ObservationOutcome>()];
        Assert.That(outcomes.Select(each => each.Task), Is.EqualTo(Enumerable.Range(0, 37)));
        Assert.That(outcomes[0], Is.EqualTo(new ObservationOutcome(LoggedId, 0, Start + 635_000, Start + 645_000, ObservationState.Done, OutcomeCause.Reported, 0.5f, -60.692f)));
        Assert.That((outcomes[1].State, outcomes[5].Cause), Is.EqualTo((ObservationState.Failed, OutcomeCause.Cancelled)));
        Assert.That((node.PlanId, node.Holdings.FinishedCount, node.FailedSensors), Is.EqualTo((LoggedId, 36, 1u << 5)));
        Assert.That((node.FindTask(40), node.FindTask(41)?.LatitudeDegrees), Is.EqualTo(((PlanTask?)null, 0.25)), "its one slot is in its second generation");
        Assert.That(node.NextPlanHeader?.StartUnixMilliseconds, Is.EqualTo(Start + (6 * Clusters.Hour)));
    }

    [Test]
    public async Task TheArchive()
    {
        using var folder = new ScratchFolder();
        File.Copy(PathOf("logbook/archive.db"), folder.PathOf("archive.db"));

        ToolRun run = await ToolRun.Of("log", "--archive", folder.PathOf("archive.db"));

        Assert.That(run.Out, Does.Contain("37 observations: 35 done, 1 failed, 0 missed, 1 dropped. 0 entries lost."));
        Assert.That(run.Out, Does.Match("lead +b38ba1b7 +site 5 +2030-01-01T00:19:08Z +10 +dropped +cancelled").And.Contain("cancel-task was rejected"));
    }

    [Test]
    public void TheFrames()
    {
        var node = new Node(Settings);
        (var codec, var authenticator, var kinds) = (new PacketCodec(LinkFraming.Kiss, CspVersion.V2), new Authenticator(Settings.Keys), new HashSet<PayloadKind>());
        long now = 0;
        for (ReadOnlySpan<byte> rest = Read("capture.bin"); codec.TryRead(ref rest, out CspHeader header, out ReadOnlySpan<byte> payload);)
        {
            Assert.That(authenticator.Open(header, payload, out Envelope envelope, out _), Is.Null);
            kinds.Add(envelope.Kind);
            Hear(node, Wire.Frame(header, payload), ref now);
        }

        Assert.That(kinds, Is.SupersetOf(Enumerable.Range(1, 7).Concat(Enumerable.Range(16, 4)).Select(kind => (PayloadKind)kind)));
        Assert.That(node.CountersOf(0).Drops().Concat(codec.Counters.Drops()), Is.Empty);
        Assert.That((node.PlanId, node.Mirrors[0].IsWhole, node.FailedSensors), Is.EqualTo((PlanId, true, 1u << 5)));
        Assert.That(node.Holdings.IsFinished(2), Is.True, "node 2 says that task 2 is cancelled");
        AssertIsTheAddedTask(node.Knowledge.Tasks[4]);
    }

    [Test]
    public void ADifferenceFromTheGroundAndFromANeighbour([Values(1, 2)] int address)
    {
        var node = new Node(Settings with { Address = address });
        long now = 0;

        DifferenceTraffic.Frames().ForEach(frame => Hear(node, frame, ref now));

        Assert.That((node.PlanId, node.Knowledge.Tasks[20].LatitudeDegrees), Is.EqualTo((RevisedId, -89.1234567)));
    }

    [Test]
    public void TheReports()
    {
        NodeStatus status = StatusReport.Read(Read("report-status.bin"))!.Summary;
        ScheduleReport schedule = ScheduleReport.Read(Read("report-schedule.bin"))!;
        NodeEvent[] events = new PackReader(Read("report-events.bin")).ReadList(NodeEvent.Read);

        Assert.That((status.State, status.PlanId, status.Members, status.Tasks, status.AddedTasks, status.NextTask), Is.EqualTo((NodeState.Agreed, PlanId, 2, 4, 1, 3L)));
        Assert.That((status.Alerts, status.ClusterKey), Is.EqualTo((NodeAlerts.SensorFault | NodeAlerts.RotatingKeys, KeySlots.FingerprintOf(Settings.Keys!.ClusterKey.Span))));
        Assert.That(schedule.Observations.Select(each => (each, schedule.States[each.Task])), Is.EqualTo([(Done, ObservationState.Done), (Committed, ObservationState.Committed)]));
        Assert.That(AgendaReport.Read(Read("report-agenda.bin"))!.Bookings, Is.EqualTo([new Booking(PlanId, Committed, ObservationState.Committed, 0.75f, 29.308f, 300, 1)]));
        Assert.That(events.Select(raised => (raised.Code, raised.First)), Does.Contain((EventCode.PlanActivated, (long)PlanId)).And.Contain((EventCode.ObservationDone, 1L)));
    }

    private static Node BootFrom(string folder)
    {
        var disk = new SimulatedDisk();
        foreach (string path in Directory.GetFiles(PathOf(folder)))
        {
            disk.Files[Path.GetFileName(path)] = File.ReadAllBytes(path);
        }

        return new Node(Settings, new RecordFiles(disk));
    }

    private static void Hear(Node node, byte[] frame, ref long now)
    {
        node.Receive(0, frame, now);
        for (int cycle = 0; cycle < 10; cycle++, now += 50)
        {
            node.Cycle(now, Start - 400_000 + now);
            new SimulatedDisk().SaveAll(node);
            while (node.TryTakeFrame(0, out _, out _))
            {
                // What it says in turn goes nowhere.
            }
        }
    }

    private static void AssertIsTheAddedTask(PlanTask task)
    {
        Assert.That((task.Value, task.LatitudeDegrees, task.LongitudeDegrees, task.AltitudeMeters, task.Sensors), Is.EqualTo((7.0, 0.5, (double)69.308f, 250.0, 2u)));
        Assert.That((task.DurationSeconds, task.ReleaseSeconds, task.DeadlineSeconds, task.MinSunElevationDegrees, task.DataMegabytes), Is.EqualTo((12.5, 30.0, 3500.0, -80.0, 64.0)));
        Assert.That(Math.Pow(task.DecayPerSecond, 2 * 3600), Is.EqualTo(0.5).Within(1e-6));
    }

    private static string PathOf(string name) => TestFiles.InRepository($"tests/fixtures/v1/{name}");

    private static byte[] Read(string name) => File.ReadAllBytes(PathOf(name));
}
