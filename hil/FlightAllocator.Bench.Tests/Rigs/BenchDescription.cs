using FlightAllocator.Bench.Cluster;
using FlightAllocator.Bench.Radio;
using FlightAllocator.Bench.Tests.Support;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Service.Configuration;
using FlightAllocator.Tests.Support;

namespace FlightAllocator.Bench.Tests.Rigs;

/// <summary>A bench file that has passed every check, with its paths made absolute.</summary>
/// <param name="Folder">Where its commands run.</param>
internal sealed record BenchDescription(BenchFile File, KeyRing Keys, string Folder)
{
    private const int LeastNodes = 3;
    private const int MostNodes = 16;

    public IReadOnlyList<NodeEntry> Nodes => File.Nodes;

    public int[] Addresses => [.. Nodes.Select(node => node.Address!.Value)];

    public bool HasBoards => Nodes[0].Device is not null;

    public bool EmulatesAir => !HasBoards || Nodes[0].CrosslinkDevice is not null;

    /// <summary>The nodes' timers follow it, so emulated radios are fast unless a scenario is about slow ones.</summary>
    public int AirBitsPerSecond => File.AirBitsPerS ?? (HasBoards ? new RadioSettings().AirBitsPerSecond : 115_200);

    public int GroundBitsPerSecond => File.GroundBitsPerS ?? AirBitsPerSecond;

    public CspVersion Csp => (CspVersion)File.CspVersion;

    public TimeSpan Patience => TimeSpan.FromSeconds(File.PatienceS);

    /// <summary>The one that FLIGHTALLOCATOR_BENCH names, or the default.</summary>
    public static BenchDescription Chosen() =>
        Read(Environment.GetEnvironmentVariable("FLIGHTALLOCATOR_BENCH") is { Length: > 0 } path ? path : TestFiles.InRepository("hil/benches/pseudo-terminals.json"));

    /// <exception cref="BenchException">It lists every fault of the file.</exception>
    public static BenchDescription Read(string path)
    {
        var faults = new ConfigurationFaults();
        var reader = new ConfigurationReader(faults);
        if (reader.ReadText("", path) is { } json && new ConfigurationBinder(faults, BenchJson.Default).Bind<BenchFile>(json) is { } file)
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            Check(file, folder, faults);
            KeyRing? keys = file.KeyFile is null ? Services.Keys : reader.ReadKeyFile(file.KeyFile, folder);
            if (!faults.Any)
            {
                return new BenchDescription(file, keys!, folder);
            }
        }

        throw new BenchException($"Cannot use {ConfigurationFaults.Printable(path)}\n  {string.Join("\n  ", faults.Lines)}");
    }

    private static void Check(BenchFile file, string folder, ConfigurationFaults faults)
    {
        faults.InRange("air_bits_per_s", file.AirBitsPerS ?? 9600, 100, 4_000_000);
        faults.InRange("ground_bits_per_s", file.GroundBitsPerS ?? 9600, 100, 4_000_000);
        faults.InRange("baud", file.Baud, 300, 12_000_000);
        faults.InRange("max_payload_bytes", file.MaxPayloadBytes, PacketCodec.MinPayloadBytes, PacketCodec.MaxPayloadBytes);
        faults.InRange("patience_s", file.PatienceS, 1, 86_400);
        var csp = (CspVersion)faults.InRange("csp_version", file.CspVersion, 1, 2);
        Require(faults, file.Nodes.Count is >= LeastNodes and <= MostNodes, "nodes", $"must list from {LeastNodes} to {MostNodes} nodes, not {file.Nodes.Count}");

        // An entry that is no object is null, and has been reported.
        NodeEntry[] nodes = [.. file.Nodes.OfType<NodeEntry>()];
        bool boards = nodes.Any(node => node.Device is not null);
        Require(faults, !boards || file.KeyFile is not null, "key_file", "is required: the key file that the boards have");
        foreach ((int index, NodeEntry node) in file.Nodes.Index().Where(each => each.Item is not null))
        {
            string key = $"nodes[{index}]";
            Require(faults, node.Address is not null, $"{key}.address", "is required");

            // The address below broadcast is the ground station's.
            faults.InRange($"{key}.address", node.Address ?? 0, 0, CspHeader.BroadcastIn(csp) - 2);
            Require(faults, nodes.First(other => other.Address == node.Address) == node, $"{key}.address", $"{node.Address} is given to an earlier node too");
            CheckCommands(node, key, boards, faults);
            CheckWiring(node, nodes, key, faults);
        }

        foreach ((int index, NodeEntry node) in file.Nodes.Index().Where(each => each.Item is not null))
        {
            string? Resolve(string name, string? path) =>
                path is null || path.StartsWith("udp://", StringComparison.Ordinal) ? path : ConfigurationReader.ResolvePath(faults, $"nodes[{index}].{name}", path, folder);
            (node.Program, node.Device, node.CrosslinkDevice) = (Resolve("program", node.Program), Resolve("device", node.Device), Resolve("crosslink_device", node.CrosslinkDevice));
            Require(faults, node.Program is null || System.IO.File.Exists(node.Program), $"nodes[{index}].program", $"there is no file {node.Program}");
        }
    }

    private static void CheckCommands(NodeEntry node, string key, bool boards, ConfigurationFaults faults)
    {
        (string Name, string? Text, bool Required)[] boardKeys =
        [
            ("device", node.Device, true), ("start", node.Start, true), ("stop", node.Stop, true), ("erase", node.Erase, true),
            ("crosslink_device", node.CrosslinkDevice, false), ("power_cycle", node.PowerCycle, false), ("unplug", node.Unplug, false),
            ("plug", node.Plug, false), ("hang", node.Hang, false), ("crash", node.Crash, false), ("log", node.Log, false),
        ];
        foreach ((string name, string? text, bool required) in boardKeys)
        {
            Require(faults, boards || text is null, $"{key}.{name}", "belongs to a board, and a board needs a device");
            Require(faults, !boards || !required || text is not null, $"{key}.{name}", "is required of every node on a bench of boards");
            Require(faults, text is null || !string.IsNullOrWhiteSpace(text), $"{key}.{name}", "must not be empty");
        }

        Require(faults, !boards || node.Program is null, $"{key}.program", "belongs to a node without a device; a board has start and stop");
        Require(faults, node.Unplug is null == node.Plug is null, key, "must have both unplug and plug, or neither");
    }

    private static void CheckWiring(NodeEntry node, NodeEntry[] nodes, string key, ConfigurationFaults faults)
    {
        string cableKey = $"{key}.crosslink_device";
        if (node.CrosslinkDevice is not { } cable)
        {
            Require(faults, nodes.All(other => other.CrosslinkDevice is null || other.Device is null), cableKey, "is required, since another node has one");
            return;
        }

        Require(faults, !cable.Contains("://", StringComparison.Ordinal), cableKey, "must be a serial port");
        Require(faults, nodes.All(other => other.Device != cable && (other == node || other.CrosslinkDevice != cable)), cableKey, $"{cable} is named twice, but a cable joins one link to the bench");
    }

    private static void Require(ConfigurationFaults faults, bool holds, string key, string fault)
    {
        if (!holds)
        {
            faults.Add(key, fault);
        }
    }
}
