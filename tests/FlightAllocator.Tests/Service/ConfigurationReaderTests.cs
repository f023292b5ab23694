using System.Text.Json;
using FlightAllocator.Core;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Tests.Service;

internal sealed class ConfigurationReaderTests
{
    private const string Base = """ "address": 40, "run_unauthenticated": true, "state_directory": "state" """;
    private const string OneLink = """ "links": [{ "device": "radio" }] """;

    private ScratchFolder _folder;

    [SetUp]
    public void MakeFolder() => _folder = new ScratchFolder();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void TheSampleIsValidAndStatesTheDefaults()
    {
        byte[] groundKey = [.. Enumerable.Repeat((byte)7, KeyRing.KeyBytes)];
        _folder.Write("flight.key", KeyFile.Format(new KeyRing(new byte[KeyRing.KeyBytes], groundKey)));

        NodeSettings node = Accepted("\uFEFF" + File.ReadAllText(TestFiles.InRepository("deploy/config.json")).ReplaceLineEndings("\r\n")).Node;

        Assert.That(node.Limits, Is.EqualTo(Limits.Default));
        Assert.That(node.Links[0], Is.EqualTo(new LinkSettings { Framing = LinkFraming.Kiss }));
        Assert.That(node.Keys!.GroundKey.ToArray(), Is.EqualTo(groundKey));
    }

    [Test]
    public void UdpListensOnLoopbackAndIsACrosslinkOnlyWithPeers()
    {
        ServiceSettings settings = Accepted($$"""{ {{Base}}, "links": [{ "udp_port": 9600 }, { "udp_port": 9601, "udp_peers": ["127.0.0.1:9602"] },] }""");

        Assert.That(settings.Devices[0].Name, Is.EqualTo("udp://127.0.0.1:9600"));
        Assert.That(settings.Node.Links.Select(link => link.Crosslink), Is.EqualTo([false, true]));
        Assert.That(settings.StateDirectory, Is.EqualTo(_folder.PathOf("state")));
    }

    [Test]
    public void EveryLimitHasAKey()
    {
        string limits = JsonSerializer.Serialize(new LimitsSection(Limits.Largest), ConfigurationJson.Default.LimitsSection);

        Assert.That(Accepted($$"""{ {{Base}}, {{OneLink}}, "limits": {{limits}} }""").Node.Limits, Is.EqualTo(Limits.Largest));
    }

    [Test]
    public void TheManualHasEveryKey()
    {
        string manual = File.ReadAllText(TestFiles.InRepository("docs/service.md"));
        ConfigurationJson json = ConfigurationJson.Default;

        IEnumerable<string> keys = json.ConfigurationFile.Properties.Concat(json.LinkSection.Properties).Concat(json.LimitsSection.Properties).Select(key => key.Name);

        Assert.That(keys.Where(key => !manual.Contains($"| `{key}` |", StringComparison.Ordinal)), Is.Empty);
    }

    [Test]
    public void AllFaultsComeAtOnce()
    {
        string[] faults = Faults("""
            { "adress": 1, "log_level": "loud", "limits": { "tasks": 0, "hours": 1.5, "bundle": 5000 },
              "links": [7, { "device": "radio", "baud": "fast", "parity": true }] }
            """);

        Assert.That(faults.Select(fault => fault.Split(':')[0]), Is.EquivalentTo([
            "adress", "address", "key_file", "state_directory", "log_level", "limits.tasks", "limits.hours", "limits.bundle",
            "links[0]", "links[1].baud", "links[1].parity"]));
    }

