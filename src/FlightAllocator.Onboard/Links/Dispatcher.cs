using FlightAllocator.Onboard.Commands;
using FlightAllocator.Onboard.Storage;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard.Links;

/// <summary>The gate for incoming packets: checks address, form, signature and counter, then hands each to its owner.</summary>
internal sealed class Dispatcher(
    int address,
    Authenticator authenticator,
    CounterLedger ledger,
    Outbox outbox,
    PlanStore plans,
    Mission mission,
    PlanRelay relay,
    CommandHandler commands)
{
    /// <summary>Answers to a broadcast go out in slots, by address, so that they do not collide.</summary>
    private const int AnswerSlots = 32;
    private const int AnswerSlotBytes = 48;

    /// <summary>Returns why the packet was dropped, if it was. Other nodes' traffic is passed over without a count.</summary>
    public DropCause? Dispatch(in ReturnPath path, ReadOnlySpan<byte> payload, long nowMilliseconds)
    {
        CspHeader header = path.Header;
        bool broadcast = header.Destination == path.Link.Codec.Broadcast;
        if ((!broadcast && header.Destination != address) || (header.Source == address && header.DestinationPort == CspPorts.Cluster))
        {
            return null;
        }

        if (header.DestinationPort == CspPorts.Ping)
        {
            return Ping(path, payload, nowMilliseconds);
        }

        if (header.DestinationPort is not (CspPorts.Cluster or CspPorts.Command))
        {
            return DropCause.Unsupported;
        }

        return authenticator.Open(header, payload, out Envelope envelope, out PackReader reader)
            ?? envelope.Kind switch
            {
                PayloadKind.CounterNotice => TakeNotice(ref reader),
                PayloadKind.Consensus => Admit(path, envelope) ?? TakeConsensus(header.Source, ref reader, envelope.Fields, nowMilliseconds),
                PayloadKind.AddedTask => Admit(path, envelope) ?? TakeAddedTask(ref reader),
                >= PayloadKind.PlanNotice and <= PayloadKind.RelayChunk => Admit(path, envelope) ?? relay.Receive(envelope.Kind, header.Source, ref reader, nowMilliseconds),
                PayloadKind.PlanChunk => Admit(path, envelope) ?? TakeChunk(ref reader, nowMilliseconds),
                PayloadKind.Command => TakeCommand(path, envelope, ref reader, nowMilliseconds),
                _ => DropCause.UnknownKind,
            };
    }

    private DropCause? Ping(in ReturnPath path, ReadOnlySpan<byte> payload, long nowMilliseconds)
    {
        // Answering a ping's own port would set two nodes echoing for ever.
        if (path.Header.SourcePort == CspPorts.Ping)
        {
            return DropCause.Unsupported;
        }

        WaitForSlot(path, nowMilliseconds);
        outbox.Reply(path, payload);
        return null;
    }

    private DropCause? Admit(in ReturnPath path, in Envelope envelope)
    {
        DropCause? cause = ledger.Admit(path.Header.Source, envelope.Role, envelope.Counter, out long highest, out bool noticeDue);
        if (cause == DropCause.Replay && (envelope.Kind == PayloadKind.Command || (envelope.Role == KeyRole.Cluster && noticeDue)))
        {
            PackWriter writer = envelope.Kind == PayloadKind.Command
                ? outbox.BeginAnswer(path, envelope.Counter, Outcome.StaleCounter, 2)
                : outbox.BeginOwn(PayloadKind.CounterNotice, 2);
            Envelope.WriteCounter(ref writer, highest);
            outbox.Reply(envelope.Kind == PayloadKind.Command ? path : path with { Origin = Link.ToAll }, writer.Written);
        }

        return cause;
    }

    /// <summary>Its own counter is not checked: both ends may be behind, and a replayed notice changes nothing.</summary>
    private DropCause? TakeNotice(ref PackReader reader)
    {
        ledger.MovePast(Envelope.ReadCounter(ref reader) is var used && !reader.Failed ? used : 0);
        return reader.Failed ? DropCause.Malformed : null;
    }

    private DropCause? TakeConsensus(int source, ref PackReader reader, int fields, long nowMilliseconds)
    {
        var frame = ConsensusFrame.Read(ref reader, fields);
        if (!reader.Failed && frame.PlanId != plans.ActiveOffer.PlanId)
        {
            mission.HeardPlanId = frame.PlanId;
            relay.HearOtherPlan(frame.PlanId, nowMilliseconds);
        }

        int sender = plans.Active.IndexOfAddress(source);
        return reader.Failed ? DropCause.Malformed
            : frame.PlanId != mission.PlanId ? DropCause.OtherPlan
            : sender < 0 || source == address ? DropCause.Stranger
            : mission.Exchange.Receive(sender, frame);
    }

    private DropCause? TakeAddedTask(ref PackReader reader)
    {
        (uint planId, int slot) = (reader.ReadUInt32(), reader.ReadInt32());
        ReadOnlySpan<byte> definition = reader.ReadBytes();
        return reader.Failed ? DropCause.Malformed : planId != mission.PlanId ? DropCause.OtherPlan : mission.Exchange.AddedTasks.Receive(slot, definition);
    }

    private DropCause? TakeChunk(ref PackReader reader, long nowMilliseconds)
    {
        var chunk = PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);

        // Chunks are broadcast, so those of the running plan go on coming for the sake of other nodes.
        return reader.Failed ? DropCause.Malformed
            : plans.Find(chunk.PlanId) is not null ? null
            : plans.Assembly.Add(chunk, bytes, nowMilliseconds);
    }

    private DropCause? TakeCommand(in ReturnPath path, in Envelope envelope, ref PackReader reader, long nowMilliseconds)
    {
        WaitForSlot(path, nowMilliseconds);
        DropCause? cause = Admit(path, envelope);
        if (cause is null)
        {
            commands.Take(path, envelope.Counter, ref reader, envelope.Fields, nowMilliseconds);
        }

        return cause;
    }

    private void WaitForSlot(in ReturnPath path, long nowMilliseconds)
    {
        // Only an idle link waits, or a stream of broadcasts could keep it silent.
        if (path.Header.Destination != address && !path.Link.HasQueued)
        {
            path.Link.HoldUntil(nowMilliseconds + path.Link.Settings.AirtimeMilliseconds(address % AnswerSlots * AnswerSlotBytes));
        }
    }
}
