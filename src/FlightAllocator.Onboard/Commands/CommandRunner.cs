using FlightAllocator.Core;
using FlightAllocator.Core.Allocation;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Relaying;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Commands;

/// <summary>
/// Runs authentic, fresh commands. Each gets an answer, and each is safe to send again. Those that touch the schedule wait
/// in a short queue until the bidder is between two pieces of work; when it is full they are answered as busy.
/// </summary>
internal sealed class CommandRunner(CommandTable table, Responder responder, PlanRunner runner, Bidder bidder, RelayTable relayed, Precedence precedence)
{
    private const int QueueLength = 6;

    private readonly Queued[] _queue = new Queued[QueueLength];
    private readonly double[] _arguments = new double[QueueLength * CommandSpec.MaxArguments];
    private int _first;
    private int _count;

    public bool HasQueued => _count > 0;

    public void Take(in ReturnPath path, in Envelope envelope, ref PackReader reader, long nowMilliseconds) =>
        Start(new ReceivedCommand((Opcode)reader.ReadInt32(), path, envelope.Counter), ref reader, given: envelope.Fields - 1, nowMilliseconds);

    /// <summary>A relayed command is started only when it can run at once, so none waits in the queue while it expires.</summary>
    public void RunQueued(long nowMilliseconds, ref WorkBudget budget)
    {
        while (!bidder.IsBusy && !budget.IsSpent && (HasQueued || TryStartRelayed(nowMilliseconds)))
        {
            if (HasQueued)
            {
                Queued first = _queue[_first];
                Reply reply = Run(first, ArgumentsAt(_first, first.Handler.Spec), ref budget);
                _first = (_first + 1) % QueueLength;
                _count--;
                responder.Answer(first.Command, reply);
            }
        }
    }

    private bool TryStartRelayed(long nowMilliseconds)
    {
        int slot = relayed.TakeDue(out bool isExpired);
        if (slot == RelayTable.None)
        {
            return false;
        }

        var reader = new PackReader(relayed[slot].Bytes);
        var signed = RelayedCommand.Read(ref reader);
        var command = new ReceivedCommand(signed.Opcode, default, relayed[slot].Stamp, IsRelayed: true);
        if (isExpired)
        {
            responder.Answer(command, Outcome.Expired);
        }
        else
        {
            Start(command, ref reader, signed.Arguments, nowMilliseconds);
        }

        return true;
    }

    private void Start(in ReceivedCommand command, ref PackReader reader, int given, long nowMilliseconds)
    {
        if (reader.Failed)
        {
            responder.Answer(command, Outcome.BadArguments);
        }
        else if (table.Find(command.Opcode) is not { } handler)
        {
            responder.Answer(command, Outcome.UnknownCommand);
        }
        else if (command.IsByPayloadKey && !CommandDictionary.IsForPayload(command.Opcode))
        {
            responder.Answer(command, Outcome.NotPermitted);
        }
        else if (command.IsRelayed && handler.Spec.IsInternal)
        {
            responder.Answer(command, Outcome.NotApplicable);
        }
        else if (handler.Immediate is { } run)
        {
            run(command, ref reader, nowMilliseconds);
        }
        else
        {
            Enqueue(command, handler, ref reader, given);
        }
    }

    private Span<double> ArgumentsAt(int slot, CommandSpec spec) => _arguments.AsSpan(slot * CommandSpec.MaxArguments, spec.Arguments.Length);

    private void Enqueue(in ReceivedCommand command, in CommandTable.Handler handler, ref PackReader reader, int given)
    {
        int slot = (_first + _count) % QueueLength;
        if (_count == QueueLength)
        {
            responder.Answer(command, Outcome.Busy);
        }
        else if (!handler.Spec.TryRead(ref reader, given, ArgumentsAt(slot, handler.Spec)))
        {
            responder.Answer(command, Outcome.BadArguments);
        }
        else
        {
            // A payload that could date its commands ahead could make the ground's relayed ones seem too late.
            bool isDated = !command.IsRelayed && !command.IsByPayloadKey;
            _queue[slot] = new Queued(command, handler, isDated ? Topics.ReadSent(reader) : null);
            _count++;
        }
    }

    private Reply Run(in Queued queued, ReadOnlySpan<double> values, ref WorkBudget budget)
    {
        CommandTable.Handler handler = queued.Handler;
        Invariant.Require(handler.Queued is not null);
        if (handler.Needs != Needs.Nothing && runner.PlanId is null)
        {
            return Outcome.NoPlan;
        }

        var arguments = new Arguments(handler.Spec, values, runner.PlanId ?? 0) { IsByPayloadKey = queued.Command.IsByPayloadKey };
        if (handler.Needs == Needs.TheRunningPlan && !arguments.MeansRunningPlan)
        {
            return Outcome.OtherPlan;
        }

        if (precedence.IsSuperseded(queued.Command, arguments))
        {
            return Outcome.Superseded;
        }

        Reply reply = handler.Queued(arguments, ref budget);
        if (reply.Outcome == Outcome.Accepted)
        {
            precedence.NoteRun(queued.Command, arguments, queued.SentUnixMilliseconds);
        }

        return reply;
    }

    private readonly record struct Queued(ReceivedCommand Command, CommandTable.Handler Handler, long? SentUnixMilliseconds);
}
