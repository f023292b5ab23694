using FlightAllocator.Core;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Relaying;

namespace FlightAllocator.Onboard.Commands;

/// <summary>Keeps a relayed command that comes late from undoing one that was sent after it. A direct command always runs.</summary>
internal sealed class Precedence(CommandOrder order, RelayTable relayed, TrustedClock clock)
{
    public bool IsSuperseded(in ReceivedCommand command, Arguments arguments) => command.IsRelayed && command.Counter <= order.LatestOn(SubjectOf(command.Opcode, arguments));

    /// <param name="sentUnixMilliseconds">Of a direct command. Older tools and payloads do not say, and then the node's clock must do.</param>
    public void NoteRun(in ReceivedCommand command, Arguments arguments, long? sentUnixMilliseconds)
    {
        Subject subject = SubjectOf(command.Opcode, arguments);
        long stamp = command.IsRelayed ? command.Counter : Math.Max(relayed.Latest, Stamp.Of(sentUnixMilliseconds ?? clock.UnixMilliseconds));

        // Only a sender's own time may move a mark back, which mends one that a wrong clock has set.
        order.Note(subject, sentUnixMilliseconds is null ? Math.Max(stamp, order.LatestOn(subject)) : stamp);
    }

    private static Subject SubjectOf(Opcode opcode, Arguments arguments) => Topics.Of(opcode) switch
    {
        Topic.Sensor => new(Topic.Sensor, (int)arguments["sensor"]),

        // Blackouts add up in any order, so each is an item of its own.
        Topic.Blackout when opcode == Opcode.AddBlackout =>
            new(Topic.Blackout, (int)(SeededRandom.Mix(SeededRandom.Mix((ulong)arguments["start"]) + (ulong)arguments["end"]) % int.MaxValue)),
        (Topic.Cloud or Topic.Position or Topic.Observation) and var topic => new(topic, arguments.Task),
        var topic => new(topic),
    };
}
