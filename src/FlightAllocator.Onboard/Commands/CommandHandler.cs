using FlightAllocator.Core;
using FlightAllocator.Onboard.Events;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Events;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Onboard.Commands;

/// <summary>
/// Runs authentic, fresh commands. Each gets an answer, and each is safe to send again. Those that touch the schedule wait
/// in a short queue until the bidder is between two pieces of work; when it is full they are answered as busy.
/// </summary>
internal sealed class CommandHandler(
    Outbox outbox,
    PlanStore plans,
    Reporter reporter,
    Housekeeping housekeeping,
    MissionCommands missionCommands,
    KeyCommands keyCommands,
    EventLog events)
{
    private const int QueueLength = 6;

    private readonly byte[] _missingBlocks = new byte[PacketCodec.MaxPayloadBytes];
    private readonly (ReturnPath Path, long Counter, CommandSpec Spec)[] _queue = new (ReturnPath, long, CommandSpec)[QueueLength];
    private readonly double[] _arguments = new double[QueueLength * CommandSpec.MaxArguments];
    private int _first;
    private int _count;

    public bool HasQueued => _count > 0;

    public void Take(in ReturnPath path, long counter, ref PackReader reader, int fields, long nowMilliseconds)
    {
        var opcode = (Opcode)reader.ReadInt32();
        Outcome? unanswered = reader.Failed ? Outcome.BadArguments : opcode switch
        {
            Opcode.NoOp or Opcode.ResetCounters => Outcome.Accepted,
            Opcode.ReadReport => reporter.Serve(path, counter, ref reader, nowMilliseconds) ? null : Outcome.BadArguments,
            Opcode.OfferPlan => OfferPlan(path, counter, ref reader, nowMilliseconds),
            Opcode.StageKey or Opcode.UseKey or Opcode.RetireKey => keyCommands.Run(opcode, ref reader),
            _ => CommandDictionary.Find(opcode) is { } spec ? Enqueue(path, counter, spec, ref reader, fields - 1) : Outcome.UnknownCommand,
        };
        if (unanswered is { } outcome)
        {
            Answer(path, counter, opcode, outcome);
        }

        if (opcode == Opcode.ResetCounters)
        {
            housekeeping.ResetCounters();
        }
    }

    /// <summary>Runs the first waiting command. Needs a bidder that is not busy.</summary>
    public void RunNext(ref WorkBudget budget)
    {
        (ReturnPath path, long counter, CommandSpec spec) = _queue[_first];
        Outcome outcome = missionCommands.Run(spec, ArgumentsAt(_first)[..spec.Arguments.Length], ref budget, out int result);
        (_first, _count) = ((_first + 1) % QueueLength, _count - 1);
        Answer(path, counter, spec.Opcode, outcome, result);
    }

    private Span<double> ArgumentsAt(int slot) => _arguments.AsSpan(slot * CommandSpec.MaxArguments, CommandSpec.MaxArguments);

    private Outcome? Enqueue(in ReturnPath path, long counter, CommandSpec spec, ref PackReader reader, int given)
    {
        int slot = (_first + _count) % QueueLength;
        if (_count == QueueLength || !spec.TryRead(ref reader, given, ArgumentsAt(slot)))
        {
            return _count == QueueLength ? Outcome.Busy : Outcome.BadArguments;
        }

        (_queue[slot], _count) = ((path, counter, spec), _count + 1);
        return null;
    }

    private void Answer(in ReturnPath path, long counter, Opcode opcode, Outcome outcome, int result = -1)
    {
        housekeeping.Count(accepted: outcome == Outcome.Accepted);
        if (outcome != Outcome.Accepted)
        {
            events.Raise(EventCode.CommandRejected, (int)opcode, (int)outcome);
        }

        PackWriter writer = outbox.BeginAnswer(path, counter, outcome, result < 0 ? 0 : 1);
        if (result >= 0)
        {
            writer.Write(result);
        }

        outbox.Reply(path, writer.Written);
    }

    private Outcome? OfferPlan(in ReturnPath path, long counter, ref PackReader reader, long nowMilliseconds)
    {
        var offer = PlanOffer.Read(ref reader, out ReadOnlySpan<byte> signature);
        if (reader.Failed)
        {
            return Outcome.BadArguments;
        }

        UplinkReport report = plans.Offer(offer, signature, nowMilliseconds);
        housekeeping.Count(accepted: report.State != UplinkState.Refused);
        PackWriter writer = outbox.BeginAnswer(path, counter, Outcome.Accepted, UplinkReport.Fields);
        report.Write(ref writer);
        var missing = new VarintWriter(_missingBlocks.AsSpan(0, report.State == UplinkState.Receiving ? writer.RoomForBytes : 0));
        plans.Assembly.WriteMissing(ref missing);
        writer.WriteBytes(missing.Written);
        outbox.Reply(path, writer.Written);
        return null;
    }
}
