using System.Buffers.Binary;
using System.Security.Cryptography;
using FlightAllocator.Protocol.Commands;
using FlightAllocator.Protocol.Packing;

namespace FlightAllocator.Protocol.Security;

/// <summary>
/// The keys of one role: the one that signs, and during a rotation another that is accepted too. Every node stages the new
/// key, then every node uses it, then every node retires the old, so at no time do two nodes lack a key in common.
/// </summary>
internal sealed class KeySlots
{
    public const int MaxStoredBytes = 16 + (2 * (2 + KeyRing.KeyBytes));

    private const int StoredFields = 4;

    private readonly uint _configured;
    private byte[] _signing;
    private byte[] _other = new byte[KeyRing.KeyBytes];
    private Phase _phase;

    public KeySlots(ReadOnlySpan<byte> key) => (_signing, _configured) = (key.ToArray(), FingerprintOf(key));

    private enum Phase
    {
        Single = 0,
        Staged = 1,
        Superseded = 2,
    }

    public ReadOnlySpan<byte> Signing => _signing;

    /// <summary>Empty outside a rotation.</summary>
    public ReadOnlySpan<byte> Other => _phase == Phase.Single ? default : _other;

    /// <summary>Names a key without giving it away.</summary>
    public static uint FingerprintOf(ReadOnlySpan<byte> key)
    {
        Span<byte> mac = stackalloc byte[HMACSHA256.HashSizeInBytes];
        HMACSHA256.HashData(key, "fingerprint"u8, mac);
        return BinaryPrimitives.ReadUInt32BigEndian(mac);
    }

    /// <summary>Hides a new key for its way over the air, or brings it out again. A nonce must not be used twice.</summary>
    public static void Wrap(ReadOnlySpan<byte> groundKey, uint nonce, ReadOnlySpan<byte> key, Span<byte> result)
    {
        Span<byte> message = [(byte)'w', (byte)'r', (byte)'a', (byte)'p', 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(message[4..], nonce);
        HMACSHA256.HashData(groundKey, message, result);
        for (int index = 0; index < KeyRing.KeyBytes; index++)
        {
            result[index] ^= key[index];
        }
    }

    public Outcome Stage(ReadOnlySpan<byte> key)
    {
        if (key.SequenceEqual(_signing))
        {
            return Outcome.Accepted;
        }

        if (_phase == Phase.Superseded)
        {
            return Outcome.RotationUnfinished;
        }

        key.CopyTo(_other);
        _phase = Phase.Staged;
        return Outcome.Accepted;
    }

    public Outcome Use(uint fingerprint)
    {
        if (_phase == Phase.Staged && FingerprintOf(_other) == fingerprint)
        {
            (_signing, _other, _phase) = (_other, _signing, Phase.Superseded);
        }

        return FingerprintOf(_signing) == fingerprint ? Outcome.Accepted : Outcome.NoSuchKey;
    }

    /// <summary>Forgets all but the named key, which must be the one in use.</summary>
    public Outcome Retire(uint fingerprint)
    {
        if (FingerprintOf(_signing) != fingerprint)
        {
            return _phase == Phase.Staged && FingerprintOf(_other) == fingerprint ? Outcome.RotationUnfinished : Outcome.NoSuchKey;
        }

        _phase = Phase.Single;
        CryptographicOperations.ZeroMemory(_other);
        return Outcome.Accepted;
    }

    /// <summary>The configured key itself is never stored.</summary>
    public void Write(ref PackWriter writer)
    {
        writer.WriteArray(StoredFields);
        writer.Write(_configured);
        writer.Write((int)_phase);
        writer.WriteBytes(FingerprintOf(_signing) == _configured ? default : _signing);
        writer.WriteBytes(_phase == Phase.Single || FingerprintOf(_other) == _configured ? default : _other);
    }

    /// <summary>Takes up a stored rotation, unless the node has been given another key file since.</summary>
    public void Read(ref PackReader reader)
    {
        int fields = reader.ReadArray(StoredFields);
        (uint configured, var phase) = (reader.ReadUInt32(), (Phase)reader.ReadInt32((int)Phase.Superseded));
        ReadOnlySpan<byte> signing = reader.ReadBytes();
        ReadOnlySpan<byte> other = reader.ReadBytes();
        reader.Require(signing.Length is 0 or KeyRing.KeyBytes && other.Length is 0 or KeyRing.KeyBytes);
        reader.Skip(fields - StoredFields);
        if (!reader.Failed && configured == _configured)
        {
            (other.IsEmpty ? _signing : other).CopyTo(_other);
            signing.CopyTo(_signing);
            _phase = phase;
        }
    }
}
