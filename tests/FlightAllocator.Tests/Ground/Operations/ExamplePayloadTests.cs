using FlightAllocator.Client;
using FlightAllocator.ExamplePayload;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

internal sealed class ExamplePayloadTests
{
    private const int Quito = 0;
    private const int Nairobi = 1;

    [Test]
    public void ItObservesOnTimeByTheNodesClockAndAFailureIsTriedAgain()
    {
        using var room = new ControlRoom(new() { HasPayloads = true });
        var observed = new List<(int Task, double LateSeconds)>();
        long start = room.Plan.Plan.Header.StartUnixMilliseconds;

        SimulatedSatellite satellite = Fly(room, booking =>
        {
            observed.Add((booking.Task, ((room.Cluster.UnixMilliseconds - start) / 1000.0) - booking.Observation.StartSeconds));
            return booking.Task != Quito || observed.Count(each => each.Task == Quito) > 1;
        });

        Assert.That(observed.Select(each => each.Task).Where(task => task <= Nairobi), Is.EquivalentTo([Quito, Quito, Nairobi]));
        Assert.That(observed.Select(each => each.LateSeconds), Is.All.InRange(-0.1, 0.1));
        Assert.That(TasksOf(satellite, EventCode.ObservationFailed), Is.EqualTo([Quito]));
        Assert.That(TasksOf(satellite, EventCode.ObservationDone), Is.EquivalentTo(observed.Select(each => each.Task).Distinct()));
        Assert.That(TasksOf(satellite, EventCode.ObservationMissed), Is.Empty);
    }

    [Test]
    public void AReportOutlastsARebootOfTheNode()
    {
        using var room = new ControlRoom(new() { HasPayloads = true });
        var observed = new List<int>();

        SimulatedSatellite satellite = Fly(room, booking =>
        {
            observed.Add(booking.Task);
            room.Cluster.Satellites[0].PowerOff();
            room.Cluster.At(room.Cluster.NowMilliseconds + Clusters.Minute, () => room.Cluster.PowerOn(room.Cluster.Satellites[0]));
            return true;
        });

        Assert.That(observed, Is.Unique.And.Contain(Quito).And.Contain(Nairobi));
        Assert.That(TasksOf(satellite, EventCode.ObservationDone), Is.EqualTo(observed));
    }

    private static IEnumerable<int> TasksOf(SimulatedSatellite satellite, EventCode code) => satellite.Events.Where(raised => raised.Code == code).Select(raised => (int)raised.First);

    /// <summary>The example takes the place of the first satellite's simulated payload, for the whole plan.</summary>
    private static SimulatedSatellite Fly(ControlRoom room, Func<Booking, bool> observe)
    {
        SimulatedCluster cluster = room.Cluster;
        cluster.Payloads[0].Behave = _ => ObservationState.Missed;
        var station = new Station(new PayloadLink(cluster), cluster.StationSettings with { Address = SimulatedPayload.Address, PatienceMilliseconds = 1000 });
        var observer = new Observer(station, 1, observe, _ => { });
        while (cluster.NowMilliseconds < 10 * Clusters.Hour)
        {
            observer.Step();
        }

        return cluster.Satellites[0];
    }

    private sealed class PayloadLink : IStationLink
    {
        private readonly SimulatedCluster _cluster;
        private readonly Queue<byte[]> _frames = new();

        public PayloadLink(SimulatedCluster cluster)
        {
            _cluster = cluster;
            cluster.Payloads[0].Heard += _frames.Enqueue;
        }

        public LinkFraming Framing => LinkFraming.Kiss;

        public long NowMilliseconds => _cluster.NowMilliseconds;

        /// <summary>A payload computer's own wall clock may be far out.</summary>
        public long UnixMilliseconds => _cluster.UnixMilliseconds - (1000 * Clusters.Hour);

        public void Send(ReadOnlySpan<byte> frame) => _cluster.Deliver(_cluster.Satellites[0], SimulatedSatellite.PayloadLink, frame);

        public ReadOnlySpan<byte> Receive(long untilMilliseconds) => _cluster.RunUntil(() => _frames.Count > 0, untilMilliseconds) ? _frames.Dequeue() : default;
    }
}
