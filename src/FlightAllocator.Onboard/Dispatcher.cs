using FlightAllocator.Onboard.Commands;
using FlightAllocator.Onboard.Flight;
using FlightAllocator.Onboard.Links;
using FlightAllocator.Onboard.Recovery;
using FlightAllocator.Onboard.Relaying;
using FlightAllocator.Onboard.Settings;
using FlightAllocator.Onboard.Uplink;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Consensus;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.News;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Onboard;

/// <summary>The gate for incoming packets: checks address, form, signature and counter, then hands each to its owner.</summary>
internal sealed class Dispatcher(
    NodeSettings settings,
    SafeMode safeMode,
    PayloadNotifier payloadComputer,
    Authenticator authenticator,
    CounterLedger ledger,
    Outbox outbox,
    PlanStore plans,
    PlanAssembly assembly,
    PlanRelay relay,
    TaskIntake tasks,
    AuctionDriver auction,
    NewsDriver news,
    PlanRunner runner,
    ClockComparison clocks,
    Courier courier,
    CommandRunner commands)
{
    /// <summary>Answers to a broadcast go out in slots, by address, so that they do not collide.</summary>
    private const int AnswerSlots = 32;
    private const int AnswerSlotBytes = 48;

    /// <summary>Returns why the packet was dropped, if it was. Other nodes' traffic is passed over without a count.</summary>
    public DropCause? Dispatch(in ReturnPath path, ReadOnlySpan<byte> payload, long nowMilliseconds)
    {
        CspHeader header = path.Header;
        bool isForThisNode = path.IsBroadcast || header.Destination == settings.Address;
        bool isOwnEcho = header.Source == settings.Address && header.DestinationPort == CspPorts.Cluster;
        if (!isForThisNode || isOwnEcho)
        {
            return null;
        }

        return header.DestinationPort switch
        {
            CspPorts.Ping => TakePing(path, payload, nowMilliseconds),
            CspPorts.Cluster or CspPorts.Command => TakeSigned(path, payload, nowMilliseconds),
            _ => DropCause.Unsupported,
        };
    }

    private DropCause? TakePing(in ReturnPath path, ReadOnlySpan<byte> payload, long nowMilliseconds)
    {
        // Answering a ping's own port would set two nodes echoing for ever.
        if (path.Header.SourcePort == CspPorts.Ping)
        {
            return DropCause.Unsupported;
        }

        WaitForSlot(path, nowMilliseconds);
        outbox.SendBack(path, payload, SaveGate.Unmarked);
        return null;
    }

    private DropCause? TakeSigned(in ReturnPath path, ReadOnlySpan<byte> payload, long nowMilliseconds)
    {
        DropCause? refusal = authenticator.Open(path.Header, payload, out Envelope envelope, out PackReader reader);
        bool mayBePayload = refusal == DropCause.WrongKey && envelope.Kind == PayloadKind.Command && !path.IsBroadcast && payloadComputer.IsAtEndOf(path);
        if (mayBePayload && authenticator.IsSignedByPayload(path.Header, payload))
        {
            return TakeAuthentic(path with { Signer = Signer.Payload }, envelope, ref reader, nowMilliseconds);
        }

        return refusal ?? TakeAuthentic(path, envelope, ref reader, nowMilliseconds);
    }

    private DropCause? TakeAuthentic(in ReturnPath path, in Envelope envelope, ref PackReader reader, long nowMilliseconds)
    {
        if (envelope.Role == KeyRole.Cluster && safeMode.HearsOnlyTheGround)
        {
            return DropCause.Unsupported;
        }

        if (!ledger.Believes(envelope.Role, envelope.Counter, nowMilliseconds))
        {
            return DropCause.OutOfRange;
        }

        int source = path.Header.Source;
        if (envelope.Role == KeyRole.Cluster)
        {
            courier.Hear(source, nowMilliseconds);
        }

        return envelope.Kind switch
        {
            PayloadKind.CounterNotice => TakeCounterNotice(ref reader, nowMilliseconds),
            PayloadKind.Consensus => Admit(path, envelope) ?? TakeConsensus(source, ref reader, envelope.Fields, nowMilliseconds),
            PayloadKind.News => Admit(path, envelope) ?? TakeNews(source, ref reader, envelope.Fields, nowMilliseconds),
            PayloadKind.AddedTask or PayloadKind.RenewedTask => Admit(path, envelope) ?? TakeAddedTask(ref reader, envelope.Kind, nowMilliseconds),
            PayloadKind.PlanNotice => Admit(path, envelope) ?? relay.TakeNotice(source, ref reader, envelope.Fields, nowMilliseconds),
            PayloadKind.PlanWithdrawal => Admit(path, envelope) ?? relay.TakeWithdrawal(ref reader, nowMilliseconds),
            PayloadKind.TimeNotice => Admit(path, envelope) ?? clocks.TakeNotice(source, ref reader, nowMilliseconds),
            PayloadKind.RelayOffer => Admit(path, envelope) ?? relay.TakeOffer(source, ref reader, isDifference: false, nowMilliseconds),
            PayloadKind.RelayDifference => Admit(path, envelope) ?? relay.TakeOffer(source, ref reader, isDifference: true, nowMilliseconds),
            PayloadKind.RelayWant => Admit(path, envelope) ?? relay.TakeWant(ref reader, nowMilliseconds),
            PayloadKind.RelayChunk => Admit(path, envelope) ?? relay.TakeChunk(ref reader, nowMilliseconds),
            PayloadKind.CommandPiece => Admit(path, envelope) ?? courier.TakePiece(ref reader),
            PayloadKind.RelayNotice => Admit(path, envelope) ?? courier.TakeNotice(source, ref reader),
            PayloadKind.PlanChunk => Admit(path, envelope) ?? TakePlanChunk(ref reader, nowMilliseconds),
            PayloadKind.Command => TakeCommand(path, envelope, ref reader, nowMilliseconds),
            _ => DropCause.UnknownKind,
        };
    }

    /// <summary>Refuses a counter that has been used, and tells a sender that seems to be behind where to go on from.</summary>
    private DropCause? Admit(in ReturnPath path, in Envelope envelope)
    {
        if (ledger.TryAdmit(path.Header.Source, envelope.Role, envelope.Counter, out long highest, out bool noticeDue))
        {
            return null;
        }

        if (envelope.Kind == PayloadKind.Command)
        {
            PackWriter answer = outbox.BeginAnswer(path, envelope.Counter, Outcome.StaleCounter, 2);
            Envelope.WriteCounter(ref answer, highest);
            outbox.SendBack(path, answer.Written, SaveGate.Unmarked);
        }
        else if (envelope.Role == KeyRole.Cluster && noticeDue)
        {
            PackWriter notice = outbox.BeginOwn(PayloadKind.CounterNotice, 2);
            Envelope.WriteCounter(ref notice, highest);
            outbox.SendBack(path.ToAllPeers(), notice.Written);
        }

        return DropCause.Replay;
    }

    /// <summary>Its own counter is not checked: both ends may be behind, and a replayed notice changes nothing.</summary>
    private DropCause? TakeCounterNotice(ref PackReader reader, long nowMilliseconds)
    {
        long used = Envelope.ReadCounter(ref reader);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        if (!ledger.Believes(KeyRole.Cluster, used, nowMilliseconds))
        {
            return DropCause.OutOfRange;
        }

        ledger.MovePast(used);
        return null;
    }

    private DropCause? TakeConsensus(int source, ref PackReader reader, int fields, long nowMilliseconds)
    {
        var frame = ConsensusFrame.Read(ref reader, fields);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        return FindSender(source, frame.PlanId, isNews: false, nowMilliseconds, out int sender) ?? auction.Hear(sender, frame, nowMilliseconds);
    }

    private DropCause? TakeNews(int source, ref PackReader reader, int fields, long nowMilliseconds)
    {
        var frame = NewsFrame.Read(ref reader, fields);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        return FindSender(source, frame.PlanId, isNews: true, nowMilliseconds, out int sender) ?? news.Hear(sender, frame, nowMilliseconds);
    }

    /// <summary>Finds which other member of the running plan sent a frame, or else why it is of no use.</summary>
    private DropCause? FindSender(int source, uint planId, bool isNews, long nowMilliseconds, out int sender)
    {
        sender = -1;
        relay.HearPlan(source, planId, nowMilliseconds);
        if (planId != runner.PlanId)
        {
            return DropCause.OtherPlan;
        }

        if (isNews != runner.SendsNews)
        {
            return DropCause.Unsupported;
        }

        sender = plans.ActivePlan.IndexOfAddress(source);
        return sender >= 0 && source != settings.Address ? null : DropCause.Stranger;
    }

    private DropCause? TakeAddedTask(ref PackReader reader, PayloadKind kind, long nowMilliseconds)
    {
        var frame = AddedTaskFrame.Read(ref reader, kind);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        return frame.PlanId == runner.PlanId ? tasks.Hear(frame, nowMilliseconds) : DropCause.OtherPlan;
    }

    private DropCause? TakePlanChunk(ref PackReader reader, long nowMilliseconds)
    {
        var chunk = PlanChunk.Read(ref reader, out ReadOnlySpan<byte> bytes);
        if (reader.Failed)
        {
            return DropCause.Malformed;
        }

        // Chunks are broadcast, so those of a plan that is aboard go on coming for the sake of other nodes.
        return plans.Holds(chunk.PlanId) ? null : assembly.Add(chunk, bytes, nowMilliseconds);
    }

    private DropCause? TakeCommand(in ReturnPath path, in Envelope envelope, ref PackReader reader, long nowMilliseconds)
    {
        WaitForSlot(path, nowMilliseconds);
        DropCause? cause = Admit(path, envelope);
        if (cause is null)
        {
            commands.Take(path, envelope, ref reader, nowMilliseconds);
        }

        return cause;
    }

    private void WaitForSlot(in ReturnPath path, long nowMilliseconds)
    {
        if (path.IsBroadcast)
        {
            path.WaitIfIdle(nowMilliseconds, settings.Address % AnswerSlots * AnswerSlotBytes);
        }
    }
}
