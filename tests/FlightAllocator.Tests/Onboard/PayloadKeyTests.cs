using System.Security.Cryptography;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class PayloadKeyTests
{
    private const long Fresh = 100L << 32;

    private static readonly string[] Permitted =
        ["no-op", "read-report", "add-task", "cancel-task", "report-done", "report-failed", "set-cloud", "set-position", "set-battery", "set-storage", "set-sensor"];

    private readonly List<byte[]> _heard = [];
    private SimulatedCluster _cluster;
    private long _counter;

    [SetUp]
    public void Agree()
    {
        _cluster = Equator.Start(Equator.Plan(satellites: 2), settings => settings with { PayloadKeyOf = KeyOf });
        _cluster.UplinkAndAgree();
        _cluster.Payloads[0].Heard += _heard.Add;
        _heard.Clear();
        _counter = Fresh;
    }

    [Test]
    public void APayloadFliesTheWholePlanOnItsOwnKeyAndCanCheckAllThatItHears()
    {
        _cluster.RunToEnd();

        Assert.That(_cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
        Assert.That(_cluster.Satellites[0].Node!.Holdings.FinishedCount, Is.EqualTo(12));
        Assert.That(_heard.Select(frame => Open(frame, KeyOf(1).AsRing()).Kind).Distinct(), Is.EquivalentTo([PayloadKind.AgendaNotice, PayloadKind.Answer]));
    }

    [Test]
    public void ItIsGoodOnlyForTheAgendaReportsReadingsAndTasks()
    {
        IEnumerable<CommandSpec> permitted = CommandDictionary.All.Where(spec => Ask([(int)spec.Opcode]) != Outcome.NotPermitted);
        IEnumerable<ReportKind> readable = Enum.GetValues<ReportKind>().Where(kind => Ask([(int)Opcode.ReadReport, (int)kind, 0, 1, 0]) != Outcome.NotPermitted);

        Assert.That(permitted.Select(spec => spec.Name), Is.EquivalentTo(Permitted));
        Assert.That(readable, Is.EqualTo([ReportKind.Agenda]));
    }

    [Test]
    public void ItClosesOnlyTasksThatItsSatelliteHoldsOrAdded([Values(Opcode.CancelTask, Opcode.ReportDone)] Opcode opcode)
    {
        int addedHere = _cluster.Accepted(0, Opcode.AddTask, 0, Equator.Longitude(200))!.Value;
        int[] tasks = [_cluster.TasksOf(0)[0], addedHere, _cluster.TasksOf(1)[0]];

        Assert.That(tasks.Select(task => Ask([(int)opcode, task])).ToArray(), Is.EqualTo([Outcome.Accepted, Outcome.Accepted, Outcome.NotPermitted]));
        Assert.That(tasks.Select(_cluster.Satellites[0].Node!.Holdings.IsFinished), Is.EqualTo([true, true, false]));
    }

    [TestCase(2, SimulatedPayload.Address, SimulatedSatellite.PayloadLink, PayloadKind.Command, TestName = "{m}(another satellite)")]
    [TestCase(1, 28, SimulatedSatellite.PayloadLink, PayloadKind.Command, TestName = "{m}(another address)")]
    [TestCase(1, SimulatedPayload.Address, SimulatedSatellite.Crosslink, PayloadKind.Command, TestName = "{m}(another link)")]
    [TestCase(Wire.Broadcast, SimulatedPayload.Address, SimulatedSatellite.PayloadLink, PayloadKind.Command, TestName = "{m}(a broadcast)")]
    [TestCase(1, SimulatedPayload.Address, SimulatedSatellite.PayloadLink, PayloadKind.PlanChunk, TestName = "{m}(a plan)")]
    [TestCase(1, SimulatedPayload.Address, SimulatedSatellite.PayloadLink, PayloadKind.CounterNotice, TestName = "{m}(a satellite's frame)")]
    public void ItIsTheWrongKeyFor(int destination, int source, int link, PayloadKind kind)
    {
        SimulatedSatellite satellite = _cluster.Satellites[destination == 2 ? 1 : 0];
        byte[] key = KeyOf(1).Key.ToArray();

        _cluster.Deliver(satellite, link, Frame(source, destination, kind, [(int)Opcode.NoOp, 0], new KeyRing(key, key)));

        Assert.That(satellite.Node!.CountersOf(link)[DropCause.WrongKey], Is.EqualTo(1));
    }

    [Test]
    public void TheGroundsKeyStillWorksOnThatLinkAndEachIsAnsweredUnderItsOwn()
    {
        SimulatedSatellite satellite = _cluster.Satellites[0];

        _cluster.Deliver(satellite, SimulatedSatellite.PayloadLink, Frame(SimulatedPayload.Address, 1, PayloadKind.Command, [(int)Opcode.Resume], Wire.Keys));
        _cluster.Deliver(satellite, SimulatedSatellite.PayloadLink, Frame(SimulatedPayload.Address, 1, PayloadKind.Command, [(int)Opcode.SetSensor, 1], KeyOf(1).AsRing()));
        _cluster.RunFor(10);

        Assert.That(new[] { Open(_heard[0], Wire.Keys).Outcome, Open(_heard[1], KeyOf(1).AsRing()).Outcome }, Is.All.EqualTo(Outcome.Accepted));
    }

    [Test]
    public void APayloadCannotDateACommandAheadToShutOutTheGrounds()
    {
        _cluster.Payloads[0].Commander.Send(Opcode.SetSensor, 3, (ref writer) =>
        {
            writer.Write(0);
            Topics.WriteSent(ref writer, argumentsLeftOut: 1, Stamp.MaxUnixMilliseconds);
        });
        _cluster.RunFor(1000);
        Assert.That(_cluster.Satellites[0].Node!.FailedSensors, Is.Not.Zero);

        new RelayParcel(_cluster.Station, default, addressee: 1, 600, Opcode.SetSensor, 1).HandTo(2);
        _cluster.RunFor(Clusters.Minute);

        Assert.That(_cluster.Satellites[0].Node!.FailedSensors, Is.Zero);
    }

    private static PayloadKey KeyOf(int address) => new(address, SHA256.HashData([(byte)address]));

    private static (PayloadKind Kind, Outcome? Outcome) Open(byte[] frame, KeyRing keys)
    {
        (CspHeader header, byte[] payload) = Wire.Open(frame);
        Assert.That(new Authenticator(keys).Open(header, payload, out Envelope envelope, out var reader), Is.Null);
        return (envelope.Kind, envelope.Kind == PayloadKind.Answer ? (Outcome)reader.ReadInt32() : null);
    }

    private byte[] Frame(int source, int destination, PayloadKind kind, int[] fields, KeyRing keys) =>
        Wire.Signed(source, new(kind, ++_counter, fields.Length), (ref writer) => writer.WriteRaw([.. fields.Select(field => (byte)field)]), keys, destination);

    private Outcome Ask(int[] fields)
    {
        _heard.Clear();
        _cluster.Deliver(_cluster.Satellites[0], SimulatedSatellite.PayloadLink, Frame(SimulatedPayload.Address, 1, PayloadKind.Command, fields, KeyOf(1).AsRing()));
        _cluster.RunFor(50);
        return _heard.Select(frame => Open(frame, KeyOf(1).AsRing()).Outcome).OfType<Outcome>().First();
    }
}
