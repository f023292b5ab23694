using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Simulate;

/// <summary>The options that describe a simulation's radios.</summary>
internal sealed class ChannelOptions
{
    private static readonly ChannelSettings Defaults = new();

    private readonly Option<double> _loss = RadioOptions.Loss(0);
    private readonly Option<int> _airRate = RadioOptions.AirRate();
    private readonly Option<int> _payloadBytes = RadioOptions.PayloadBytes();
    private readonly Option<bool> _shared = new("--shared-channel") { Description = "One half-duplex channel, on which overlapping frames destroy each other." };
    private readonly Option<double> _delay = NumberOption.Of<double>("--delay", "Seconds from the end of a frame to its arrival.", 0, 600, Defaults.DelayMilliseconds / 1000.0);
    private readonly Option<double> _burstLoss = NumberOption.Of<double>("--burst-loss", "The share of the time that each link is faded out.", 0, 1, 0);
    private readonly Option<double> _burstLength = NumberOption.Of<double>("--burst-length", "The mean length of a fade, in seconds.", 0.01, 86_400, Defaults.BurstSeconds);
    private readonly Option<double> _bitErrors = NumberOption.Of<double>("--bit-errors", "The chance that a bit arrives flipped.", 0, 0.5, 0);
    private readonly Option<double> _duplication = NumberOption.Of<double>("--duplicate", "The chance that a frame arrives twice.", 0, 1, 0);
    private readonly Option<double> _reordering = NumberOption.Of<double>("--reorder", "The chance that a frame is held back for up to 2 s.", 0, 1, 0);

    public IEnumerable<Option> All => [_loss, _airRate, _payloadBytes, _shared, _delay, _burstLoss, _burstLength, _bitErrors, _duplication, _reordering];

    public ChannelSettings Read(ParseResult parsed) => new()
    {
        Loss = parsed.GetValue(_loss),
        AirBitsPerSecond = parsed.GetValue(_airRate),
        MaxPayloadBytes = parsed.GetValue(_payloadBytes),
        Shared = parsed.GetValue(_shared),
        DelayMilliseconds = (int)Math.Round(1000 * parsed.GetValue(_delay)),
        BurstLoss = parsed.GetValue(_burstLoss),
        BurstSeconds = parsed.GetValue(_burstLength),
        BitErrorRate = parsed.GetValue(_bitErrors),
        Duplication = parsed.GetValue(_duplication),
        Reordering = parsed.GetValue(_reordering),
    };
}
