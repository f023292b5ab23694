using System.Buffers.Binary;
using System.Security.Cryptography;
using FlightAllocator.Protocol.Framing;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Security;

/// <summary>Signs and checks payloads and plans with truncated HMAC-SHA-256. Without keys it signs nothing and accepts all.</summary>
internal sealed class Authenticator(KeyRing? keys) : IDisposable
{
    public const int PlanSignatureBytes = 16;

    private const int AddressBytes = 4;

    private readonly IncrementalHash? _cluster = keys is null ? null : IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, keys.ClusterKey.Span);
    private readonly IncrementalHash? _ground = keys is null ? null : IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, keys.GroundKey.Span);
    private readonly byte[] _message = new byte[AddressBytes + PacketCodec.MaxPayloadBytes];
    private readonly byte[] _mac = new byte[HMACSHA256.HashSizeInBytes];

    public bool Signs => keys is not null;

    /// <summary>Starts a payload, which <see cref="Seal"/> finishes.</summary>
    public PackWriter Begin(Span<byte> buffer, Envelope envelope)
    {
        var writer = new PackWriter(buffer);
        envelope.Write(ref writer, Signs);
        return writer;
    }

    public void Seal(in CspHeader header, Span<byte> payload)
    {
        var reader = new PackReader(payload);
        Envelope envelope = Envelope.Read(ref reader, out Range tag);
        if (Signs)
        {
            TagFor(header, payload, tag, envelope.Role).CopyTo(payload[tag]);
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
            : CryptographicOperations.FixedTimeEquals(payload[tag], TagFor(header, payload, tag, envelope.Role)) ? null
            : DropCause.WrongKey;
    }

    /// <summary>Empty without keys, and valid until the next call. No address enters it, so it holds when a plan is relayed.</summary>
    public ReadOnlySpan<byte> SignPlan(scoped ReadOnlySpan<byte> plan, long signedUnixMilliseconds)
    {
        if (_ground is null)
        {
            return default;
        }

        // No address has "p" for its high byte, so no payload's tag can pass for a plan's signature.
        Span<byte> time = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(time, signedUnixMilliseconds);
        _ground.AppendData("plan"u8);
        _ground.AppendData(time);
        _ground.AppendData(plan);
        _ground.GetHashAndReset(_mac);
        return _mac.AsSpan(0, PlanSignatureBytes);
    }

    public bool VerifyPlan(ReadOnlySpan<byte> plan, long signedUnixMilliseconds, ReadOnlySpan<byte> signature) =>
        !Signs || CryptographicOperations.FixedTimeEquals(signature, SignPlan(plan, signedUnixMilliseconds));

    public void Dispose()
    {
        _cluster?.Dispose();
        _ground?.Dispose();
    }

    private ReadOnlySpan<byte> TagFor(in CspHeader header, ReadOnlySpan<byte> payload, Range tag, KeyRole role)
    {
        BinaryPrimitives.WriteInt32BigEndian(_message, (header.Source << 16) | header.Destination);
        Span<byte> copy = _message.AsSpan(AddressBytes, payload.Length);
        payload.CopyTo(copy);
        copy[tag].Clear();
        IncrementalHash hmac = (role == KeyRole.Cluster ? _cluster : _ground)!;
        hmac.AppendData(_message, 0, AddressBytes + payload.Length);
        hmac.GetHashAndReset(_mac);
        return _mac.AsSpan(0, Envelope.TagBytes);
    }
}
