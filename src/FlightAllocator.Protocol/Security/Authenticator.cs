using System.Buffers.Binary;
using System.Security.Cryptography;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Security;

/// <summary>Signs and checks payloads and plans with truncated HMAC-SHA-256. Without keys it signs nothing and accepts all.</summary>
internal sealed partial class Authenticator(KeyRing? keys, PayloadKey? payloadKey = null)
{
    public const int PlanSignatureBytes = 16;

    private const int AddressBytes = 4;

    /// <summary>Indexed by <see cref="KeyRole"/>; empty without keys.</summary>
    private readonly KeySlots[] _slots = keys is null ? [] : [new(keys.ClusterKey.Span), new(keys.GroundKey.Span)];
    private readonly byte[] _message = new byte[AddressBytes + PacketCodec.MaxPayloadBytes];
    private readonly byte[] _mac = new byte[HMACSHA256.HashSizeInBytes];

    /// <summary>The ground key that the last command was signed with. Its answer is signed with the same.</summary>
    private readonly byte[] _commandKey = new byte[KeyRing.KeyBytes];

    public bool Signs => keys is not null;

    /// <summary>Starts a payload, which <see cref="Seal"/> finishes.</summary>
    public PackWriter Begin(Span<byte> buffer, Envelope envelope)
    {
        var writer = new PackWriter(buffer);
        envelope.Write(ref writer, Signs);
        return writer;
    }

    public void Seal(in CspHeader header, Span<byte> payload, Signer signer = Signer.Usual)
    {
        var reader = new PackReader(payload);
        Envelope envelope = Envelope.Read(ref reader, out Range tag);
        if (Signs)
        {
            TagFor(header, payload, tag, KeyFor(envelope, signer)).CopyTo(payload[tag]);
        }
    }

    /// <summary>Checks a payload's form and tag, but not its counter, and leaves the reader at its own fields.</summary>
    public DropCause? Open(in CspHeader header, ReadOnlySpan<byte> payload, out Envelope envelope, out PackReader reader)
    {
        reader = new PackReader(payload);
        PackReader whole = reader;
        whole.Skip();
        envelope = Envelope.Read(ref reader, out Range tag);
        return reader.Failed || whole.Failed || !whole.IsAtEnd ? DropCause.Malformed
            : !Envelope.IsKnown(envelope.Kind) ? DropCause.UnknownKind
            : !Signs ? null
            : payload[tag].IsEmpty ? DropCause.Unsigned
            : IsSignedWith(SlotsOf(envelope.Role).Signing, header, payload, tag, envelope) || IsSignedWith(SlotsOf(envelope.Role).Other, header, payload, tag, envelope) ? null
            : DropCause.WrongKey;
    }

    /// <summary>For a payload that <see cref="Open"/> has found sound, but signed with another key.</summary>
    public bool IsSignedByPayload(in CspHeader header, ReadOnlySpan<byte> payload)
    {
        var reader = new PackReader(payload);
        Envelope.Read(ref reader, out Range tag);
        return payloadKey is not null && CryptographicOperations.FixedTimeEquals(payload[tag], TagFor(header, payload, tag, payloadKey.Key.Span));
    }

    /// <summary>Signs a plan's SHA-256. Empty without keys, and valid until the next call. No address enters it, so it holds when the plan is relayed.</summary>
    public ReadOnlySpan<byte> SignPlan(scoped ReadOnlySpan<byte> hash, long signedUnixMilliseconds) =>
        SignEndToEnd("plan"u8, signedUnixMilliseconds, hash, PlanSignatureBytes);

    public bool VerifyPlan(ReadOnlySpan<byte> hash, long signedUnixMilliseconds, ReadOnlySpan<byte> signature) =>
        VerifyEndToEnd("plan"u8, signedUnixMilliseconds, hash, PlanSignatureBytes, signature);

    /// <summary>Signs a command that is to be relayed, as <see cref="SignPlan"/> does a plan. It is as long as a direct command's tag.</summary>
    public ReadOnlySpan<byte> SignRelayed(long stamp, scoped ReadOnlySpan<byte> command) => SignEndToEnd("send"u8, stamp, command, Envelope.TagBytes);

    public bool VerifyRelayed(long stamp, ReadOnlySpan<byte> command, ReadOnlySpan<byte> signature) => VerifyEndToEnd("send"u8, stamp, command, Envelope.TagBytes, signature);

    private ReadOnlySpan<byte> KeyFor(in Envelope envelope, Signer signer)
    {
        if (signer == Signer.Payload && payloadKey is not null)
        {
            return payloadKey.Key.Span;
        }

        return envelope.Kind == PayloadKind.Answer ? _commandKey : SlotsOf(envelope.Role).Signing;
    }

    private ReadOnlySpan<byte> SignEndToEnd(scoped ReadOnlySpan<byte> label, long number, scoped ReadOnlySpan<byte> content, int bytes) =>
        Signs ? Signature(SlotsOf(KeyRole.Ground).Signing, label, number, content)[..bytes] : default;

    private bool VerifyEndToEnd(ReadOnlySpan<byte> label, long number, ReadOnlySpan<byte> content, int bytes, ReadOnlySpan<byte> signature) =>
        !Signs
        || CryptographicOperations.FixedTimeEquals(signature, SignEndToEnd(label, number, content, bytes))
        || (SlotsOf(KeyRole.Ground).Other is { IsEmpty: false } other && CryptographicOperations.FixedTimeEquals(signature, Signature(other, label, number, content)[..bytes]));

    private bool IsSignedWith(ReadOnlySpan<byte> key, in CspHeader header, ReadOnlySpan<byte> payload, Range tag, in Envelope envelope)
    {
        bool signed = !key.IsEmpty && CryptographicOperations.FixedTimeEquals(payload[tag], TagFor(header, payload, tag, key));
        if (signed && envelope.Kind == PayloadKind.Command)
        {
            key.CopyTo(_commandKey);
        }

        return signed;
    }

    /// <summary>No address has a letter for its high byte, so no payload's tag can pass for this or for a key's wrapping.</summary>
    private ReadOnlySpan<byte> Signature(scoped ReadOnlySpan<byte> key, scoped ReadOnlySpan<byte> label, long number, scoped ReadOnlySpan<byte> content)
    {
        label.CopyTo(_message);
        BinaryPrimitives.WriteInt64BigEndian(_message.AsSpan(label.Length), number);
        content.CopyTo(_message.AsSpan(label.Length + sizeof(long)));
        HMACSHA256.HashData(key, _message.AsSpan(0, label.Length + sizeof(long) + content.Length), _mac);
        return _mac;
    }

    private ReadOnlySpan<byte> TagFor(in CspHeader header, ReadOnlySpan<byte> payload, Range tag, ReadOnlySpan<byte> key)
    {
        BinaryPrimitives.WriteInt32BigEndian(_message, (header.Source << 16) | header.Destination);
        Span<byte> copy = _message.AsSpan(AddressBytes, payload.Length);
        payload.CopyTo(copy);
        copy[tag].Clear();
        HMACSHA256.HashData(key, _message.AsSpan(0, AddressBytes + payload.Length), _mac);
        return _mac.AsSpan(0, Envelope.TagBytes);
    }
}
