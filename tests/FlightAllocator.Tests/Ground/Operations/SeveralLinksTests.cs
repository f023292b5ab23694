using System.Net;
using System.Net.Sockets;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Plans;
using FlightAllocator.Simulation;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Ground.Operations;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class SeveralLinksTests
{
    private readonly SimulatedCluster _cluster = new(Clusters.Planar(satellites: 3, tasks: 6), new());

    [Test]
    public void ANodeOnTwoLinksIsCommandedOnceAndADeadLinkStopsNothing()
    {
        var station = new Station([new Antenna(_cluster), new Antenna(_cluster, 1, 2), new Antenna(_cluster, 2, 3)], _cluster.StationSettings);
        foreach (int node in (int[])[1, 2, 3])
        {
            Assert.That(station.Command(node, Opcode.Hold).Outcome, Is.EqualTo(Outcome.Accepted));
            Assert.That(station.ReadStatus(node).Summary.AcceptedCommands, Is.EqualTo(1));
        }

        Assert.That(station.FindNodes(), Is.EqualTo([1, 2, 3]));
        Assert.That(_cluster.Satellites.Select(each => each.Node!.CountersOf(SimulatedSatellite.GroundLink)[DropCause.Replay]), Is.All.Zero);
    }

    [Test]
    public void ANodeIsFollowedFromOneLinkToTheNext()
    {
        (var setting, var rising) = (new Antenna(_cluster, 1), new Antenna(_cluster));
        var station = new Station([setting, rising], _cluster.StationSettings with { Keys = Wire.OtherKeys, OtherKeys = Wire.Keys });
        station.Command(1, Opcode.Hold);
        (setting.InView, rising.InView) = ([], [1]);

        Assert.That(station.Command(1, Opcode.Resume).Outcome, Is.EqualTo(Outcome.Accepted));
    }

    [Test]
    public void AnAnswerLeftOverFromAnEarlierRunIsNotTakenForThisOnes()
    {
        var antenna = new Antenna(_cluster, 1);
        _cluster.Station.Command(1, Opcode.Hold);
        _cluster.Satellites[0].PowerOff();
        _cluster.RunFor(Clusters.Minute);

        Assert.Throws<NodeException>(() => new Station(antenna, _cluster.StationSettings).Command(1, Opcode.Resume));
    }

    [Test]
    public void APlanGoesUpOverEveryLinkThatLeadsToANode()
    {
        var station = new Station([new Antenna(_cluster, 1), new Antenna(_cluster), new Antenna(_cluster, 3)], _cluster.StationSettings);

        IReadOnlyList<UplinkResult> results = new PlanUplink(station, PlanCodec.Encode(_cluster.Plan)).Run(station.FindNodes());

        Assert.That(results.Select(result => (result.Node, result.Problem)), Is.EqualTo([(1, (string?)null), (3, null)]));
    }

    [Test]
    public async Task ALinkThatCannotBeOpenedIsLeftOutUnlessItIsTheLast()
    {
        using var folder = new ScratchFolder();
        using var listener = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        string[] status = ["status", "--unauthenticated", "--node", "1", "--timeout", "0.1", "--baud", "1000000", "--link", folder.PathOf("gone")];

        ToolRun some = await ToolRun.Of([.. status, "--link", $"udp://{listener.Client.LocalEndPoint}"]);
        ToolRun none = await ToolRun.Of([.. status, "--link", folder.PathOf("lost")]);

        Assert.That(some.Error, Does.StartWith("warning: going on without a link").And.Contain("gone"));
        Assert.That(listener.Available, Is.Positive);
        Assert.That(none.ExitCode, Is.EqualTo(2));
        Assert.That(none.Error, Does.Contain("gone").And.Contain("lost"));
    }
}
