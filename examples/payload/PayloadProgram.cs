using System.Globalization;
using FlightAllocator.Client;
using FlightAllocator.Protocol.Reports;
using FlightAllocator.Protocol.Security;
using FlightAllocator.Transport;
using FlightAllocator.Transport.Devices;

namespace FlightAllocator.ExamplePayload;

internal static class PayloadProgram
{
    private const string Usage = "usage: LINK NODE_ADDRESS OWN_ADDRESS KEY_FILE [SPEED], as in: udp://127.0.0.1:9611 1 29 payload.key";

    /// <summary>Put the instrument here. The booking has the target's position, the sensors that will do, and the times.</summary>
    private static bool Observe(Booking booking)
    {
        Console.WriteLine($"Observing {booking.LatitudeDegrees}, {booking.LongitudeDegrees} for {booking.Observation.EndSeconds - booking.Observation.StartSeconds:0.#} s.");
        return true;
    }

    private static int Main(string[] args)
    {
        try
        {
            if (args.Length is not (4 or 5))
            {
                throw new FormatException(Usage);
            }

            var settings = new StationSettings
            {
                Address = Number(args[2], 0, 16_382),
                Keys = ReadKeys(args[3]),
                AirBitsPerSecond = 115_200,
                PatienceMilliseconds = 1000,
            };
            using LinkDevice device = LinkAddress.Open(args[0]);
            var station = new Station(new DeviceStationLink(device, CancellationToken.None), settings);
            var observer = new Observer(station, Number(args[1], 0, 16_382), Observe, Console.WriteLine, args.Length == 5 ? Number(args[4], 1, 10_000) : 1);
            while (true)
            {
                observer.Step();
            }
        }
        catch (Exception unusable) when (unusable is FormatException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            Console.Error.WriteLine(unusable.Message);
            return 2;
        }
    }

    /// <summary>The payload's own key file or, for a node that has none for it, the ground's.</summary>
    private static KeyRing ReadKeys(string path)
    {
        string text = File.ReadAllText(path);
        if (KeyFile.TryParse(text, out KeyRing? keys, out _))
        {
            return keys;
        }

        return KeyFile.TryParsePayloadKey(text, out PayloadKey? own, out string? fault) ? own.AsRing() : throw new FormatException($"{path}: {fault}");
    }

    private static int Number(string text, int low, int high) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int number) && number >= low && number <= high ? number : throw new FormatException($"'{text}' is not a number from {low} to {high}; {Usage}");
}