    [TestCase("", "links: must list from 1 to 16")]
    [TestCase("{}", "links[0]: must have either device or udp_port")]
    [TestCase("""{ "device": "a", "udp_port": 1 }""", "links[0]: must have either")]
    [TestCase("""{ "device": 5 }""", "links[0].device: must be text")]
    [TestCase("""{ "device": "a\u0000" }""", "links[0].device: must be a path")]
    [TestCase("""{ "device": "a", "device": "b" }""", "links[0].device: is given twice")]
    [TestCase("""{ "device": "a" }, { "device": "a" }""", "links[1]: uses")]
    [TestCase("""{ "device": "a", "csp_version": 1 }""", "address: must be from 0 to 30, not 40")]
    [TestCase("""{ "device": "a", "csp_version": 0 }""", "links[0].csp_version: must be from 1 to 2")]
    [TestCase("""{ "device": "a", "baud": 4800 }""", "links[0].air_bits_per_s: 9600 is more than")]
    [TestCase("""{ "device": "a", "max_payload_bytes": 63 }""", "links[0].max_payload_bytes: must be from 64")]
    [TestCase("""{ "device": "a", "udp_peers": [] }""", "links[0].udp_peers: belongs to a link with udp_port")]
    [TestCase("""{ "device": "a", "\u001b[2J": 1 }""", "links[0].\uFFFD[2J: unknown key")]
    [TestCase("""{ "udp_port": 65536 }""", "links[0].udp_port: must be from 0 to 65535")]
    [TestCase("""{ "udp_port": 1, "crosslink": true }""", "links[0].udp_peers: a crosslink needs")]
    [TestCase("""{ "udp_port": 1, "udp_bind": "0" }""", "links[0].udp_bind: must be an IP address")]
    [TestCase("""{ "udp_port": 1, "udp_peers": ["127.0.0.1"] }""", "links[0].udp_peers[0]: must be an IP address and a port")]
    [TestCase("""{ "udp_port": 1, "udp_peers": [null] }""", "links[0].udp_peers[0]: must be text")]
    [TestCase("""{ "udp_port": 1, "udp_peers": ["[::1]:2"] }""", "links[0].udp_peers[0]: [::1]:2 cannot be reached")]
    public void ABadLinkGivesOneFault(string links, string fault) =>
        Assert.That(Faults($$"""{ {{Base}}, "links": [{{links}}] }""").Single(), Does.StartWith(fault));

    [TestCase("", "key_file: is required")]
    [TestCase(""" "key_file": "absent" """, "there is no such file")]
    [TestCase(""" "key_file": "." """, "it is a directory")]
    [TestCase(""" "key_file": "config.json" """, "not a key file")]
    [TestCase(""" "key_file": "absent", "run_unauthenticated": true """, "cannot be true while key_file is given")]
    public void ThereIsNoRunningWithoutKeysByAccident(string keys, string fault) =>
        Assert.That(Faults($$"""{ "address": 1, "state_directory": "state", {{OneLink}}, {{keys}} }""").Single(), Does.Contain(fault));

    [TestCase("", "not valid JSON at line 1")]
    [TestCase("{\n  address: 1 }", "not valid JSON at line 2, column 3")]
    [TestCase("[]", "must be an object")]
    [TestCase("""{ "\ud800": 1 }""", "not a whole character")]
    public void AFileThatIsNoConfigurationSaysSo(string text, string fault) => Assert.That(Faults(text).Single(), Does.Contain(fault));

    [Test]
    public async Task APayloadsKeyIsTakenOnlyByItsOwnSatellite()
    {
        await ToolRun.Of("keygen", "-o", _folder.PathOf("flight.key"));
        await ToolRun.Of("keygen", "--payload-of", "3", "-o", _folder.PathOf("payload.key"));
        static string Configuration(int address, string payloadKey = "payload.key", string keys = """ "key_file": "flight.key" """) =>
            $$"""{ "address": {{address}}, {{keys}}, "state_directory": "state", {{OneLink}}, "payload": { "address": 29, "link": 0, "key_file": "{{payloadKey}}" } }""";

        Assert.That(Accepted(Configuration(3)).Node.Payload!.Key!.Key.ToArray(), Has.Length.EqualTo(KeyRing.KeyBytes).And.Not.All.Zero);
        Assert.That(Faults(Configuration(4)).Single(), Does.Contain("is for the payload of satellite 3"));
        Assert.That(Faults(Configuration(3, "flight.key")).Single(), Does.Contain("keygen --payload-of"));
        Assert.That(Faults(Configuration(3, keys: """ "key_file": "payload.key" """)).Single(), Does.Contain("holds only a payload's key"));
        Assert.That(Faults(Configuration(3, keys: """ "run_unauthenticated": true """)).Single(), Does.Contain("cannot be given while run_unauthenticated"));
    }

    private ServiceSettings Accepted(string text)
    {
        var faults = new ConfigurationFaults();
        ServiceSettings? settings = new ConfigurationReader(faults).Read(_folder.Write("config.json", text));
        Assert.That(faults.Lines, Is.Empty);
        return settings!;
    }

    private string[] Faults(string text)
    {
        var faults = new ConfigurationFaults();
        Assert.That(new ConfigurationReader(faults).Read(_folder.Write("config.json", text)), Is.Null);
        return [.. faults.Lines];
    }
}
