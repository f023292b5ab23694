using FlightAllocator.Client;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Transport;

namespace FlightAllocator.Ground.Links;

/// <summary>An open link with a station on it.</summary>
internal sealed class Contact : IDisposable
{
    private readonly LinkDevice _device;

    public Contact(string link, int baud, StationSettings settings, CancellationToken cancellation)
    {
        try
        {
            _device = LinkAddress.Open(link, baud);
        }
        catch (Exception unusable) when (unusable is FormatException or IOException)
        {
            throw new BadInputException(unusable.Message);
        }

        Station = new Station(new DeviceStationLink(_device, cancellation), settings);
    }

    public Station Station { get; }

    public void Dispose() => _device.Dispose();
}
