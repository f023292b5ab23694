using FlightAllocator.Ground.Results;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;
using FlightAllocator.Protocol.Security;

namespace FlightAllocator.Ground.Decode;

internal enum Signature
{
    Unchecked,
    Good,
    Wrong,
    Unsigned,
}

/// <param name="Number">Counts sound packets from 1.</param>
/// <param name="Signature">Null for what has no envelope to carry one.</param>
internal sealed record DecodedFrame(long Number, int Source, int Destination, string Kind, int Bytes, long? Counter, Signature? Signature, Fields Fields);

/// <summary>Turns links' bytes into frames that a person can read, and counts what is damaged. A wrong signature hides nothing.</summary>
internal sealed class FrameDecoder(IReadOnlyList<LinkFraming> framings, CspVersion version, KeyRing? keys)
{
    private readonly PacketCodec[] _codecs = [.. framings.Select(framing => new PacketCodec(framing, version))];
    private readonly Authenticator _authenticator = new(keys);
    private readonly Conversation _conversation = new();
    private readonly bool[] _isInsideFrame = new bool[framings.Count];

    public long Frames => _codecs.Sum(codec => codec.Counters.ReceivedFrames);

    public long Bytes => _codecs.Sum(codec => codec.Counters.ReceivedBytes);

    public int Broadcast => CspHeader.BroadcastIn(version);

    /// <summary>By cause, as `status` names them, and <c>cut_off</c> if the bytes end inside a frame.</summary>
    public Dictionary<string, long> Damage =>
        Enum.GetValues<DropCause>().Select(cause => (Cause: StateText.Key(cause), Count: _codecs.Sum(codec => codec.Counters[cause])))
            .Append((Cause: "cut_off", Count: _isInsideFrame.Count(inside => inside))).Where(each => each.Count > 0).ToDictionary();

    /// <summary>Takes any piece of a stream, or one datagram.</summary>
    public List<DecodedFrame> Read(ReadOnlySpan<byte> bytes, int link = 0)
    {
        _isInsideFrame[link] = framings[link] == LinkFraming.Kiss && bytes is [.., byte last] ? last != Kiss.FrameMark : _isInsideFrame[link];
        var frames = new List<DecodedFrame>();
        while (_codecs[link].TryRead(ref bytes, out CspHeader header, out ReadOnlySpan<byte> payload))
        {
            frames.Add(Decode(header, payload, link));
        }

        return frames;
    }

    private DecodedFrame Decode(in CspHeader header, ReadOnlySpan<byte> payload, int link)
    {
        var raw = new DecodedFrame(Frames, header.Source, header.Destination, "", payload.Length, null, null, new()
        {
            ["source_port"] = header.SourcePort,
            ["destination_port"] = header.DestinationPort,
            ["hex"] = Convert.ToHexStringLower(payload),
        });
        if (header.DestinationPort == CspPorts.Ping || header.SourcePort == CspPorts.Ping)
        {
            return raw with { Kind = header.DestinationPort == CspPorts.Ping ? "ping" : "ping_answer" };
        }

        if (header.DestinationPort is not (CspPorts.Cluster or CspPorts.Command) && header.SourcePort is not (CspPorts.Cluster or CspPorts.Command))
        {
            return raw with { Kind = "foreign" };
        }

        DropCause? cause = _authenticator.Open(header, payload, out Envelope envelope, out PackReader reader);
        Fields? fields = cause is DropCause.Malformed or DropCause.UnknownKind ? null : FieldsOf(header, envelope, ref reader);
        cause = reader.Failed ? DropCause.Malformed : cause;
        if (cause is { } counted)
        {
            _codecs[link].Counters.Drop(counted);
        }

        return fields is null || reader.Failed
            ? raw with { Kind = StateText.Key(cause ?? DropCause.Malformed) }
            : raw with { Kind = StateText.Key(envelope.Kind), Counter = envelope.Counter, Signature = Judge(payload, cause), Fields = fields };
    }

    private Signature Judge(ReadOnlySpan<byte> payload, DropCause? cause)
    {
        var reader = new PackReader(payload);
        Envelope.Read(ref reader, out Range tag);
        return payload[tag].IsEmpty ? Signature.Unsigned : keys is null ? Signature.Unchecked : cause is null ? Signature.Good : Signature.Wrong;
    }

    private Fields FieldsOf(in CspHeader header, in Envelope envelope, ref PackReader reader) => envelope.Kind switch
    {
        PayloadKind.Consensus => ClusterFrames.Consensus(ref reader, envelope.Fields),
        PayloadKind.News => NewsFields.Read(ref reader, envelope.Fields),
        PayloadKind.CounterNotice => new() { ["used_counter"] = Envelope.ReadCounter(ref reader) },
        PayloadKind.AddedTask or PayloadKind.RenewedTask => ClusterFrames.NewTask(ref reader, envelope.Kind),
        PayloadKind.PlanNotice => ClusterFrames.Notice(ref reader),
        PayloadKind.PlanWithdrawal => ClusterFrames.Withdrawal(PlanWithdrawal.Read(ref reader)),
        PayloadKind.TimeNotice => ClusterFrames.Time(TimeNotice.Read(ref reader)),
        PayloadKind.RelayOffer => ClusterFrames.Offer(ref reader),
        PayloadKind.RelayDifference => ClusterFrames.DifferenceOffer(ref reader),
        PayloadKind.RelayWant => ClusterFrames.Want(ref reader),
        PayloadKind.RelayChunk or PayloadKind.PlanChunk => ClusterFrames.Chunk(ref reader),
        PayloadKind.CommandPiece => RelayFields.Piece(ref reader),
        PayloadKind.RelayNotice => RelayFields.Notice(ref reader),
        PayloadKind.Command => _conversation.Command(header, envelope, ref reader),
        PayloadKind.Answer => _conversation.Answer(header, envelope, ref reader),
        PayloadKind.AgendaNotice => new() { ["revision"] = reader.ReadInt64() },
        _ => [],
    };
}
