using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Transport.Serial;

namespace FlightAllocator.Ground.Links;

/// <summary>Options that mean the same on real, emulated and simulated radios.</summary>
internal static class RadioOptions
{
    public static RangedOption<int> AirRate(int fallback = 9600) => NumberOption.Of<int>("--baud", "The radio's air rate, in bit/s.", 100, 100_000_000, fallback);

    public static Option<int> LineRate() => NumberOption.Of<int>("--serial-baud", "The speed of the serial line to the radio.", 50, 12_000_000, SerialLinkDevice.DefaultBaud);

    public static RangedOption<int> PayloadBytes() =>
        NumberOption.Of<int>("--mtu", "The largest payload of a packet, in bytes.", PacketCodec.MinPayloadBytes, PacketCodec.MaxPayloadBytes, PacketCodec.DefaultPayloadBytes);

    public static Option<int> Csp() => NumberOption.Of<int>("--csp", "The CSP version.", 1, 2, 2);

    public static RangedOption<double> Loss(double fallback) => NumberOption.Of<double>("--loss", "The chance that a receiver misses a frame.", 0, 1, fallback);
}
