using System.CommandLine;
using System.Globalization;
using FlightAllocator.Core;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Importers.Text;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Simulate;

/// <summary>The options that say who hears whom in a simulation.</summary>
internal sealed class TopologyOptions
{
    private static readonly string[] Kinds = ["full", "line", "ring", "tree", "orbit"];

    private readonly Option<string> _kind = new("--topology")
    {
        Description = "full, line, ring, tree, orbit, or a YAML file that lists the links. By default orbit if the plan has a crosslink range, and otherwise full.",
        HelpName = "KIND|FILE",
    };

    private readonly RangedOption<double> _range =
        NumberOption.Of<double>("--range", $"The radios' range in km, for the orbit topology. By default the plan's, or {OrbitTopology.DefaultRangeKm}.", 0, 1e6);

    private readonly Option<string[]> _partitions = new("--partition")
    {
        Description = "Cuts these satellites off from the rest, between two times in seconds; with no end, for good.",
        HelpName = "A,B@FROM-TO",
    };

    /// <summary>After <see cref="Read"/>: when the last partition begins or ends.</summary>
    public long LastChangeMilliseconds { get; private set; }

    /// <summary>What a scenario's `radio` calls them.</summary>
    public static string[] Keys { get; } = ["topology", "range_km"];

    public IEnumerable<Option> All => [_kind, _range, _partitions];

    public static int FindSatellite(NamedPlan named, string name, string option) =>
        named.FindSatellite(name) ?? throw new BadInputException($"{option}: the plan has no satellite '{name}'{Spelling.Suggest(name, named.SatelliteNames)}");

    public static long ParseMilliseconds(string seconds, string option) =>
        double.TryParse(seconds, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && value is >= 0 and <= 1e9
            ? (long)(1000 * value)
            : throw new BadInputException($"{option}: '{seconds}' is not a number of seconds");

    public Topology Read(Settings radio, NamedPlan named, ulong seed, long startUnixMilliseconds)
    {
        LastChangeMilliseconds = 0;
        PlanHeader header = named.Plan.Header;
        int count = named.Plan.Satellites.Length;
        double rangeKm = radio.Given(_range, "range_km") ?? (header.HasCrosslinkRange ? header.CrosslinkRangeKm : OrbitTopology.DefaultRangeKm);
        string? chosen = radio.Flags.GetValue(_kind) ?? FindWritten(radio);
        if (chosen is null && !header.HasCrosslinkRange && radio.File?["range_km"] is Cell unused)
        {
            radio.Reader.Problems.Warn(unused, "the range has no effect, since all hear all unless the topology is 'orbit'");
        }

        Topology topology = (chosen ?? (header.HasCrosslinkRange ? "orbit" : "full")) switch
        {
            "full" => Topology.Full(count),
            "line" => Topology.Line(count),
            "ring" => Topology.Ring(count),
            "tree" => Topology.Tree(count, new SeededRandom(SeededRandom.Mix(seed))),
            "orbit" when header.Model == RouteModel.Orbital => new OrbitTopology(named.Plan, startUnixMilliseconds, rangeKm),
            "orbit" => throw new BadInputException("--topology orbit needs orbits, and this plan is planar"),
            string path when File.Exists(path) => TopologyFile.Read(path, named),
            string other => throw new BadInputException($"--topology: '{other}' {NoneOfTheKinds(other)}"),
        };
        return (radio.Flags.GetValue(_partitions) ?? []).Aggregate(topology, (whole, text) => Partition(whole, text, named));
    }

    private static string NoneOfTheKinds(string text) => $"is no file, and none of {string.Join(", ", Kinds)}{Spelling.Suggest(text, Kinds)}";

    /// <summary>The kind that the scenario gives, or the path of the file that it names beside itself.</summary>
    private static string? FindWritten(Settings radio)
    {
        if (radio.File?["topology"] is not Cell written)
        {
            return null;
        }

        if (Array.Find(Kinds, kind => kind.Equals(written.Text, StringComparison.OrdinalIgnoreCase)) is { } known)
        {
            return known;
        }

        string path = Path.Combine(Path.GetDirectoryName(written.Origin.File) ?? "", written.Text);
        if (File.Exists(path))
        {
            return path;
        }

        radio.Reader.Problems.Error(written, $"{written.Quoted} {NoneOfTheKinds(written.Text)}");
        return "full";
    }

    private Topology Partition(Topology whole, string text, NamedPlan named)
    {
        int at = text.LastIndexOf('@');
        if (at <= 0 || text[(at + 1)..].Split('-') is not { Length: <= 2 } times)
        {
            throw new BadInputException($"{_partitions.Name} takes satellites and times, such as a,b@10-300, not '{text}'");
        }

        HashSet<int> side = [.. text[..at].Split(',').Select(name => FindSatellite(named, name, _partitions.Name))];
        long from = ParseMilliseconds(times[0], _partitions.Name);
        long until = times is [_, { Length: > 0 } end] ? ParseMilliseconds(end, _partitions.Name) : long.MaxValue;
        LastChangeMilliseconds = Math.Max(LastChangeMilliseconds, until == long.MaxValue ? from : until);
        return until >= from ? whole.Partitioned(side, from, until) : throw new BadInputException($"{_partitions.Name}: '{text}' ends before it starts");
    }
}
