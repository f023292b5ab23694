using System.Diagnostics;
using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Tests.Support;
using FlightAllocator.Transport;

namespace FlightAllocator.Bench.Tests.Cluster;

internal sealed class BenchClusterTests
{
    [TestCase(RadioWiring.PseudoTerminals, CspVersion.V2, IncludePlatform = "Linux")]
    [TestCase(RadioWiring.LoopbackUdp, CspVersion.V1)]
    public async Task NodesAnswerTheGroundAcrossRestartsAndLeaveNothingBehind(RadioWiring wiring, CspVersion csp)
    {
        using BenchCluster cluster = await BenchCluster.StartAsync(Services.Cluster(3, 4, 5) with { Wiring = wiring, Csp = csp });
        using var ground = new Pinger(LinkAddress.Open(cluster.GroundLink), csp);
        ground.AssertAnswers(3);

        cluster.Nodes[0].Kill();
        Assert.That(await cluster.Nodes[1].StopAsync(), Is.Zero);
        ground.AssertAnswers(5);
        cluster.ThrowIfAnyDied();

        await Task.WhenAll(cluster.Nodes[0].StartAsync(), cluster.Nodes[1].StartAsync());
        ground.AssertAnswers(3);
        ground.AssertAnswers(4);
        Assert.That(cluster.Nodes[0].Log, Does.Contain("in epoch 2"), "The stored state survives a kill");

        int[] processes = [.. cluster.Nodes.Select(node => node.ProcessId!.Value)];
        cluster.Dispose();
        Assert.That(Process.GetProcesses().Select(process => process.Id).Intersect(processes), Is.Empty);
        Assert.That(Path.GetDirectoryName(cluster.KeyFilePath), Does.Not.Exist);
    }

    [Test]
    public async Task ANodeThatDiesIsReportedWithItsLog()
    {
        using BenchCluster cluster = await BenchCluster.StartAsync(Services.Cluster(7) with { Keys = null });
        using var process = Process.GetProcessById(cluster.Nodes[0].ProcessId!.Value);

        process.Kill();

        Eventually.Holds(() => cluster.Nodes[0].Death is not null);
        Assert.That(cluster.ThrowIfAnyDied, Throws.TypeOf<BenchException>().With.Message.StartWith("Node 7 exited").And.Message.Contain("Running unauthenticated"));
    }

    [Test]
    public void ANodeThatWillNotStartSaysWhy() => Assert.That(
        () => BenchCluster.StartAsync(Services.Cluster(1, 20_000)),
        Throws.TypeOf<BenchException>().With.Message.Contain("exited with code 2").And.Message.Contain("address: must be from"));

    [Test]
    [Platform("Linux", Reason = "Needs pseudo-terminals")]
    public async Task ANodeServesItsOtherLinkWhileOneIsUnpluggedAndReopensIt()
    {
        using BenchCluster cluster = await BenchCluster.StartAsync(Services.Cluster(1));
        using var ground = new Pinger(LinkAddress.Open(cluster.GroundLink));
        BenchNode node = cluster.Nodes[0];

        cluster.Crosslink.Unplug(0);
        Eventually.Holds(() => node.Log.Contains("Link 0 is down", StringComparison.Ordinal));
        ground.AssertAnswers(1);

        cluster.Ground.Unplug(0);
        await node.StartAsync();
        cluster.Ground.Plug(0);
        ground.AssertAnswers(1);

        cluster.Ground.Unplug(0);
        cluster.Ground.Plug(0);
        ground.AssertAnswers(1);
    }
}
