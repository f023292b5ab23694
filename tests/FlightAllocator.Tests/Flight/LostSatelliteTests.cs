using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Simulation;
using FlightAllocator.Simulation.Network;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Flight;

internal sealed class LostSatelliteTests
{
    [Test]
    public void ASilentSatelliteKeepsItsTasksUntilThePlansTimeout([Values] bool refine)
    {
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { Refine = refine };
        SimulatedCluster cluster = Equator.Agreed(plan);
        int held = cluster.TasksOf(0).Length;
        cluster.Satellites[0].PowerOff();

        cluster.RunFor(400_000);
        Assert.That(cluster.Allocation(), Has.Count.EqualTo(12 - held).And.Count.LessThan(12));

        cluster.RunFor(300_000);
        Assert.That(cluster.Allocation(), Has.Count.EqualTo(12));
        Assert.That(cluster.IsAgreed, Is.True);
        Assert.That(cluster.Station.ReadStatus(3).Released, Is.EqualTo(new long[] { 1 }));
    }

    [Test]
    public void NoLiveSatelliteIsEverReleased()
    {
        Plan plan = Clusters.Planar(10);
        plan.Header = plan.Header with { ReleaseAfterSeconds = 300 };
        SimulatedCluster cluster = Clusters.Agreed(plan, new() { Topology = Topology.Line(10), Channel = new() { Loss = 0.3 } });

        cluster.RunFor(Clusters.Hour);

        Assert.That(cluster.Satellites.SelectMany(Equator.Codes), Does.Not.Contain(EventCode.MemberReleased));
    }

    [Test]
    public void TheGroundCanReleaseASatelliteAtOnceAndWhatItHadDoneIsNotRepeated()
    {
        SimulatedCluster cluster = Equator.Agreed();
        Assert.That(cluster.RunUntil(() => cluster.Executions.Any(made => made.Satellite == 0), 3 * Clusters.Hour), Is.True);
        cluster.RunFor(30_000);
        cluster.Satellites[0].PowerOff();

        cluster.Accepted(2, Opcode.ReleaseMember, 1);
        cluster.Replan();
        Assert.That(cluster.Allocation(), Has.Count.EqualTo(12 - cluster.Executions.Count(made => made.Satellite == 0)));
        cluster.RunToEnd();

        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [Test]
    public void AReleasedSatelliteRejoinsAndTheDuplicatesGo([Values] bool refine)
    {
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { Refine = refine };
        SimulatedCluster cluster = Equator.Agreed(plan);
        cluster.Channel.Topology = Topology.Line(3).Partitioned(new HashSet<int> { 0 }, 0, cluster.NowMilliseconds + 800_000);
        int held = cluster.Satellites[0].Node!.Schedule.Length;
        cluster.RunFor(790_000);
        Assert.That(cluster.Satellites.Skip(1).Sum(satellite => satellite.Node!.Schedule.Length), Is.EqualTo(12));
        Assert.That(cluster.Satellites[0].Node!.Schedule.Length, Is.EqualTo(held).And.Positive);
        Assert.That(cluster.Satellites[0].Codes(), Does.Not.Contain(EventCode.MemberReleased), "it misses most of the cluster");

        cluster.Replan();

        Assert.That(cluster.Allocation(), Has.Count.EqualTo(12));
        Assert.That(cluster.Station.ReadStatus(3).Released, Is.Empty);
        Assert.That(cluster.Satellites[2].Codes(), Does.Contain(EventCode.MemberReturned));
        cluster.RunToEnd();
        Assert.That(cluster.Done(), Is.EqualTo(Enumerable.Range(0, 12)));
    }

    [TestCase("a@100")]
    [TestCase("a@0.2")]
    public async Task SimulateShowsTheSurvivorsTakingOver(string failure)
    {
        ToolRun run = await ToolRun.Of("simulate", TestFiles.InRepository("tests/cases/cycle.yaml"), "--fail", failure, "--json");

        Assert.That((run.ExitCode, run.Json.GetProperty("agreed").GetBoolean()), Is.EqualTo((0, true)));
        Assert.That(run.Json.GetProperty("observations").EnumerateArray().Select(each => each.GetProperty("satellite").GetString()), Has.Exactly(6).Items.And.All.EqualTo("b"));
        Assert.That(run.Json.GetProperty("satellites")[0].GetProperty("state").GetString(), Is.EqualTo("failed"));
    }

    [Test]
    public void ARebootOutOfRangeDoesNotFreeTheOthersTasks([Values] bool reboot)
    {
        Plan plan = Equator.Plan();
        plan.Header = plan.Header with { ReleaseAfterSeconds = 1e6 };
        SimulatedCluster cluster = Equator.Agreed(plan, split: true);
        cluster.RunTo(0);
        cluster.Channel.Topology = Topology.Line(3).Partitioned(new HashSet<int> { 2 }, 0, long.MaxValue);
        if (reboot)
        {
            cluster.PowerOn(cluster.Satellites[2]);
        }

        cluster.RunToEnd();

        Assert.That(cluster.Executions, Has.Count.EqualTo(12));
    }
}
