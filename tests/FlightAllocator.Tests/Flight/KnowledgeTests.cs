using FlightAllocator.Core.Allocation;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Simulation;

namespace FlightAllocator.Tests.Flight;

/// <summary>The first satellite learns something about itself or a target, in the auction or after the schedules are firm.</summary>
[TestFixture(false)]
[TestFixture(true)]
internal sealed class KnowledgeTests(bool firm)
{
    private const double Start = Equator.StartUnixMilliseconds / 1000;

    private SimulatedCluster _cluster;
    private int[] _before;

    [SetUp]
    public void Agree()
    {
        Plan plan = Equator.Plan();
        plan.Satellites[0] = plan.Satellites[0] with { Power = new() { CapacityWattHours = 100, InitialWattHours = 100, ImagingWatts = 360 } };
        _cluster = Equator.Agreed(plan);
        _cluster.RunTo(firm ? -200 : -1000);
        Assert.That(_cluster.Satellites[0].Node!.Stage, Is.EqualTo(firm ? Stage.Firm : Stage.Auction));
        _before = _cluster.TasksOf(0);
        Assert.That(_before, Has.Length.GreaterThan(3));
    }

    [Test]
    public void CloudHandsTheTargetToASatelliteThatKnowsOfNone()
    {
        Learn(Opcode.SetCloud, _before[0], 0.5);

        Assert.That(_cluster.Allocation()[_before[0]].Satellite, Is.Not.Zero);
        Assert.That(_cluster.Satellites.Select(satellite => satellite.Node!.Knowledge.Tasks[_before[0]].Value), Is.EqualTo([0.5, 1, 1]), "the knowledge stays where it is");
    }

    [Test]
    public void ACorrectedPositionOutOfReachHandsItOnToo()
    {
        Learn(Opcode.SetPosition, _before[0], 45, 0);

        Assert.That(_cluster.TasksOf(0), Does.Not.Contain(_before[0]));
    }

    [TestCase(Opcode.SetBattery, 2.5)]
    [TestCase(Opcode.SetStorage, 250)]
    public void LittleChargeOrStorageLeavesRoomForTwoObservations(Opcode opcode, double amount)
    {
        Learn(opcode, amount);

        Assert.That(_cluster.TasksOf(0), Has.Length.EqualTo(2));
    }

    [Test]
    public void AFailedSensorOutlastsARebootAndCanBeMended()
    {
        Learn(Opcode.SetSensor, 0);
        _cluster.PowerOn(_cluster.Satellites[0]);
        _cluster.Replan();
        Assert.That(_cluster.TasksOf(0), Is.Empty);

        _cluster.Accepted(0, Opcode.SetSensor, 1);
        _cluster.Accepted(1, Opcode.SetSensor, 0);
        _cluster.Replan();

        Assert.That(_cluster.TasksOf(0), Is.Not.Empty);
    }

    [Test]
    public void ABlackoutIsKeptFree()
    {
        Learn(Opcode.AddBlackout, Start, Start + 5000);

        Assert.That(_cluster.Allocation().Values.Where(each => each.Satellite == 0).Select(each => each.Observation.StartSeconds), Is.Not.Empty.And.All.AtLeast(5000));
    }

    [Test]
    public void FreshElementsMoveItsObservations()
    {
        double firstBefore = _cluster.Allocation()[_before[0]].Observation.StartSeconds;

        Learn(Opcode.SetElements, Start, 15, 0, 0, 0, 0, 345);

        Assert.That(_cluster.Allocation().Values.Where(each => each.Satellite == 0).Min(each => each.Observation.StartSeconds), Is.GreaterThan(firstBefore + 150));
    }

    private void Learn(Opcode opcode, params double[] arguments)
    {
        _cluster.Accepted(0, opcode, arguments);
        _cluster.Replan();
        Assert.That(_cluster.Allocation(), Has.Count.EqualTo(12), "the others take what it gives up");
    }
}
