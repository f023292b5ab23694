using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Flight;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Onboard;

internal sealed class RivalUplinkTests
{
    private static readonly Plan First = Clusters.Planar(2, 1000);
    private static readonly Plan Second = Clusters.Planar(2, 1000, seed: 2).Revision(1);

    [Test]
    public void OfTwoStationsTheFirstFinishesAndTheOtherIsToldWhy()
    {
        var cluster = new SimulatedCluster(First, new());
        byte[] bytes = PlanCodec.Encode(First);
        var first = new PlanUplink(cluster.Station, bytes);
        var rival = new Station(cluster.GroundLink, cluster.StationSettings with { Address = 100, PatienceMilliseconds = 100 });
        var second = new PlanUplink(rival, PlanCodec.Encode(Second));
        var told = new List<UplinkResult>();

        // The second station tries again after each of the first one's chunks.
        UplinkResult result = first.Run([1], done => told.AddRange(done < 1 ? second.Run([1]) : [])).Single();

        Assert.That((result.Problem, first.SentBytes, second.SentBytes), Is.EqualTo(((string?)null, (long)bytes.Length, 0L)));
        Assert.That(told.Skip(1).Select(each => each.Verdict.Fault), Is.Not.Empty.And.All.EqualTo(PlanFault.AnotherIsArriving));
        Assert.That(told[^1].Problem, Does.Match(@"another station is uplinking another plan, which is 9\d% aboard"));
        Assert.That(second.Run([1]).Single().Problem, Is.Null);
    }

    [Test]
    public void AnUplinkThatWasBrokenOffGivesWayWithinTheToolsPatience()
    {
        var cluster = new SimulatedCluster(First, new());
        var station = new Station(cluster.GroundLink, cluster.StationSettings with { PatienceMilliseconds = new StationSettings().PatienceMilliseconds });
        var cut = new PlanUplink(station, PlanCodec.Encode(First));
        Assert.Throws<OperationCanceledException>(() => cut.Run([1], done => new CancellationToken(done > 0.5).ThrowIfCancellationRequested()));

        Assert.That(new PlanUplink(station, PlanCodec.Encode(Second)).Run([1]).Single().Problem, Is.Null);
    }

    [Test]
    public void TheGroundGoesBeforeARelayAndIsNotDisturbedByIt()
    {
        var cluster = new SimulatedCluster(First, new());
        cluster.Uplink(First, [cluster.Satellites[1]]);
        Assert.That(cluster.RunUntil(() => cluster.Satellites[0].Node!.IncomingPlan.PlanId == First.Id(), Clusters.Minute), Is.True);
        byte[] bytes = PlanCodec.Encode(Second);
        var uplink = new PlanUplink(cluster.Station, bytes);

        UplinkResult result = uplink.Run([1], _ => cluster.RunFor(1000)).Single();
        cluster.RunFor(2 * Clusters.Minute);

        Assert.That((result.Problem, uplink.SentBytes), Is.EqualTo(((string?)null, (long)bytes.Length)));
        cluster.AssertPlans(Second);
    }

    [Test]
    public void APlanThatWaitsForABusyBidderOutlastsAPowerCut()
    {
        Plan large = Equator.Plan(satellites: 1, tasks: 2000, hours: 12);
        Plan small = Equator.Plan(satellites: 1).Revision(1);
        SimulatedCluster cluster = Equator.Start(large, settings => settings with { Limits = large.SmallestLimits() });
        cluster.Uplink();

        Assert.That(cluster.Uplink(small).Single().Problem, Is.Null);
        Assert.That(cluster.Satellites[0].Node!.PlanId, Is.EqualTo(large.Id()));
        cluster.RebootAll();
        cluster.RunFor(Clusters.Minute);

        cluster.AssertPlans(small);
    }
}
