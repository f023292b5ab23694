using System.CommandLine;
using FlightAllocator.Ground.Cli;
using FlightAllocator.Ground.Links;
using FlightAllocator.Simulation.Network;

namespace FlightAllocator.Ground.Simulate;

/// <summary>The options that describe a simulation's radios.</summary>
internal sealed class ChannelOptions
{
    private static readonly ChannelSettings Defaults = new();

    private readonly RangedOption<double> _loss = RadioOptions.Loss(0);
    private readonly RangedOption<int> _airRate = RadioOptions.AirRate();
    private readonly RangedOption<int> _payloadBytes = RadioOptions.PayloadBytes();
    private readonly Option<bool> _shared = new("--shared-channel") { Description = "One half-duplex channel, on which overlapping frames destroy each other." };
    private readonly RangedOption<double> _delay = NumberOption.Of<double>("--delay", "Seconds from the end of a frame to its arrival.", 0, 600, Defaults.DelayMilliseconds / 1000.0);
    private readonly RangedOption<double> _burstLoss = NumberOption.Of<double>("--burst-loss", "The share of the time that each link is faded out.", 0, 1, 0);
    private readonly RangedOption<double> _burstLength = NumberOption.Of<double>("--burst-length", "The mean length of a fade, in seconds.", 0.01, 86_400, Defaults.BurstSeconds);
    private readonly RangedOption<double> _bitErrors = NumberOption.Of<double>("--bit-errors", "The chance that a bit arrives flipped.", 0, 0.5, 0);
    private readonly RangedOption<double> _duplication = NumberOption.Of<double>("--duplicate", "The chance that a frame arrives twice.", 0, 1, 0);
    private readonly RangedOption<double> _reordering = NumberOption.Of<double>("--reorder", "The chance that a frame is held back for up to 2 s.", 0, 1, 0);

    /// <summary>What a scenario's `radio` calls them.</summary>
    public static string[] Keys { get; } = ["loss", "baud", "mtu", "shared_channel", "delay_s", "burst_loss", "burst_length_s", "bit_errors", "duplicate", "reorder"];

    public IEnumerable<Option> All => [_loss, _airRate, _payloadBytes, _shared, _delay, _burstLoss, _burstLength, _bitErrors, _duplication, _reordering];

    public ChannelSettings Read(Settings radio) => new()
    {
        Loss = radio.Number(_loss, "loss"),
        AirBitsPerSecond = radio.Whole(_airRate, "baud"),
        MaxPayloadBytes = radio.Whole(_payloadBytes, "mtu"),
        Shared = radio.Switch(_shared, "shared_channel"),
        DelayMilliseconds = (int)Math.Round(1000 * radio.Number(_delay, "delay_s")),
        BurstLoss = radio.Number(_burstLoss, "burst_loss"),
        BurstSeconds = radio.Number(_burstLength, "burst_length_s"),
        BitErrorRate = radio.Number(_bitErrors, "bit_errors"),
        Duplication = radio.Number(_duplication, "duplicate"),
        Reordering = radio.Number(_reordering, "reorder"),
    };
}
