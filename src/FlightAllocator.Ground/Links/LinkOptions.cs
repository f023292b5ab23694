using System.CommandLine;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Transport.Serial;

namespace FlightAllocator.Ground.Links;

/// <summary>The options of every command that talks to real nodes.</summary>
internal sealed class LinkOptions
{
    private readonly Option<string> _link = new("--link") { Description = "A serial device, or udp://HOST:PORT.", HelpName = "LINK", Required = true };
    private readonly Option<int[]> _nodes = NumberOption.List("--node", "A node's address; repeat it or use commas. By default, every node that answers.", 0, PlanValidator.MaxAddress);
    private readonly KeyOptions _keys = new();
    private readonly Option<int> _airRate = RadioOptions.AirRate();
    private readonly Option<int> _lineRate = NumberOption.Of<int>("--serial-baud", "The speed of the serial line to the radio.", 50, 12_000_000, SerialLinkDevice.DefaultBaud);
    private readonly Option<int> _payloadBytes = RadioOptions.PayloadBytes();
    private readonly Option<int> _csp = RadioOptions.Csp();
    private readonly Option<int> _address = NumberOption.Of<int>("--address", "This station's own address. By default 16382, or 30 in CSP 1.", 0, PlanValidator.MaxAddress);
    private readonly Option<double> _timeout = NumberOption.Of<double>("--timeout", "Seconds to keep trying a node that does not answer.", 0.1, 86_400, 15);

    public void AddTo(Command command)
    {
        Option[] options = [_link, _nodes, _keys.File, _keys.Unauthenticated, _airRate, _lineRate, _payloadBytes, _csp, _address, _timeout];
        Array.ForEach(options, command.Options.Add);
    }

    public Contact Open(ParseResult parsed, CancellationToken cancellation)
    {
        var settings = new StationSettings
        {
            Address = parsed.Given(_address),
            Csp = (CspVersion)parsed.GetValue(_csp),
            AirBitsPerSecond = parsed.GetValue(_airRate),
            MaxPayloadBytes = parsed.GetValue(_payloadBytes),
            Keys = _keys.Require(parsed),
            PatienceMilliseconds = (int)(1000 * parsed.GetValue(_timeout)),
        };
        int highest = (parsed.GetValue(_nodes) ?? []).Append(settings.Address ?? 0).Max();
        return highest >= CspHeader.BroadcastIn(settings.Csp)
            ? throw new BadInputException($"CSP {(int)settings.Csp} has no address {highest}")
            : new Contact(parsed.GetRequiredValue(_link), parsed.GetValue(_lineRate), settings, cancellation);
    }

    /// <summary>The nodes that the user named, or else those that answer.</summary>
    public IReadOnlyList<int> Nodes(ParseResult parsed, Station station) => parsed.GetValue(_nodes) is [_, ..] named ? [.. named.Distinct()] : station.FindNodes();

    /// <summary>Reads from each node in turn. One that fails is reported and left out, and does not stop the rest.</summary>
    public List<(int Node, T Value)> ReadEach<T>(ParseResult parsed, Station station, Terminal terminal, Func<int, T> read, out bool complete)
    {
        IReadOnlyList<int> nodes = Nodes(parsed, station);
        var values = new List<(int, T)>();
        foreach (int node in nodes)
        {
            try
            {
                values.Add((node, read(node)));
            }
            catch (NodeException failure)
            {
                terminal.Note($"error: {failure.Message}");
            }
        }

        complete = values.Count == nodes.Count;
        return values;
    }
}
