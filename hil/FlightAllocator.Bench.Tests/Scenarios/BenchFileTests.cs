using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Tests.Rigs;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Tests.Support;
using NUnit.Framework.Internal;

namespace FlightAllocator.Bench.Tests.Scenarios;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class BenchFileTests : IDisposable
{
    private const string Board = """ "device": "radio", "start": "false", "stop": "false", "erase": "false" """;

    private readonly ScratchFolder _folder = new();

    public BenchFileTests() => _folder.Write("flight.key", KeyFile.Format(Services.Keys));

    public void Dispose() => _folder.Dispose();

    [Test]
    public void TheSampleForThreeBoardsIsValid()
    {
        BenchDescription bench = Read(File.ReadAllText(TestFiles.InRepository("hil/benches/three-boards.json")));

        Assert.That((bench.HasBoards, bench.EmulatesAir, bench.GroundBitsPerSecond), Is.EqualTo((true, false, 9600)));
        Assert.That(bench.Addresses, Is.EqualTo([1, 2, 3]));
    }

    [TestCase("{ nodes", "not valid JSON at line 1")]
    [TestCase("[]", "must be an object")]
    [TestCase("""{ "nodes": [{ "address": 1 }] }""", "nodes: must list from 3 to 16 nodes, not 1")]
    [TestCase("""{ "nodes": [7, {}, { "adress": 1 }] }""", "nodes[0]: must be an object", "nodes[1].address: is required", "nodes[2].adress: unknown key")]
    [TestCase("""{ "csp_version": 1, "nodes": [{ "address": 1 }, { "address": 1 }, { "address": 30 }] }""", "nodes[1].address: 1 is given to an earlier", "nodes[2].address: must be from 0 to 29")]
    [TestCase("""{ "air_bits_per_s": 0, "key_file": "absent", "nodes": [{ "program": "absent", "stop": "true" }] }""", "air_bits_per_s: must be", "key_file: cannot read", "program: there is no file", "stop: belongs to a board")]
    [TestCase("""{ "nodes": [{ "device": "radio", "start": " ", "unplug": "true" }, { "program": "flight.key" }] }""", "key_file: is required", "[0].start: must not be empty", "[0].erase: is required", "both unplug and plug", "[1].device: is required", "[1].program: belongs")]
    [TestCase("""{ "nodes": [{ "device": "a", "crosslink_device": "a" }, { "device": "b" }, { "device": "c", "crosslink_device": "udp://[::1]:1" }] }""", "a is named twice", "[1].crosslink_device: is required", "must be a serial port")]
    public void EveryFaultIsListed(string json, params string[] faults)
    {
        string message = Assert.Throws<BenchException>(() => Read(json))!.Message;

        Assert.That(faults.Where(fault => !message.Contains(fault, StringComparison.Ordinal)), Is.Empty, message);
    }

    [Test]
    public void PlainBoardsSkipOnlyWhatTheyCannotDo()
    {
        BenchDescription bench = Read($$"""{ "key_file": "flight.key", "nodes": [{ "address": 1, {{Board}} }, { "address": 2, {{Board}} }, { "address": 3, {{Board}} }] }""");

        Assert.That(
            ScenarioTests.Scenarios.Select(scenario => scenario.TestName!).Where(scenario => IsSkipped(scenario, bench)),
            Is.EquivalentTo(["LossyLine", "LineNoise", "PartitionAndMerge", "UnplugAndReturn", "PowerCutDuringUplink", "PowerCutDuringAuction", "AlertByCarrier", "HungCycle", "CrashLoop"]));
    }

    /// <summary>A scenario that is not skipped gets as far as the ground radio, which is not there.</summary>
    private static bool IsSkipped(string scenario, BenchDescription bench)
    {
        using var isolated = new TestExecutionContext.IsolatedContext();
        Exception? end = Assert.Catch(() => ScenarioTests.Run(scenario, bench));
        return end is IOException ? false : end is IgnoreException ? true : throw end!;
    }

    private BenchDescription Read(string json) => BenchDescription.Read(_folder.Write("bench.json", json));
}
