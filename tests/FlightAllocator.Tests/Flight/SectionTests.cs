using FlightAllocator.Client;
using FlightAllocator.Onboard;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

/// <summary>A damaged section of a record costs only that section.</summary>
internal sealed class SectionTests
{
    private SimulatedCluster _cluster;

    private SimulatedSatellite Satellite => _cluster.Satellites[0];

    [SetUp]
    public void FillEverySection()
    {
        _cluster = Equator.Agreed(Equator.Plan(satellites: 1, tasks: 4));
        Assert.That(_cluster.RunUntil(() => Satellite.Node!.Holdings.FinishedCount == 2, 3 * Clusters.Hour), Is.True);
        _cluster.Uplink(Equator.After(_cluster.Plan));
        _cluster.Accepted(0, Opcode.SetSensor, 0, 3);
        _cluster.Station.StageKeys(1, Wire.OtherKeys);
    }

    [Test]
    public void OfTheState([Values] StateSection section, [Values] bool isChecksumGood)
    {
        long epoch = Satellite.Node!.Epoch;
        long entries = Satellite.Node.Logbook.End;

        Node node = RebootWith(RecordKind.State, (int)section, isChecksumGood);

        Assert.That(node.Epoch > epoch, Is.EqualTo(section != StateSection.Counters));
        Assert.That(_cluster.Station.ReadStatus(1).Summary.Alerts.HasFlag(NodeAlerts.RotatingKeys), Is.EqualTo(section != StateSection.Keys));
        Assert.That(node.FailedSensors == 8, Is.EqualTo(section != StateSection.Condition));
        Assert.That(node.Logbook.End > entries, Is.EqualTo(section != StateSection.Logbook));
        Assert.That(node.Holdings.FinishedCount, Is.EqualTo(2), "the plan's record has the progress too");
    }

    [Test]
    public void OfThePlans([Values(PlanSection.RunningPlanSigningTime, PlanSection.RunningPlan, PlanSection.OtherPlan, PlanSection.Notes)] PlanSection section, [Values] bool isChecksumGood)
    {
        uint? running = Satellite.Node!.PlanId;

        Node node = RebootWith(RecordKind.Plan, (int)section, isChecksumGood);

        Assert.That(node.PlanId == running, Is.EqualTo(section != PlanSection.RunningPlan));
        Assert.That((node.HasPlan, node.NextPlanHeader is null), Is.EqualTo((true, section is PlanSection.RunningPlan or PlanSection.OtherPlan)));
    }

    [Test]
    public void TwoCopiesThatAreDamagedInDifferentPlacesLoseNothing([Values("state", "plan")] string record)
    {
        Node flown = Satellite.Node!;
        SimulatedDisk good = Satellite.Disk;
        Seeds.Check(200, random =>
        {
            Satellite.Disk = good.Clone();
            (byte[] first, byte[] second) = (Satellite.Disk.Files[$"{record}.0"], Satellite.Disk.Files[$"{record}.1"]);
            RecordFormat.Open(Enum.Parse<RecordKind>(record, ignoreCase: true), first, out PackReader reader, out _);
            reader.Skip(1 + random.Below(5));
            first[random.Below(reader.Position)] ^= (byte)(1 + random.Below(255));
            second[reader.Position + random.Below(second.Length - reader.Position)] ^= (byte)(1 + random.Below(255));
            Satellite.Events.Clear();

            _cluster.PowerOn(Satellite);
            _cluster.RunFor(1);

            Assert.That(Satellite.Codes(), Does.Contain(EventCode.RecordRecovered).And.Not.Contain(EventCode.SectionLost));
            Assert.That((Satellite.Node!.PlanId, Satellite.Node.FailedSensors, Satellite.Node.NextPlanHeader), Is.EqualTo((flown.PlanId, 8u, flown.NextPlanHeader)));
            Assert.That(Satellite.Disk.Files[$"{record}.0"], Is.EqualTo(Satellite.Disk.Files[$"{record}.1"]).AsCollection, "both are written again");
        });
    }

    /// <summary>Spoils one section in both copies: by a flipped bit, or by sound MessagePack of the wrong shape.</summary>
    private Node RebootWith(RecordKind kind, int section, bool isChecksumGood)
    {
        byte[] record = Satellite.Disk.Files[RecordFiles.NameOf(kind, 0)];
        RecordFormat.Open(kind, record, out PackReader reader, out _);
        int fieldsStart = reader.Position;
        reader.Skip(section);
        int start = reader.Position;
        reader.Skip();
        if (isChecksumGood)
        {
            record = [.. record[..start], 0xc3, .. record[reader.Position..]];
            SealedRecord.Seal(record, fieldsStart);
        }
        else
        {
            record[start] ^= 0x10;
        }

        Satellite.Disk.Files[RecordFiles.NameOf(kind, 0)] = Satellite.Disk.Files[RecordFiles.NameOf(kind, 1)] = record;
        _cluster.PowerOn(Satellite);
        _cluster.RunFor(1);
        Assert.That(Satellite.Events.Where(raised => raised.Code == EventCode.SectionLost).Select(raised => (raised.First, raised.Second)), Is.EqualTo([((long)kind, (long)section)]));
        return Satellite.Node!;
    }
}
