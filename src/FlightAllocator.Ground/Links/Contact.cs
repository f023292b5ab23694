using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Transport;

namespace FlightAllocator.Ground.Links;

/// <summary>Open links with a station on them.</summary>
internal sealed class Contact : IDisposable
{
    private readonly OpenDevices? _devices;

    public Contact(string link, int baud, StationSettings settings, CancellationToken cancellation)
        : this(new OpenDevices([link], named => LinkAddress.Open(named, baud)), settings, cancellation)
    {
    }

    public Contact(OpenDevices devices, StationSettings settings, CancellationToken cancellation)
    {
        _devices = devices;
        Station = new Station([.. devices.All.Select(device => new DeviceStationLink(device, cancellation))], settings);
        Keys = settings.Keys;
    }

    public Contact(IStationLink link, StationSettings settings) => (Station, Keys) = (new Station(link, settings), settings.Keys);

    public Station Station { get; }

    public KeyRing? Keys { get; }

    /// <summary>The nodes that the user named.</summary>
    public IReadOnlyList<int> Named { get; init; } = [];

    /// <summary>The nodes that the user named, or else those that answer.</summary>
    public IReadOnlyList<int> Nodes() => Named.Count > 0 ? Named : Station.FindNodes();

    /// <summary>Reads from each node in turn. One that fails is reported and left out, and does not stop the rest.</summary>
    public List<(int Node, T Value)> ReadEach<T>(Terminal terminal, Func<int, T> read, out bool complete)
    {
        IReadOnlyList<int> nodes = Nodes();
        List<(int, T)> values = ReadEach(nodes, read, problem => terminal.Note($"error: {problem}"));
        complete = values.Count == nodes.Count;
        return values;
    }

    public static List<(int Node, T Value)> ReadEach<T>(IEnumerable<int> nodes, Func<int, T> read, Action<string> report)
    {
        var values = new List<(int, T)>();
        foreach (int node in nodes)
        {
            try
            {
                values.Add((node, read(node)));
            }
            catch (NodeException failure)
            {
                report(failure.Message);
            }
        }

        return values;
    }

    public void Dispose() => _devices?.Dispose();
}
