using FlightAllocator.Core.Plans;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Ground.Missions;

namespace FlightAllocator.Tests.Simulation;

internal sealed class ConnectivityTests
{
    private const int Step = GroupHistory.StepSeconds;

    /// <summary>Satellite 1 is with 0 for four steps, and then with 2 for six, over and over.</summary>
    private static GroupHistory Ferry() =>
        new(Topology.OfLinks(3, [(0, 1)]).Alternating(Topology.OfLinks(3, [(1, 2)]), 10 * Step * 1000, share: 0.6), satellites: 3, steps: 40);

    [Test]
    public void WordIsCarriedFromGroupToGroup()
    {
        Assert.That(Ferry().StepsToReachAll(firstStep: 0), Is.EqualTo(new int?[] { 4, 4, 10 }));
        Assert.That(Ferry().StepsToReachAll(firstStep: 33), Is.EqualTo(new int?[] { 1, 1, null }));
    }

    [Test]
    public void AClusterThatIsNeverWholeIsCountedInGroups()
    {
        var ferry = new Connectivity(Ferry());

        Assert.That((ferry.InOnePieceShare, ferry.MeanGroups), Is.EqualTo((0.0, 2.0)));
        Assert.That(ferry.MeanNeighbours, Is.EqualTo(2 / 3.0).Within(1e-12));
        Assert.That(ferry.LongestAloneSeconds, Is.EqualTo([6.0 * Step, 0, 4 * Step]));
        Assert.That(ferry.LongestWordSeconds, Is.EqualTo(10 * Step));
    }

    [Test]
    public void LinksFoundInAnyOrderMakeOneGroup() =>
        Assert.That(new GroupHistory(Topology.OfLinks(5, [(0, 4), (1, 2), (2, 3), (3, 4)]), satellites: 5, steps: 1).GroupCountAt(0), Is.EqualTo(1));

    // Twelve in one plane at 600 km are 3,612 km apart. Six are a radius apart, and the Earth is between them.
    [TestCase(12, 3700, 1, 2)]
    [TestCase(12, 3500, 12, 0)]
    [TestCase(6, 10_000, 6, 0)]
    public void ARingHoldsTogetherIfItsNeighboursAreInRangeAndInSight(int satellites, int rangeKm, int groups, int neighbours)
    {
        string ring = $"{{ walker: {{ satellites: {satellites}, planes: 1, altitude_km: 600, inclination_deg: 98 }} }}";
        Plan plan = Sample.Load($"{Sample.Yaml(ring)}crosslink: {{ range_km: {rangeKm} }}\nfirst_allocation: onboard").Named.Plan;

        var links = Connectivity.Of(plan);

        Assert.That((links.MeanGroups, links.MeanNeighbours), Is.EqualTo(((double)groups, (double)neighbours)));
        Assert.That(links.MedianWordSeconds, Is.EqualTo(groups == 1 ? 0 : double.PositiveInfinity));
        Assert.That(Connectivity.CanCrossBeforeStart(plan, times: 3, leadSeconds: 1800), Is.EqualTo(groups == 1));
    }
}
