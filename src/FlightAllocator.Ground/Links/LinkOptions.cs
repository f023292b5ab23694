using System.CommandLine;
using System.Globalization;
using FlightAllocator.Client;
using FlightAllocator.Core.Plans;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Plans;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Transport;

namespace FlightAllocator.Ground.Links;

/// <summary>The options of every command that talks to real nodes.</summary>
/// <param name="standIn">Takes the place of the device that --link names, as a simulated link does.</param>
/// <param name="whichNodes">What the help says of the nodes that are meant.</param>
internal sealed class LinkOptions(IStationLink? standIn = null, string whichNodes = "Repeat it or use commas. By default, every node that answers.")
{
    private readonly Option<string[]> _link = new("--link") { Description = "A serial device, or udp://HOST:PORT. Repeat it to use several.", HelpName = "LINK", Required = true };
    private readonly Option<string[]> _nodes = new("--node") { Description = $"A node's address or, given a plan, its name. {whichNodes}", HelpName = "NODE" };
    private readonly KeyOptions _keys = new();
    private readonly Option<int> _airRate = RadioOptions.AirRate();
    private readonly Option<int> _lineRate = RadioOptions.LineRate();
    private readonly Option<int> _payloadBytes = RadioOptions.PayloadBytes();
    private readonly Option<int> _csp = RadioOptions.Csp();
    private readonly Option<int> _address = NumberOption.Of<int>("--address", "This station's own address. By default 16382, or 30 in CSP 1.", 0, PlanValidator.MaxAddress);
    private readonly Option<double> _timeout = NumberOption.Of<double>("--timeout", "Seconds to keep trying a node that does not answer.", 0.1, 86_400, 15);

    public bool IsGiven(ParseResult parsed) => parsed.GetResult(_link) is not null;

    public void AddTo(Command command, bool isRequired = true)
    {
        _link.Required = isRequired;
        Option[] options = [_link, _nodes, _keys.File, _keys.Unauthenticated, _airRate, _lineRate, _payloadBytes, _csp, _address, _timeout];
        Array.ForEach(options, command.Options.Add);
    }

    public Contact Open(ParseResult parsed, CancellationToken cancellation, NamedPlan? plan = null, KeyRing? otherKeys = null)
    {
        var settings = new StationSettings
        {
            Address = parsed.Given(_address),
            Csp = (CspVersion)parsed.GetValue(_csp),
            AirBitsPerSecond = parsed.GetValue(_airRate),
            MaxPayloadBytes = parsed.GetValue(_payloadBytes),
            Keys = _keys.Require(parsed),
            OtherKeys = otherKeys,
            PatienceMilliseconds = (int)(1000 * parsed.GetValue(_timeout)),
        };
        int[] named = Named(parsed, plan);
        int highest = named.Append(settings.Address ?? 0).Max();
        if (highest >= CspHeader.BroadcastIn(settings.Csp))
        {
            throw new BadInputException($"CSP {(int)settings.Csp} has no address {highest}");
        }

        if (standIn is not null)
        {
            return new Contact(standIn, settings) { Named = named };
        }

        var errors = new Terminal(TextWriter.Null, parsed.InvocationConfiguration.Error);
        var devices = new OpenDevices(parsed.GetRequiredValue(_link), link => LinkAddress.Open(link, parsed.GetValue(_lineRate)), errors.Warn);
        return new Contact(devices, settings, cancellation) { Named = named };
    }

    public int[] Named(ParseResult parsed, NamedPlan? plan) => AddressesOf(_nodes.Name, parsed.GetValue(_nodes) ?? [], plan);

    /// <summary>Each text is a satellite's name, an address, or a list of them with commas.</summary>
    public static int[] AddressesOf(string option, IEnumerable<string> texts, NamedPlan? plan) =>
    [
        .. texts.SelectMany(text => plan?.FindSatellite(text) is null ? text.Split(',', StringSplitOptions.TrimEntries) : [text])
            .Select(text => AddressOf(option, text, plan)).Distinct(),
    ];

    public static int AddressOf(string option, string text, NamedPlan? plan) =>
        plan?.FindSatellite(text) is int index ? plan.Plan.Satellites[index].Address
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int address) && address <= PlanValidator.MaxAddress ? address
        : throw new BadInputException(plan is null
            ? $"{option} takes an address from 0 to {PlanValidator.MaxAddress}, not '{text}'; a name needs the plan"
            : $"{option}: the plan has no satellite '{text}'{Spelling.Suggest(text, plan.SatelliteNames)}");
}
