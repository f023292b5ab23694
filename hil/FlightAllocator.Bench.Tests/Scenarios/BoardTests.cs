using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Tests.Rigs;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Protocol.Framing;

namespace FlightAllocator.Bench.Tests.Scenarios;

/// <summary>The bench's way with real boards. Between them, these scenarios use every command and both kinds of wiring.</summary>
[Platform("Linux", Reason = "Needs pseudo-terminals")]
[Parallelizable(ParallelScope.All)]
internal sealed class BoardTests
{
    [TestCase(nameof(Acceptance.UnplugAndReturn))]
    [TestCase(nameof(Acceptance.PowerCutDuringAuction))]
    [TestCase(nameof(Acceptance.FloodOfJunk))]
    [TestCase(nameof(Acceptance.HungCycle))]
    public void BoardsOnRadiosPass(string scenario) => AssertPassesAndTidies(scenario, cabled: false);

    [TestCase(nameof(Acceptance.PartitionAndMerge))]
    public void BoardsOnCablesPass(string scenario) => AssertPassesAndTidies(scenario, cabled: true);

    [Test]
    public void ACommandThatFailsIsNamedWithWhatItSaid()
    {
        using var boards = new StandInBoards(cabled: false);
        boards.Bench.Nodes[1].Start = "echo no route to sat$ADDRESS >&2; exit 3";
        var hardware = new Boards(boards.Bench);

        Assert.That(() => hardware.Start(1), Throws.TypeOf<BenchException>().With.Message.StartWith("The start command of node 2").And.Message.EndWith("code 3: no route to sat2"));
    }

    private static void AssertPassesAndTidies(string scenario, bool cabled)
    {
        using var boards = new StandInBoards(cabled);

        ScenarioTests.Run(scenario, boards.Bench);

        Assert.That(boards.AreStoppedAndErased);
        Assert.That(boards.Bench.Addresses.Select(address => File.ReadAllText(Path.Combine(Rig.ResultsFolder, $"node-{address}.log"))), Is.All.Contain("is active, with"));
        Assert.That(PortsIn(File.ReadAllBytes(Path.Combine(Rig.ResultsFolder, Rig.CaptureName))), Is.SupersetOf([CspPorts.Cluster, CspPorts.Command, CspPorts.Station]));
    }

    private static HashSet<int> PortsIn(ReadOnlySpan<byte> capture)
    {
        var codec = new PacketCodec(LinkFraming.Kiss, CspVersion.V2);
        HashSet<int> ports = [];
        while (codec.TryRead(ref capture, out CspHeader header, out _))
        {
            ports.Add(header.DestinationPort);
        }

        return ports;
    }
}
